package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/check"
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
	cmd.Flags().StringVar(&f.baseline, "baseline", "", "fail only on faults that this JSON `REPORT` lacks, or that have grown worse")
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
	err := a.writeOutputs(&f.outputFlags, func(w io.Writer, format render.Format, opts render.Options) error {
		opts.Plots = plots
		return render.Check(w, format, run, opts)
	})
	if err != nil {
		return err
	}
	for _, res := range run.Results {
		if res.Err != nil {
			a.notice("%v", res.Err)
		}
	}
	var saved []string
	for _, o := range f.files {
		if !isStdout(o.path) {
			saved = append(saved, o.path)
		}
	}
	if len(saved) > 0 {
		a.notice("%s; see %s", render.Verdict(run), strings.Join(saved, ", "))
	}
	return verdictStatus[run.Summary.Verdict]
}

type checkFlags struct {
	captureFlags
	report reportFlags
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
3 no RTP stream was found.`,
		Example: `  uplens check call.pcap
  uplens check -v --stream 2 call.pcap
  uplens check --profile aoip@10.1.0.0/16 --mode-set 0,2,4,7 call.pcap
  uplens check --config uplens.yaml -o report.xml -o report.html captures/
  uplens check -i eth0 --duration 30s -w call.pcapng`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.check(cmd.Context(), f, args) },
	}
	f.report.add(cmd)
	f.add(cmd)
	f.input.addLive(cmd)
	f.input.addSave(cmd)
	return cmd
}

func (a *app) check(ctx context.Context, f *checkFlags, args []string) error {
	if err := a.findInputs(&f.input, args); err != nil {
		return err
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	c := a.newChecker(cfg, &f.analysis)
	if c.Gate, err = f.report.newGate(cfg); err != nil {
		return err
	}
	if err := f.report.check(f.input.Paths, f.analysis.config); err != nil {
		return err
	}
	if err := f.conflict(); err != nil {
		return err
	}
	if f.report.wants(render.HTML) {
		c.Plots = map[*report.Report]*series.Collector{}
	}
	preferHugePages(f.input.Paths)
	var results []*gate.Result
	if f.input.Batch {
		results = c.Each(ctx, f.input.Inputs)
	} else {
		res, err := a.judgeSelection(ctx, c, &f.captureFlags)
		if err != nil {
			return err
		}
		results = append(results, res)
	}
	run := c.Gate.Conclude(results, f.report.failOn)
	run.Batch = f.input.Batch
	return a.writeReport(&f.report, run, c.Plots)
}

// conflict names flags that do not go with each other, or with a batch.
func (f *checkFlags) conflict() error {
	var forOne []string
	if f.input.Save != "" {
		if f.report.names(f.input.Save) {
			return errors.New("-w and -o name the same file")
		}
		forOne = append(forOne, "-w")
	}
	if f.selection.given() {
		forOne = append(forOne, f.selection.String())
	}
	if f.input.Batch && len(forOne) > 0 {
		return fmt.Errorf("%s is for one capture: name one file, or add --merge", strings.Join(forOne, " or "))
	}
	return nil
}

func (a *app) newChecker(cfg *config.Config, f *analysisFlags) *check.Checker {
	c := check.New(cfg, f.workers)
	c.Terminal = check.Terminal{Writer: a.stderr, Width: terminalWidth(a.stderr)}
	return c
}

// judgeSelection checks one capture, and narrows the report. An error in reading is in the result.
func (a *app) judgeSelection(ctx context.Context, c *check.Checker, f *captureFlags) (*gate.Result, error) {
	in, err := f.input.Open(ctx)
	if err != nil {
		return nil, err
	}
	res := a.judge(ctx, c, in)
	return res, f.selection.narrow(res.Report)
}

func (a *app) judge(ctx context.Context, c *check.Checker, in *check.Input) *gate.Result {
	if in.Live {
		a.notice("capturing on %s; Ctrl-C stops and gives the report", in.Name)
	}
	return c.One(ctx, in)
}
