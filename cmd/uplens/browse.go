package main

import (
	"context"
	"errors"
	"fmt"

	"uplens/internal/report/gate"
	"uplens/internal/view/browse"
	"uplens/internal/view/ticket"
	"uplens/tui"
)

// sshAdvice is there because ssh hands what is typed to the other host, unless it is told not to.
const sshAdvice = "Reading a pipe. If it comes from ssh, use ssh -n, or ssh takes some keys."

// browse opens the terminal UI, or without a terminal or with several captures prints the check report.
func (a *app) browse(ctx context.Context, f *checkFlags, args []string) error {
	if terminalWidth(a.stdout) == 0 {
		return a.check(ctx, f, args)
	}
	if err := a.findInputs(&f.input, args); err != nil {
		return err
	}
	if len(f.input.Paths) > 1 && !f.input.Merge {
		return a.check(ctx, f, args)
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	reading, stop := context.WithCancel(ctx)
	defer stop()
	in, err := f.input.Open(reading)
	if err != nil {
		return err
	}
	s := browse.Open(in.Source, browse.Options{Name: in.Name, Analysis: cfg.Analysis, Workers: f.analysis.workers, Ring: in.Live, Stop: stop})
	mayWrite := func(path string) error { return checkOutput(path, f.input.Paths, f.analysis.config, f.input.Save) }
	opts := tui.Options{Gate: gate.New(cfg, nil), Endless: in.Endless, CheckOutput: mayWrite}
	opts.Ticket = ticket.Options{Config: cfg, Files: f.input.Paths, Version: versionText()}
	if in.Endless && !in.Live {
		opts.Greeting = sshAdvice
	}
	if err := tui.Run(ctx, s, opts); err != nil {
		return errors.Join(fmt.Errorf(`%w; "uplens check" needs none`, err), s.Close())
	}
	if !in.Endless {
		if f.input.Save != "" {
			s.Wait(ctx) // for the whole of the copy
		}
		return errors.Join(s.State().Err, s.Close())
	}
	// What cannot be read again leaves its report behind.
	s.Stop()
	st := s.Wait(context.WithoutCancel(ctx))
	g := gate.New(cfg, nil)
	result := &gate.Result{Report: st.Report, Err: errors.Join(st.Err, s.Close())}
	g.Apply(result.Report)
	return a.writeReport(&f.report, g.Conclude([]*gate.Result{result}, f.report.failOn), nil)
}
