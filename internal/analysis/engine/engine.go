// Package engine runs the analysis of one capture.
//
// One goroutine reads and routes packets. Another takes its batches, has the shards work through
// them side by side, and at each tick of the capture's clock does alone what concerns several legs.
// The capture alone decides where the ticks fall, so the report does not depend on the scheduling.
package engine

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/path"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/rules"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

// Tap follows a stream frame by frame.
type Tap = track.Tap

// Packet is what a Tap is told.
type Packet = track.Packet

const (
	// DefaultIdle is how long a stream may be silent before it ends.
	DefaultIdle = 5 * time.Minute
	minIdle     = 10 * time.Second
	// MaxStreams is the most streams that a report holds.
	MaxStreams = 250_000
	// MaxCalls is the most calls.
	MaxCalls = 250_000
)

// Options sets up an analysis. The zero value checks a file. The hooks other than a tap's run on one goroutine.
type Options struct {
	Analysis options.Analysis
	// Workers is the number of goroutines that judge legs; 0 is one for each core.
	// The report does not depend on it.
	Workers int
	// Idle is how long a stream may be silent before it ends: DefaultIdle if 0, and 10 s at least.
	Idle time.Duration
	// Forget leaves the streams, calls and gateways that have ended out of the report, so that memory stays flat.
	Forget bool
	// OnOccurrence is told of every breach once its origin is settled: some seconds of capture
	// time after its packet, or when the stream ends. Frames do not come in order.
	OnOccurrence func(report.Occurrence)
	// OnStreamEnd gets each stream with its findings, and the pairs in which it left a gateway. OnCallEnd
	// gets each call after its streams. Both number the calls as they began, with gaps where two merged.
	// What they get must not be changed, unless Forget is set.
	OnStreamEnd func(*report.Stream, []*report.Finding, []*report.Gateway)
	OnCallEnd   func(*report.Call)
	// NewTap is asked for each stream's tap, on any goroutine, and may return nil. The frame
	// is the stream's FirstFrame.
	NewTap   func(firstFrame uint64) Tap
	Observer Observer
	// Thorough is that of rule.Judge.
	Thorough bool
}

// Progress is how far the reading has come.
type Progress struct {
	Packets    uint64
	Read, Size int64 // in octets of input; Size is 0 when unknown
	// Streams and Calls count those that have begun and not ended.
	Streams, Calls int
	Dropped        uint64
}

// Engine is one analysis.
type Engine struct {
	opts     Options
	progress struct {
		sync.Mutex
		Progress
	}

	mu       sync.Mutex // held for each batch
	settings track.Settings
	shards   []*track.Shard
	workers  sync.WaitGroup
	counts   route.Counts
	// capture takes the facts that belong to no stream.
	capture       media.Stream
	outcomes      rule.Outcomes
	streams       roster
	calls         callBook
	sources       sourceWatch
	holes         vantage.Holes
	gaps          []track.Gap     // that wait for a verdict
	dropouts      []track.Dropout // that wait for their verdict
	hopLosses     []track.HopLoss // likewise
	ports         portWatch
	nat           natWatch
	steps, stalls faultCount
	finder        *path.Finder
	tracer        tracer
	gateways      []*report.Gateway
	// dropsExplainLoss is set when the capture admits to more drops, at unknown times, than packets are missing.
	dropsExplainLoss bool
	// The buffers of a tick.
	awake   awakeList
	relayed []*path.Stream
}

// New returns an analysis that has read nothing.
func New(opts Options) *Engine {
	e := &Engine{opts: opts, finder: path.NewFinder(), streams: newRoster(), calls: newCallBook(), ports: newPortWatch(), nat: natWatch{}}
	e.settings = track.Settings{
		Analysis: opts.Analysis.WithDefaults(), Idle: max(cmp.Or(opts.Idle, DefaultIdle), minIdle),
		NewObserver: e.newJudge, NewTap: opts.NewTap,
	}
	e.sources = newSourceWatch()
	e.capture = media.Stream{Leg: &media.Leg{Event: new(media.Event)}, Observer: e.newJudge()}
	const maxWorkers = 64
	for range min(max(cmp.Or(opts.Workers, runtime.GOMAXPROCS(0)), 1), maxWorkers) {
		e.shards = append(e.shards, track.NewShard(&e.settings))
	}
	return e
}

