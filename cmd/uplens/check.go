package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"uplens/internal/analysis/engine"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
	"uplens/internal/report/render"
	"uplens/internal/report/series"
)

// reportFlags shape a check report and its verdict.
type reportFlags struct {
	outputFlags
	failOn   gate.FailOn
	baseline string
}

func (f *reportFlags) add(cmd *cobra.Command) {
	f.outputFlags.add(cmd, render.Text, render.JSON, render.JUnit, render.HTML)
	f.failOn = gate.OnWarning
	addChoice(cmd, &f.failOn, "fail-on", "the mildest severity that gives exit status 1", gate.OnError, gate.OnWarning, gate.Never)
	cmd.Flags().StringVar(&f.baseline, "baseline", "", "fail only on rules and senders that this JSON `REPORT` lacks")
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "list everything, with each stream's outcomes and evidence")
}

func (f *reportFlags) newGate(cfg *config.Config) (*gate.Gate, error) {
	if f.baseline == "" {
		return gate.New(cfg, nil), nil
	}
	baseline, err := gate.LoadBaseline(f.baseline)
	return gate.New(cfg, baseline), err
}

var verdictStatus = map[gate.Verdict]exitStatus{
	gate.Pass: exitClean, gate.Fail: exitFindings, gate.Unreadable: exitTrouble, gate.NoVoice: exitNoVoice,
}

// writeReport renders a run, and returns its exit status or the failure to write. Plots may be nil.
func (a *app) writeReport(f *reportFlags, run *gate.Run, plots map[*report.Report]*series.Collector) error {
	opts := a.renderOptions(&f.outputFlags)
	opts.Plots = plots
	if err := a.writeOutput(f.path, func(w io.Writer) error { return render.Check(w, f.format, run, opts) }); err != nil {
		return err
	}
	for _, res := range run.Results {
		if res.Err != nil {
			a.notice("%v", res.Err)
		}
	}
	if !isStdout(f.path) {
		a.notice("%s; see %s", render.Verdict(run), f.path)
	}
	return verdictStatus[run.Summary.Verdict]
}

type checkFlags struct {
	input     inputFlags
	analysis  analysisFlags
	report    reportFlags
	selection selectionFlags
}

// newCheckFlags gives the defaults, which the root command has no flags to change.
func newCheckFlags() *checkFlags {
	return &checkFlags{report: reportFlags{outputFlags: outputFlags{format: render.Text}, failOn: gate.OnWarning}}
}

func (a *app) checkCommand() *cobra.Command {
	f := newCheckFlags()
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Judge every stream, and report what is wrong",
		Long: `Judge every voice stream of one or more captures. FILE is a capture, a folder of them, or - for
standard input. Several files are judged one by one, with one summary, unless --merge joins them.

` + selectorHelp + `

Exit status: 0 nothing at or above --fail-on; 1 findings; 2 wrong usage or unreadable input;
3 no RTP stream was found, so nothing was checked.`,
		Example: `  uplens check call.pcap
  uplens check -v --stream 2 call.pcap
  uplens check --profile aoip@10.1.0.0/16 --mode-set 0,2,4,7 call.pcap
  uplens check --config uplens.yaml --format junit -o report.xml captures/
  uplens check -i eth0 --duration 30s -w call.pcapng`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.check(cmd.Context(), f, args) },
	}
	f.report.add(cmd)
	f.selection.add(cmd)
	f.analysis.add(cmd)
	f.input.addAll(cmd)
	return cmd
}

func (a *app) check(ctx context.Context, f *checkFlags, args []string) error {
	paths, err := a.inputPaths(&f.input, args)
	if err != nil {
		return err
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	c := &checker{app: a, flags: f, opts: f.analysis.engineOptions(cfg), plots: map[*report.Report]*series.Collector{}}
	if c.gate, err = f.report.newGate(cfg); err != nil {
		return err
	}
	if err := checkOutput(f.report.path, append(slices.Clip(paths), f.analysis.config)); err != nil {
		return err
	}
	if f.input.save != "" && filepath.Clean(f.input.save) == filepath.Clean(f.report.path) {
		return errors.New("-w and -o name the same file")
	}
	named := slices.Concat(f.input.read, args)
	batch := !f.input.merge && (len(named) > 1 || len(paths) > 1 || slices.ContainsFunc(named, isFolder))
	check := c.one
	if batch {
		check = c.many
	}
	c.progress = a.showProgress(paths)
	results, err := check(ctx, paths)
	c.progress.stop()
	if err != nil {
		return err
	}
	run := c.gate.Conclude(results, f.report.failOn)
	run.Batch = batch
	return a.writeReport(&f.report, run, c.plots)
}

// checker is one run of the check command.
type checker struct {
	*app
	flags    *checkFlags
	opts     engine.Options
	gate     *gate.Gate
	progress *progress

	mu    sync.Mutex
	plots map[*report.Report]*series.Collector
}

func (c *checker) one(ctx context.Context, paths []string) ([]*gate.Result, error) {
	res, err := c.judge(ctx, paths, 1)
	if err != nil {
		return nil, err
	}
	return []*gate.Result{res}, c.flags.selection.narrow(res.Report)
}

// many gives each core a file. Those that cannot be opened are results too.
func (c *checker) many(ctx context.Context, paths []string) ([]*gate.Result, error) {
	if flags := c.flags.singleCaptureFlags(); len(flags) > 0 {
		return nil, fmt.Errorf("%s is for one capture: name one file, or add --merge", strings.Join(flags, " or "))
	}
	cores := c.opts.Workers
	if cores == 0 {
		cores = runtime.GOMAXPROCS(0)
	}
	readers := min(cores, len(paths))
	c.opts.Workers = cores / readers
	results, turns := make([]*gate.Result, len(paths)), make(chan struct{}, readers)
	var running sync.WaitGroup
	for i, path := range paths {
		turns <- struct{}{}
		running.Go(func() {
			defer func() { <-turns }()
			err := fmt.Errorf("%s was not read: interrupted", inputName(path))
			if ctx.Err() == nil {
				results[i], err = c.judge(ctx, []string{path}, len(paths))
			}
			if err != nil {
				results[i] = gate.Unread(inputName(path), err)
			}
		})
	}
	running.Wait()
	return results, nil
}

func (f *checkFlags) singleCaptureFlags() (flags []string) {
	if f.input.save != "" {
		flags = append(flags, "-w")
	}
	if f.selection.given() {
		flags = append(flags, "--stream", "--call")
	}
	return flags
}

// judge checks one of a run's inputs. It fails only if that cannot be opened.
func (c *checker) judge(ctx context.Context, paths []string, inputs int) (*gate.Result, error) {
	in, err := c.openPaths(ctx, &c.flags.input, paths)
	if err != nil {
		return nil, err
	}
	opts, plots := c.opts, (*series.Collector)(nil)
	if c.flags.report.format == render.HTML {
		plots = series.NewCollector(render.PlotsFor(inputs))
		opts.NewTap = plots.NewTap
	}
	e := engine.New(opts)
	defer c.progress.watch(e, in)()
	r, err := analyse(ctx, e, in)
	c.gate.Apply(r)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.plots[r] = plots
	return &gate.Result{Report: r, Err: err}, nil
}
