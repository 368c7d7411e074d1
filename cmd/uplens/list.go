package main

import (
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"uplens/internal/analysis/engine"
	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/render"
)

// listFlags are those of the commands that print a row for each stream or call.
type listFlags struct {
	input     inputFlags
	analysis  analysisFlags
	output    outputFlags
	selection selectionFlags
}

func (f *listFlags) add(cmd *cobra.Command) {
	f.output.add(cmd, render.Text, render.JSON, render.CSV)
	f.selection.add(cmd)
	f.analysis.add(cmd)
	f.input.addAll(cmd)
}

func (a *app) streamsCommand() *cobra.Command {
	f := new(listFlags)
	cmd := &cobra.Command{
		Use:   "streams FILE",
		Short: "List the streams, one row each",
		Long: `List the streams: one row for each direction of media, with its format, profile, loss, highest
jitter and estimated MOS. Findings do not change the exit status, which is 3 if there is no stream.

` + selectorHelp,
		Example: `  uplens streams call.pcap
  uplens streams --call 2 trunk.pcapng
  uplens streams -o streams.csv trunk.pcapng`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := a.list(cmd.Context(), f, args, render.Streams)
			if err == nil && len(r.Streams) == 0 {
				a.notice(`no RTP stream in %s; "uplens check" says what it does hold`, r.Input.Name)
				return exitNoVoice
			}
			return err
		},
	}
	f.add(cmd)
	return cmd
}

func (a *app) callsCommand() *cobra.Command {
	f := new(listFlags)
	cmd := &cobra.Command{
		Use:   "calls FILE",
		Short: "List the calls that signalling shows, with their legs",
		Long: `List the calls that the capture's signalling shows, each with its streams and legs. Findings do not
change the exit status, which is 3 if there is neither a call nor a stream.

` + selectorHelp,
		Example: `  uplens calls trunk.pcapng
  uplens calls -v --call 2 trunk.pcapng`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := a.list(cmd.Context(), f, args, render.Calls)
			switch {
			case err != nil || len(r.Calls) > 0:
				return err
			case len(r.Streams) == 0:
				a.notice(`no call and no RTP stream in %s; "uplens check" says what it does hold`, r.Input.Name)
				return exitNoVoice
			}
			a.notice(`no signalling in %s names a call; "uplens streams" lists its media`, r.Input.Name)
			return nil
		},
	}
	f.add(cmd)
	cmd.Flags().BoolVarP(&f.output.verbose, "verbose", "v", false, "add each call's messages, and the start and end of its media")
	return cmd
}

type lister func(io.Writer, render.Format, *report.Report, render.Options) error

func (a *app) list(ctx context.Context, f *listFlags, args []string, write lister) (*report.Report, error) {
	paths, err := a.capturePaths(&f.input, args)
	if err != nil {
		return nil, err
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return nil, err
	}
	if err := checkOutput(f.output.path, append(slices.Clip(paths), f.analysis.config)); err != nil {
		return nil, err
	}
	in, err := a.openPaths(ctx, &f.input, paths)
	if err != nil {
		return nil, err
	}
	e, progress := engine.New(f.analysis.engineOptions(cfg)), a.showProgress(paths)
	progress.watch(e, in)
	r, readErr := analyse(ctx, e, in)
	progress.stop()
	gate.New(cfg, nil).Apply(r)
	if err := f.selection.narrow(r); err != nil {
		return nil, err
	}
	if r.Input.Truncated {
		a.notice("%s is cut short or damaged; it was read up to packet %d", r.Input.Name, r.Input.Packets)
	}
	if err := a.writeOutput(f.output.path, func(w io.Writer) error { return write(w, f.output.format, r, a.renderOptions(&f.output)) }); err != nil {
		return nil, err
	}
	return r, readErr
}