// listening reports whether someone is to be told of every breach.
func (e *Engine) listening() bool { return e.opts.OnOccurrence != nil || e.opts.Observer != nil }

func (e *Engine) newJudge() media.Observer {
	j := rules.Catalogue.NewJudge()
	j.Listening, j.Thorough = e.listening(), e.opts.Thorough
	return j
}

func judgeOf(s *media.Stream) *rule.Judge { return s.Observer.(*rule.Judge) }

// Run analyses a capture.
func Run(ctx context.Context, src capture.Source, opts Options) (*report.Report, error) {
	return New(opts).Run(ctx, src)
}

// Run reads src to its end, or until ctx ends, and leaves it open. The report covers what
// was read, also beside an error, which is the source's. The caller fills in Input.Name.
func (e *Engine) Run(ctx context.Context, src capture.Source) (*report.Report, error) {
	const batches = 2
	free, filled := make(chan *route.Batch, batches), make(chan *route.Batch, batches)
	for range batches {
		free <- route.NewBatch(len(e.shards))
	}
	router := route.New(e.shards, e.opts.Analysis, e.settings.Idle)
	done := make(chan error, 1)
	go func() { done <- router.Run(ctx, src, free, filled) }()
	for last := false; !last; {
		b := <-filled
		e.work(b)
		last = b.Last
		free <- b
	}
	err := <-done
	e.releaseStreams()
	return e.Snapshot(), err
}

// releaseStreams lets go of the state of the streams, which have all ended, so that the report can have their memory.
func (e *Engine) releaseStreams() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.shards, e.relayed, e.awake, e.tracer = nil, nil, awakeList{}, tracer{}
	e.finder, e.sources, e.nat = path.NewFinder(), newSourceWatch(), natWatch{}
}

func (e *Engine) work(b *route.Batch) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.counts, e.settings.Excerpt = b.Counts, b.Counts.Summary.Excerpt
	if w := e.opts.Observer; w != nil {
		w.Begin(b)
		defer w.End(b, Scene{e: e})
	}
	e.addClockFaults(b.ClockFaults)
	e.runShards(b)
	for i := range b.Messages {
		e.readMessage(&b.Messages[i])
	}
	for _, rtcp := range b.LoneRTCP {
		e.calls.noteRTCP(rtcp)
	}
	for _, dialog := range b.Forgotten {
		e.calls.release(dialog, b.Counts.Now)
	}
	e.raiseAlterations(b)
	for _, spot := range b.BlindSpots {
		e.addBlindSpot(spot)
	}
	if b.Tick {
		e.tick(b.Counts.Now, b.Last)
	}
	summary := &b.Counts.Summary
	e.progress.Lock()
	e.progress.Progress = Progress{b.Counts.Packets, summary.Read, summary.Size, len(e.streams.live), e.calls.open, summary.Dropped}
	e.progress.Unlock()
}

func (e *Engine) runShards(b *route.Batch) {
	const worthSharing = 256
	for shard := 1; shard < len(e.shards); shard++ {
		if b.Size() < worthSharing {
			e.runShard(b, shard)
		} else {
			e.workers.Go(func() { e.runShard(b, shard) })
		}
	}
	e.runShard(b, 0)
	e.workers.Wait()
}

func (e *Engine) runShard(b *route.Batch, shard int) {
	b.Apply(shard)
	if b.Tick {
		e.shards[shard].Tick(b.Counts.Now)
	}
}

// SetAnalysis changes the profiles, mode sets, transcoders and thresholds from now on, and the formats of new streams.
// It is safe on any goroutine but that of a hook.
func (e *Engine) SetAnalysis(analysis options.Analysis) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.settings.Analysis = analysis.WithDefaults()
	for s := range e.streams.live {
		s.Reconsider()
	}
}

// Progress is cheap, and safe on any goroutine.
func (e *Engine) Progress() Progress {
	e.progress.Lock()
	defer e.progress.Unlock()
	return e.progress.Progress
}
