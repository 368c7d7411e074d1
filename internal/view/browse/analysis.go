package browse

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

const (
	pollEvery     = 20 * time.Millisecond
	snapshotEvery = 250 * time.Millisecond
	// settleAfter is longer than the engine holds a packet back before it judges it.
	settleAfter = 5 * time.Second
)

// analysis is one run of the engine over the packets of a session.
type analysis struct {
	session *Session
	options options.Analysis
	engine  *engine.Engine
	cancel  context.CancelFunc
	ended   chan struct{}
	index   occurrences
	source  *follower
	shot    atomic.Pointer[snapshot]
}

// snapshot is a report with what goes with it.
type snapshot struct {
	report  *report.Report
	guide   *inspect.Guide
	version uint64
	// covers is the last packet that the report takes in, and settled the last that is unlikely to be judged further.
	covers, settled uint64
	done            bool
	err             error
}

// guideFrom gives the first snapshot, which is made before any packet, the start of the capture.
func (shot *snapshot) guideFrom(s *Session) *inspect.Guide {
	if shot.report.Input.Start != 0 {
		return shot.guide
	}
	return shot.guide.From(capture.Time(s.start.Load()))
}

func (a *analysis) snapshot(r *report.Report) *snapshot {
	r.Input.Name = a.session.opts.Name
	return &snapshot{report: r, version: a.session.versions.Add(1)}
}

func (a *analysis) publish(shot *snapshot) {
	shot.guide = inspect.NewGuide(shot.report, shot.done, a.index.at)
	a.shot.Store(shot)
}

func (a *analysis) run(ctx context.Context) {
	defer close(a.ended)
	defer a.cancel()
	var watcher sync.WaitGroup
	watching, stop := context.WithCancel(ctx)
	if !a.session.opts.Batch {
		watcher.Go(func() { a.watch(watching) })
	}
	r, err := a.engine.Run(ctx, a.source)
	stop()
	watcher.Wait()
	shot := a.snapshot(r)
	shot.covers, shot.settled, shot.done, shot.err = a.source.taken.Load(), a.source.taken.Load(), true, err
	a.publish(shot)
}

// watch publishes the report so far, and spends at most a tenth of the time on that.
func (a *analysis) watch(ctx context.Context) {
	type moment struct {
		at     time.Time
		covers uint64
	}
	var history []moment
	var settled uint64
	for pause := snapshotEvery / 2; sleep(ctx, pause, nil); {
		now := moment{time.Now(), a.source.taken.Load()}
		for history = append(history, now); now.at.Sub(history[0].at) >= settleAfter; history = history[1:] {
			settled = history[0].covers
		}
		shot := a.snapshot(a.engine.Snapshot())
		shot.covers, shot.settled = now.covers, settled
		a.publish(shot)
		first, _ := a.session.Frames()
		a.index.forget(first)
		pause = max(snapshotEvery, 10*time.Since(now.at))
		if len(shot.report.Streams) == 0 {
			pause = snapshotEvery / 2 // the time went in waiting for the engine, and the first streams are wanted
		}
	}
}

// sleep waits for a while or for wake, and reports whether ctx goes on.
func sleep(ctx context.Context, d time.Duration, wake <-chan struct{}) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-wake:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// scanner reads a session's packets in order, and steps over those that a ring has dropped.
type scanner struct {
	cursor *capture.Cursor
	last   uint64 // the packet before the next
	missed uint64
}

func (sc *scanner) next(s *Session, p *capture.Packet) error {
	for {
		if sc.cursor == nil {
			sc.cursor = s.store.Scan(sc.last + 1)
		}
		err := sc.cursor.Next(p)
		if err == nil {
			sc.last = p.Number
		}
		if !errors.Is(err, capture.ErrGone) {
			return err
		}
		first, _ := s.store.Range()
		first = max(first, sc.last+2)
		sc.cursor, sc.last, sc.missed = nil, first-1, sc.missed+first-1-sc.last
	}
}

// follower is an engine's source: the packets of the session from the oldest held, as they come.
type follower struct {
	scanner
	session *Session
	ctx     context.Context
	time    capture.Time  // the latest that it gave
	taken   atomic.Uint64 // the last packet that it gave
	end     atomic.Uint64 // the last that it is to give
}

func (s *Session) newFollower(ctx context.Context) *follower {
	first, _ := s.Frames()
	f := &follower{session: s, ctx: ctx, scanner: scanner{last: first - 1}}
	f.end.Store(math.MaxUint64)
	return f
}

func (f *follower) Next(p *capture.Packet) error {
	s := f.session
	if f.last >= f.end.Load() {
		return io.EOF
	}
	for f.last >= s.last.Load() {
		idle, ended := capture.Time(s.idle.Load()), closed(s.read)
		switch {
		case f.last < s.last.Load():
		case ended && s.readErr != nil:
			return s.readErr
		case ended:
			return io.EOF
		case idle > f.time:
			f.time, p.Time = idle, idle
			return capture.ErrIdle
		case !sleep(f.ctx, pollEvery, s.read):
			return io.EOF
		}
	}
	missed := f.missed
	if err := f.next(s, p); err != nil {
		return err
	}
	p.Dropped += f.missed - missed
	f.time = p.Time
	f.taken.Store(p.Number)
	return nil
}

func (f *follower) Ready() bool { return f.last < f.session.last.Load() || closed(f.session.read) }

func (f *follower) Summary() capture.Summary {
	summary := *f.session.summary.Load()
	summary.Dropped += f.missed
	return summary
}

func (f *follower) Close() error { return nil }
