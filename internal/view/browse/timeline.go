package browse

import (
	"context"
	"slices"
	"sync/atomic"

	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

// Timeline is one stream frame by frame. It fills in the background, and keeps up with the capture
// and the analysis.
type Timeline struct {
	cancel context.CancelFunc
	lane   atomic.Pointer[Lane]
}

// Lane is a timeline at one moment. It never changes.
type Lane struct {
	Status
	Cells []Cell // by Time
	// Dropped counts the earlier cells that gave way to the limit of MaxCells.
	Dropped int
}

// Timeline starts the timeline of a stream of any of the session's reports. Cancel it when it is no longer shown.
func (s *Session) Timeline(of *report.Stream) *Timeline {
	ctx, cancel := context.WithCancel(s.ctx)
	t := &Timeline{cancel: cancel}
	t.lane.Store(&Lane{Status: Status{Busy: true}})
	s.spawn(func() {
		err := t.fill(ctx, s, of)
		lane := *t.Lane()
		lane.Busy, lane.Done, lane.Err = false, true, err
		t.lane.Store(&lane)
	})
	return t
}

// Lane returns the cells so far.
func (t *Timeline) Lane() *Lane { return t.lane.Load() }

// Cancel stops the filling. The Lane stays.
func (t *Timeline) Cancel() { t.cancel() }

// same tells a stream in another report, whatever its ID is there.
func same(a, b *report.Stream) bool {
	return a != nil && a.FirstFrame == b.FirstFrame && a.Src == b.Src && a.Dst == b.Dst
}

func (t *Timeline) fill(ctx context.Context, s *Session, of *report.Stream) error {
	const showEvery = 1 << 17 // packets
	var ps pass
	var cells *laneBuilder
	return s.follow(ctx, func(shot *snapshot, anew bool) error {
		if anew {
			ps, cells = pass{reader: inspect.NewReader(nil, false)}, &laneBuilder{of: of}
			ps.last = of.FirstFrame - min(of.FirstFrame, fragmentsWithin)
		}
		ps.reader.Guide = shot.guideFrom(s)
		to := ps.last
		if i := slices.IndexFunc(shot.report.Streams, func(st *report.Stream) bool { return same(st, of) }); i >= 0 {
			to = shot.report.Streams[i].LastFrame
		}
		for more := true; more; {
			before := ps.last
			if err := ps.advance(ctx, s, min(to, before+showEvery), cells.visit); err != nil {
				return err
			}
			more = before < ps.last && ps.last < to
			if !more || len(cells.cells) >= len(t.Lane().Cells) {
				t.show(s, cells, Status{Scanned: ps.last, Busy: more, Done: shot.done && !more})
			}
		}
		return nil
	})
}

// show publishes a copy of the cells, with the findings that are known by now.
func (t *Timeline) show(s *Session, b *laneBuilder, st Status) {
	lane := &Lane{Status: st, Cells: slices.Clone(b.cells), Dropped: b.dropped}
	index := &s.analysis.Load().index
	var found []report.Occurrence
	for i := range lane.Cells {
		c := &lane.Cells[i]
		if c.Kind == Lost {
			continue
		}
		found = index.at(found[:0], c.Frame)
		for _, o := range found {
			if o.Entry == int(c.Entry) {
				c.Severity = max(c.Severity, o.Severity)
			}
		}
	}
	t.lane.Store(lane)
}
