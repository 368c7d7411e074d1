package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/render"
)

// listFlags are those of the commands that print a row for each stream, call or node.
type listFlags struct {
	captureFlags
	output outputFlags
}

func (f *listFlags) add(cmd *cobra.Command) {
	f.output.add(cmd, render.Text, render.JSON, render.CSV)
	f.captureFlags.add(cmd)
	f.input.addLive(cmd)
	f.input.addSave(cmd)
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
			r, err := a.list(cmd.Context(), f, args, f.writeStreams)
			if err == nil && len(r.Streams) == 0 {
				return a.noStream(r)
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
		Long: `List the calls that the capture's signalling shows, each with its numbers, streams and legs. Findings
do not change the exit status, which is 3 if there is neither a call nor a stream.

` + selectorHelp,
		Example: `  uplens calls trunk.pcapng
  uplens calls --party 5550107 --at 22:13 trunk.pcapng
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

// writeStreams leaves out those streams of the selected calls that the query does not find by themselves.
func (f *listFlags) writeStreams(w io.Writer, format render.Format, r *report.Report, opts render.Options) error {
	found := *r
	found.Streams = slices.DeleteFunc(slices.Clone(r.Streams), func(s *report.Stream) bool { return !f.selection.query.MatchesStream(r, s) })
	if len(found.Streams) == 0 && !f.selection.query.IsZero() {
		return fmt.Errorf("no stream in %s matches %v; \"uplens calls\" lists the calls that do", r.Input.Name, &f.selection)
	}
	return render.Streams(w, format, &found, opts)
}

func (a *app) nodesCommand() *cobra.Command {
	f := new(listFlags)
	cmd := &cobra.Command{
		Use:   "nodes FILE",
		Short: "List the hosts, the most harmful first",
		Long: `List the hosts: one row each, with the streams that it sends, their loss, lateness and mean MOS, its
transit delay, and the faults that begin there. What a host only passes on counts where it began.
The nodes key of --config gives them names. Findings do not change the exit status, which is 3 if
there is no host to list.

` + selectorHelp,
		Example: `  uplens nodes trunk.pcapng
  uplens nodes --config uplens.yaml -o nodes.csv trunk.pcapng`,
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := a.list(cmd.Context(), f, args, render.Nodes)
			if err == nil && len(r.Streams) == 0 && len(diagnosis.Nodes(r)) == 0 {
				return a.noStream(r)
			}
			return err
		},
	}
	f.add(cmd)
	return cmd
}

type lister func(io.Writer, render.Format, *report.Report, render.Options) error

func (a *app) list(ctx context.Context, f *listFlags, args []string, write lister) (*report.Report, error) {
	if err := a.findCapture(&f.input, args); err != nil {
		return nil, err
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return nil, err
	}
	if err := f.output.check(f.input.Paths, f.analysis.config); err != nil {
		return nil, err
	}
	res, err := a.judgeSelection(ctx, a.newChecker(cfg, &f.analysis), &f.captureFlags)
	if err != nil {
		return nil, err
	}
	r := res.Report
	a.noteCut(r)
	err = a.writeOutputs(&f.output, func(w io.Writer, format render.Format, opts render.Options) error { return write(w, format, r, opts) })
	return r, cmp.Or(err, res.Err)
}

func (a *app) noStream(r *report.Report) error {
	a.notice(`no RTP stream in %s; "uplens check" says what it does hold`, r.Input.Name)
	return exitNoVoice
}

func (a *app) noteCut(r *report.Report) {
	if r.Input.Truncated {
		a.notice("%s is cut short or damaged; it was read up to packet %d", r.Input.Name, r.Input.Packets)
	}
}
