// Package browse is a capture that can be looked at while it is read and analysed: its report so far,
// any packet's row and tree, filtered views, timelines and extracts.
//
// Every method is safe on any goroutine. None waits for the analysis, but those that take a context
// and Close. Nothing calls back: poll State, and the views and timelines that are on screen.
package browse

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
)

// RingSize is how many octets of a live capture are kept.
const RingSize = 128 << 20

// Options sets up a Session.
type Options struct {
	Name     string // becomes the report's Input.Name
	Analysis options.Analysis
	Workers  int
	// Ring keeps only the newest packets, in memory. Otherwise a plain file is indexed, and anything
	// else is copied to a temporary file.
	Ring bool
	// Stop ends the source, also a Next that waits: the cancel function of the context that it was
	// opened with. It may be nil for a source that never waits.
	Stop func()
	// Batch leaves out the reports before the final one.
	Batch bool

	ringSize int // in place of RingSize
}

// Session is one open capture.
type Session struct {
	opts   Options
	store  *capture.Store
	ctx    context.Context // ends with Close
	end    context.CancelFunc
	tasks  sync.WaitGroup
	opened time.Time

	// What the goroutine that reads the source has come to.
	last    atomic.Uint64
	start   atomic.Int64 // the time of the first packet
	idle    atomic.Int64 // the latest time without one
	summary atomic.Pointer[capture.Summary]
	read    chan struct{} // closed at the end of the source
	readErr error         // set before that

	mu       sync.Mutex // orders Reanalyse, the start of tasks and Close
	analysis atomic.Pointer[analysis]
	versions atomic.Uint64
}

// Open starts to read and analyse src in the background. The Session closes it.
func Open(src capture.Source, opts Options) *Session {
	s := &Session{opts: opts, opened: time.Now(), read: make(chan struct{})}
	if opts.Ring {
		s.store = capture.NewRingStore(src, cmp.Or(opts.ringSize, RingSize))
	} else {
		s.store = capture.NewStore(src)
	}
	s.ctx, s.end = context.WithCancel(context.Background())
	s.noteSummary()
	s.Reanalyse(opts.Analysis)
	s.spawn(s.readSource)
	return s
}

// spawn runs a task that Close waits for. After Close the task finds its context ended, and runs at once.
func (s *Session) spawn(task func()) {
	s.mu.Lock()
	closed := s.ctx.Err() != nil
	if !closed {
		s.tasks.Go(task)
	}
	if s.mu.Unlock(); closed {
		task()
	}
}

func (s *Session) noteSummary() {
	summary := s.store.Summary()
	s.summary.Store(&summary)
}

// readSource only indexes, so that it runs ahead of the analysis and a new analysis can start over.
func (s *Session) readSource() {
	const summaryEvery = 1024
	defer close(s.read)
	defer s.noteSummary()
	for p := new(capture.Packet); p.Number%summaryEvery != 0 || s.ctx.Err() == nil; {
		switch err := s.store.Next(p); {
		case errors.Is(err, capture.ErrIdle):
			s.idle.Store(int64(p.Time))
			p.Number = 0
		case errors.Is(err, io.EOF):
			return
		case err != nil:
			s.readErr = err
			return
		default:
			if s.start.Load() == 0 {
				s.start.Store(int64(p.Time))
			}
			s.last.Store(p.Number)
		}
		if p.Number%summaryEvery != 0 && s.store.Ready() {
			continue
		}
		if s.noteSummary(); s.store.Err() != nil {
			s.readErr = s.store.Err()
			return
		}
	}
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// Stop ends the reading. What was read is analysed to its end, and can still be browsed.
func (s *Session) Stop() {
	if s.opts.Stop != nil {
		s.opts.Stop()
	}
}

// Close ends all work and closes the source.
func (s *Session) Close() error {
	s.mu.Lock()
	s.end()
	s.mu.Unlock()
	s.Stop()
	s.tasks.Wait()
	return s.store.Close()
}

// Frames gives the numbers of the oldest and the newest packet held. With none, they are 1 and 0.
func (s *Session) Frames() (first, last uint64) {
	last = s.last.Load()
	first, kept := s.store.Range()
	return first, max(min(last, kept), first-1)
}

// State is how things stand.
type State struct {
	// Report is never nil, and never changes: a later State has a new one, with a higher Version.
	// Until Done, streams and findings may still be added, and numbered anew.
	Report  *report.Report
	Version uint64
	// Done is set once the source has ended and the report is final. Err is why either came too early.
	Done bool
	Err  error
	// Read counts the packets that can be browsed, and Analysed those of them that the analysis has taken.
	Read, Analysed uint64
	// Progress runs from 0 to 1, and is negative while the size of the input is unknown.
	Progress float64
	// Summary is the source's: its drops, its damage.
	Summary capture.Summary
	// Unindexed counts the breaches past MaxOccurrences, which are in the report but on no packet.
	Unindexed uint64
	// Analysis is the options in force.
	Analysis options.Analysis
}

// State is cheap.
func (s *Session) State() State {
	a := s.analysis.Load()
	shot := a.shot.Load()
	st := State{
		Report: shot.report, Version: shot.version, Done: shot.done, Err: shot.err, Analysed: a.source.taken.Load(),
		Read: s.last.Load(), Summary: *s.summary.Load(), Unindexed: a.index.unindexed(), Analysis: a.options,
	}
	switch st.Progress = float64(st.Analysed) / float64(max(st.Read, 1)); {
	case st.Done:
		st.Progress = 1
	case closed(s.read):
	case st.Summary.Size > 0:
		st.Progress *= float64(st.Summary.Read) / float64(st.Summary.Size)
	default:
		st.Progress = -1
	}
	return st
}

// Wait returns once the State is Done, or ctx has ended.
func (s *Session) Wait(ctx context.Context) State {
	for {
		a := s.analysis.Load()
		select {
		case <-a.ended:
			if a == s.analysis.Load() {
				return s.State()
			}
		case <-ctx.Done():
			return s.State()
		}
	}
}

// Reanalyse starts the analysis over with other options, on the packets held and those to come. The
// report is empty at first. Views and timelines that are still running follow it by themselves.
func (s *Session) Reanalyse(with options.Analysis) {
	ctx, cancel := context.WithCancel(s.ctx)
	a := &analysis{session: s, options: with, source: s.newFollower(ctx), cancel: cancel, ended: make(chan struct{})}
	a.engine = engine.New(engine.Options{Analysis: with, Workers: s.opts.Workers, OnOccurrence: a.index.add})
	a.publish(a.snapshot(&report.Report{Schema: report.Schema}))
	if old := s.analysis.Swap(a); old != nil {
		old.cancel()
	}
	s.spawn(func() { a.run(ctx) })
}

// guide returns what the analysis knows by now.
func (s *Session) guide() *inspect.Guide { return s.analysis.Load().shot.Load().guideFrom(s) }
