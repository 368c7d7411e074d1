// Package check is the one way to run a check: it finds and opens the inputs, runs the analysis on
// one or on a batch, and lays the gate over the reports.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"uplens/internal/analysis/engine"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
	"uplens/internal/report/render"
	"uplens/internal/report/series"
)

// ErrInterrupted marks the result of a file that was not read to its end, because the context ended.
var ErrInterrupted = errors.New("interrupted")

// Checker judges the inputs of one run. Its Gate then concludes the results.
type Checker struct {
	Engine   engine.Options
	Gate     *gate.Gate
	Terminal Terminal
	// Plots, unless it is nil, gets what an HTML report draws of each capture.
	Plots map[*report.Report]*series.Collector
	mu    sync.Mutex // guards Plots
}

// New returns a checker that works on so many cores: with 0, on all.
func New(cfg *config.Config, workers int) *Checker {
	return &Checker{Engine: engine.Options{Analysis: cfg.Analysis, Workers: workers}, Gate: gate.New(cfg, nil)}
}

// One judges an input and closes it. Beside an error, the report covers what was read.
func (c *Checker) One(ctx context.Context, in *Input) *gate.Result {
	p := c.Terminal.showProgress(in.paths)
	defer p.stop()
	return c.judge(ctx, in, c.Engine, p, 1)
}

// Each judges every file by itself, giving each core a file. Those that cannot be opened are results too.
func (c *Checker) Each(ctx context.Context, from Inputs) []*gate.Result {
	p := c.Terminal.showProgress(from.Paths)
	defer p.stop()
	opts, cores := c.Engine, cmp.Or(c.Engine.Workers, runtime.GOMAXPROCS(0))
	readers := min(cores, len(from.Paths))
	opts.Workers = cores / readers
	results, turns := make([]*gate.Result, len(from.Paths)), make(chan struct{}, readers)
	var running sync.WaitGroup
	for i, path := range from.Paths {
		turns <- struct{}{}
		running.Go(func() {
			defer func() { <-turns }()
			file, name := from, inputName(path)
			file.Paths = []string{path}
			if ctx.Err() != nil {
				results[i] = gate.Unread(name, fmt.Errorf("%s was not read: %w", name, ErrInterrupted))
			} else if in, err := file.Open(ctx); err != nil {
				results[i] = gate.Unread(name, err)
			} else {
				results[i] = c.judge(ctx, in, opts, p, len(results))
			}
		})
	}
	running.Wait()
	return results
}

// judge takes one of a run's inputs, which share the room for plots.
func (c *Checker) judge(ctx context.Context, in *Input, opts engine.Options, p *progress, inputs int) *gate.Result {
	var e *engine.Engine
	var plots *series.Collector
	if c.Plots != nil {
		plots = series.NewCollector(render.PlotsFor(inputs), func() int { return e.Progress().Streams })
		opts.NewTap = plots.NewTap
	}
	e = engine.New(opts)
	defer p.watch(e)()
	// The source ends itself with ctx, after handing over the packets that it holds.
	r, err := e.Run(context.WithoutCancel(ctx), in.Source)
	r.Input.Name = in.Name
	if err == nil && !in.Endless && in.Source.Summary().Interrupted {
		err = fmt.Errorf("%w after %d packets of %s", ErrInterrupted, r.Input.Packets, in.Name)
	}
	err = cmp.Or(err, in.Source.Summary().Shortfall(in.Name), in.Source.Close())
	c.Gate.Apply(r)
	if plots != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.Plots[r] = plots
	}
	return &gate.Result{Report: r, Err: err}
}
