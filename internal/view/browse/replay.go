package browse

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

// replay runs an analysis again with a tap on one stream: the first run cannot keep the frames of all.
// It is the source of its own engine.
type replay struct {
	*follower
	analysis *analysis
	of       *report.Stream
	cancel   context.CancelFunc
	ended    chan struct{}
	err      error // set before ended is closed

	shot   *snapshot // that guides the reader
	reader *inspect.Reader
	start  time.Duration // the Time of its first packet

	mu      sync.Mutex
	builder laneBuilder
}

func startReplay(ctx context.Context, a *analysis, of *report.Stream) *replay {
	ctx, cancel := context.WithCancel(ctx)
	r := &replay{
		follower: a.session.newFollower(ctx), analysis: a, of: of, cancel: cancel, ended: make(chan struct{}),
		reader: inspect.NewReader(nil, false),
	}
	first := firstFrameOfLeg(a.shot.Load().report, of)
	r.last = max(r.last, first-min(first, fragmentsWithin))
	a.session.spawn(func() {
		defer close(r.ended)
		defer cancel()
		_, r.err = engine.Run(ctx, r, engine.Options{Analysis: a.options, Workers: 1, Forget: true, NewTap: r.newTap})
	})
	return r
}

// firstFrameOfLeg is the first frame that bears on a stream: of any stream on its leg, or of their calls.
func firstFrameOfLeg(r *report.Report, of *report.Stream) uint64 {
	if of.Profile == dissect.ProfileATDM { // its blocks are counted from the start of its pseudowire
		return 0
	}
	first := of.FirstFrame
	for _, s := range r.Streams {
		if LegOf(s) == LegOf(of) {
			first = min(first, s.FirstFrame)
		}
	}
	for _, c := range r.Calls {
		onLeg := func(id report.StreamID) bool { return r.Stream(id) != nil && LegOf(r.Stream(id)) == LegOf(of) }
		if len(c.Messages) > 0 && slices.ContainsFunc(c.Streams, onLeg) {
			first = min(first, c.Messages[0].Frame)
		}
	}
	return first
}

// Next keeps behind the first run, whose report tells the voice of other legs. Those packets are
// emptied and not left out, so that the engine's clock runs as it did.
func (r *replay) Next(p *capture.Packet) error {
	for r.follow(); !r.Ready() && r.last < r.session.last.Load(); r.follow() {
		if !sleep(r.ctx, pollEvery, nil) {
			return io.EOF
		}
	}
	first := r.taken.Load() == 0
	err := r.follower.Next(p)
	if err != nil && closed(r.session.read) && errors.Is(err, r.session.readErr) {
		return io.EOF // the session reports that
	}
	if err != nil {
		return err
	}
	r.reader.Load(p)
	if first {
		r.start = r.reader.Relative
	}
	if pdus := r.reader.PDUs; len(pdus) > 0 && len(r.reader.Fragments())+len(r.reader.Cells) == 0 && !slices.ContainsFunc(pdus, r.needs) {
		p.Data = nil
	}
	return nil
}

// follow takes up the first run's latest report.
func (r *replay) follow() {
	shot := r.analysis.shot.Load()
	if shot == r.shot {
		return
	}
	r.shot, r.reader.Guide = shot, shot.guideFrom(r.session)
	if s := shot.stream(r.of); shot.done && s != nil {
		r.end.Store(s.LastFrame)
	}
}

func (r *replay) Ready() bool { return r.shot == nil || r.shot.done || r.last < r.shot.covers }

// needs reports whether a PDU may be of the stream's leg.
func (r *replay) needs(u inspect.PDU) bool { return u.Stream == nil || LegOf(u.Stream) == LegOf(r.of) }

// lane returns a copy of the cells so far.
func (r *replay) lane(st Status) *Lane {
	r.mu.Lock()
	defer r.mu.Unlock()
	return &Lane{Status: st, Cells: slices.Clone(r.builder.cells), Dropped: r.builder.dropped}
}

func (r *replay) newTap(firstFrame uint64) engine.Tap {
	if firstFrame < r.of.FirstFrame {
		return nil
	}
	return &laneTap{replay: r}
}

// laneTap feeds the lane, if its first packet that is still held is of the replay's stream.
type laneTap struct {
	replay        *replay
	known, wanted bool
}

func (t *laneTap) Packet(p *engine.Packet) {
	r := t.replay
	if !t.known {
		held, err := r.session.load(r.analysis.shot.Load().guide, p.Frame, p.Frame)
		t.known = err == nil
		if t.known && int(p.Entry) < len(held.PDUs) {
			s := held.PDUs[p.Entry].Stream
			t.wanted = s != nil && KeyOf(s) == KeyOf(r.of)
		}
	}
	if t.wanted && !p.Recovered {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.builder.add(p, r.start+p.Arrival)
	}
}

// End settles the loss that came to light after the last payload.
func (t *laneTap) End(s *report.Stream) {
	if r := t.replay; t.wanted {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.builder.setLoss(int(s.Lost), Cell{Time: r.start + time.Duration(float64(s.End)*float64(time.Second)), Frame: s.LastFrame})
		r.cancel()
	}
}
