package browse

import (
	"context"
	"net/netip"
	"slices"
	"sync/atomic"

	"uplens/internal/report"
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
		t.fill(ctx, s, of)
		lane := *t.Lane()
		lane.Busy, lane.Done = false, true
		t.lane.Store(&lane)
	})
	return t
}

// Lane returns the cells so far.
func (t *Timeline) Lane() *Lane { return t.lane.Load() }

// Cancel stops the filling. The Lane stays.
func (t *Timeline) Cancel() { t.cancel() }

// StreamKey tells a stream from one report to the next, whatever its ID is there.
type StreamKey struct {
	first    uint64
	src, dst netip.AddrPort
	circuit  uint16
}

// KeyOf returns the key of a stream.
func KeyOf(s *report.Stream) StreamKey {
	k := StreamKey{first: s.FirstFrame, src: s.Src, dst: s.Dst}
	if s.Circuit != nil {
		k.circuit = *s.Circuit
	}
	return k
}

// Leg is the two ends of a leg, the lower first.
type Leg [2]netip.AddrPort

// LegOf returns the leg of a stream.
func LegOf(s *report.Stream) Leg {
	if s.Src.Compare(s.Dst) > 0 {
		return Leg{s.Dst, s.Src}
	}
	return Leg{s.Src, s.Dst}
}

// stream returns the snapshot's own form of a stream, or nil.
func (shot *snapshot) stream(of *report.Stream) *report.Stream {
	if i := slices.IndexFunc(shot.report.Streams, func(s *report.Stream) bool { return KeyOf(s) == KeyOf(of) }); i >= 0 {
		return shot.report.Streams[i]
	}
	return nil
}

// fill shows what a replay has come to, and starts another for each new analysis.
func (t *Timeline) fill(ctx context.Context, s *Session, of *report.Stream) {
	var r *replay
	var shown *snapshot
	for ctx.Err() == nil {
		a := s.analysis.Load()
		shot := a.shot.Load()
		if r != nil && r.analysis != a {
			r.cancel()
			r = nil
		}
		if r == nil && shot.stream(of) != nil {
			r = startReplay(ctx, a, of)
		}
		if r == nil {
			t.lane.Store(&Lane{Status: Status{Busy: !shot.done, Done: shot.done}})
			sleep(ctx, snapshotEvery/2, nil)
			continue
		}
		st, wake := Status{Scanned: r.taken.Load(), Busy: !s.realTime(shot)}, r.ended
		if closed(r.ended) {
			st, wake = Status{Scanned: r.taken.Load(), Done: shot.done, Err: r.err}, nil
		}
		if shot != shown || st != t.Lane().Status {
			t.show(s, r.lane(st))
		}
		shown = shot
		sleep(ctx, snapshotEvery, wake)
	}
}

// show publishes a lane, with the findings that are known by now.
func (t *Timeline) show(s *Session, lane *Lane) {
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
