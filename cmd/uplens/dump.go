package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/report/render"
	"uplens/internal/view/browse"
	"uplens/internal/view/dump"
	"uplens/internal/view/filter"
	"uplens/internal/view/inspect"
)

// packetFlags are those of the commands that pick packets from a capture.
type packetFlags struct {
	captureFlags
	filter  string
	packets browse.Selection
}

func (f *packetFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.filter, "display-filter", "Y", "", "only the packets that match this `FILTER`")
	_ = cmd.RegisterFlagCompletionFunc("display-filter", completeFilter) // the flag is there
	f.captureFlags.add(cmd)
}

// picked returns the selection, which withPackets completes once the report shows what a query finds.
func (f *packetFlags) picked() (*browse.Selection, error) {
	sel := &f.packets
	sel.Filter = f.filter
	sel.Streams, sel.Calls = f.selection.ids()
	if fault, ok := errors.AsType[*filter.Error](sel.Check()); ok {
		return sel, fmt.Errorf("the filter is wrong at %w\n  %s", fault, strings.ReplaceAll(fault.Picture(), "\n", "\n  "))
	}
	return sel, nil
}

// withPackets opens the input and runs use on it. Ctrl-C ends an endless input, and anything else at once.
// With early, use starts on an endless input before the analysis is done.
func (a *app) withPackets(ctx context.Context, f *packetFlags, early bool, use func(context.Context, *browse.Session) error) error {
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
	if in.Endless {
		ctx = context.WithoutCancel(ctx)
	}
	if in.Live {
		a.notice("capturing on %s; Ctrl-C stops", in.Name)
	}
	early = early && in.Endless && f.selection.query.IsZero()
	s := browse.Open(in.Source, browse.Options{
		Name: in.Name, Analysis: cfg.Analysis, Workers: f.analysis.workers, Ring: in.Live, Stop: stop, Batch: !early,
	})
	if !early {
		err = f.resolve(s.Wait(ctx))
	}
	if err == nil && ctx.Err() == nil {
		err = use(ctx, s)
	}
	st := s.State()
	if err == nil && early {
		err = f.resolve(st)
	}
	if closeErr := s.Close(); ctx.Err() != nil {
		return errors.New("interrupted")
	} else if err == nil {
		err = errors.Join(st.Err, closeErr, st.Summary.Shortfall(in.Name))
	}
	a.noteGaps(in.Name, &st)
	return err
}

// resolve finds the selected streams and calls in the final report.
func (f *packetFlags) resolve(st browse.State) (err error) {
	if !st.Done {
		return nil
	}
	f.packets.Streams, f.packets.Calls, err = f.selection.find(st.Report)
	return err
}

func (a *app) noteGaps(name string, st *browse.State) {
	if st.Summary.Truncated {
		a.notice("%s is cut short: %s", name, st.Summary.Damage)
	}
	if dropped := st.Report.Input.Dropped; dropped > 0 {
		a.notice("the capture dropped %d packets", dropped)
	}
	if st.Unindexed > 0 {
		a.notice("%d findings beyond the first %d are on no packet", st.Unindexed, browse.MaxOccurrences)
	}
}

type dumpFlags struct {
	packetFlags
	dump.Options
}

func (a *app) dumpCommand() *cobra.Command {
	f := &dumpFlags{Options: dump.Options{Style: dump.Text}}
	cmd := &cobra.Command{
		Use:   "dump FILE",
		Short: "Print packets, as tshark does",
		Long: `Print packets as summary lines, as field trees, or as the values of chosen fields. Each packet is
decoded as the analysis of the whole capture saw it, and carries its findings. Filters and field
names are Wireshark's; "uplens fields" lists them.

Of a multiplexed datagram, only the PDUs that match are printed. As in tshark, -c counts the packets
that are read, not those that match.

` + selectorHelp,
		Example: `  uplens dump call.pcap -Y 'uplens.severity >= warning'
  uplens dump call.pcap -Y 'frame.number == 131' -V -x
  uplens dump call.pcap --stream 2 -T fields -e rtp.seq -e uplens.mode -E header=y`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.dump(cmd.Context(), f, args) },
	}
	fs, styles := cmd.Flags(), []dump.Style{dump.Text, dump.Fields, dump.JSON}
	addChoice(cmd, &f.Style, "format", "what to print", styles...)
	style := *fs.Lookup("format")
	style.Name, style.Shorthand, style.Usage = "type", "T", "the same as --format"
	fs.AddFlag(&style)
	complete(cmd, "type", names(styles))
	fs.BoolVarP(&f.Tree, "tree", "V", false, "print each packet's field tree")
	fs.StringSliceVarP(&f.Protocols, "only-protocols", "O", nil, "print field trees, opening only these `PROTOCOLS`, such as rtp,iuup")
	fs.BoolVarP(&f.Hex, "hex", "x", false, "print each packet's octets")
	fs.StringArrayVarP(&f.Fields, "field", "e", nil, "print this `FIELD`, under -T fields or -T json")
	fs.StringArrayVarP(&f.Table, "field-option", "E", nil, "shape -T fields with `OPTION=VALUE`: "+dump.TableOptions)
	_ = cmd.RegisterFlagCompletionFunc("field", completeFilter) // the flag is there
	f.add(cmd)
	f.input.addLive(cmd)
	fs.Lookup("count").Usage = "stop after the capture's first `N` packets"
	return cmd
}

// lookAhead is how many packets past -c the analysis reads, so that the first ones are known for what they are.
const lookAhead = 250_000

func (a *app) dump(ctx context.Context, f *dumpFlags, args []string) error {
	if err := a.findCapture(&f.input, args); err != nil {
		return err
	}
	sel, err := f.picked()
	if err != nil {
		return err
	}
	p, err := dump.New(f.Options)
	if err != nil {
		return err
	}
	last := f.input.Count
	if last > 0 && len(f.input.Paths) > 0 {
		f.input.Count = max(last+lookAhead, last) // the sum may overflow
	}
	return a.withPackets(ctx, &f.packetFlags, true, func(ctx context.Context, s *browse.Session) error {
		return a.writeOutput("", func(w io.Writer) error { return dump.Write(ctx, w, p, s, browse.Walk{Selection: *sel, Last: last}) })
	})
}

func (a *app) fieldsCommand() *cobra.Command {
	format := render.Text
	cmd := &cobra.Command{
		Use:   "fields [PROTOCOL | FIELD | WORD]",
		Short: "List the fields that filters and -e can name",
		Long: `List the display fields: all, those of a protocol, or those whose name or title holds a word.
One field is shown with the names of its values. Where a name holds a 0, as in iuup.rfci.0.flow.0.len,
it stands for a numbered series.`,
		Example:           "  uplens fields iuup\n  uplens fields amr.nb.toc.ft\n  uplens fields crc",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFilter,
		RunE: func(_ *cobra.Command, args []string) error {
			return a.writeOutput("", func(w io.Writer) error { return inspect.Fields.List(w, strings.Join(args, ""), format == render.JSON) })
		},
	}
	addChoice(cmd, &format, "format", "the form of the list", render.Text, render.JSON)
	return cmd
}

func completeFilter(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	start, list := filter.Complete(typed, inspect.Fields)
	for _, s := range list {
		words = append(words, cobra.CompletionWithDesc(typed[:start]+s.Text, s.Title))
	}
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
