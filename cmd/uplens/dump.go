package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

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
	return sel, checkFilter(f.filter)
}

func checkFilter(text string) error {
	if fault, ok := errors.AsType[*filter.Error](browse.Selection{Filter: text}.Check()); ok {
		return fmt.Errorf("the filter is wrong at %w\n  %s", fault, strings.ReplaceAll(fault.Picture(), "\n", "\n  "))
	}
	return nil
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
	} else if st.Err != nil && errors.Is(err, browse.ErrNothing) {
		err = st.Err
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
	if err != nil && st.Err != nil { // what is missing may be in the part that was not read
		return st.Err
	}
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
	quiet      bool
	statistics []*dump.Statistic
	decodeAs   dump.DecodeAs
	needless   []preference
}

func (f *dumpFlags) addStatistic(text string) error {
	z, err := dump.NewStatistic(text)
	if err != nil {
		return err
	}
	f.statistics = append(f.statistics, z)
	return checkFilter(z.Filter)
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
that are read, not those that match, and -Y does not narrow the tables of -z, which take a filter of
their own. With any of tshark's flags, the word "dump" can be left out.

` + selectorHelp,
		Example: `  uplens dump call.pcap -Y 'uplens.severity >= warning'
  uplens dump call.pcap -Y 'frame.number == 131' -V -x
  uplens dump call.pcap --stream 2 -T fields -e rtp.seq -e uplens.mode -E header=y
  uplens -r call.pcap -t ad -d udp.port==4000,rtp -d rtp.pt==96,amr
  uplens -r call.pcap -q -z rtp,streams -z expert,warn`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.dump(cmd.Context(), f, args) },
	}
	fs, styles := cmd.Flags(), []dump.Style{dump.Text, dump.Fields, dump.JSON, dump.EK}
	addChoice(cmd, &f.Style, "format", "what to print", styles...)
	style := *fs.Lookup("format")
	style.Name, style.Shorthand, style.Usage = "type", "T", "the same as --format"
	fs.AddFlag(&style)
	complete(cmd, "type", names(styles))
	fs.BoolVarP(&f.Tree, "tree", "V", false, "print each packet's field tree")
	fs.StringSliceVarP(&f.Protocols, "only-protocols", "O", nil, "print field trees, opening only these `PROTOCOLS`, such as rtp,iuup")
	fs.BoolVarP(&f.Hex, "hex", "x", false, "print each packet's octets")
	fs.StringArrayVarP(&f.Fields, "field", "e", nil, "print this `FIELD`, under -T fields, json or ek")
	fs.StringArrayVarP(&f.Table, "field-option", "E", nil, "shape -T fields with `OPTION=VALUE`: "+dump.TableOptions)
	fs.StringVarP(&f.Time, "time", "t", "r", "the `FORM` of the time: r from the start; a, ad, adoy local; u, ud, udoy UTC; e epoch; d, dd delta")
	complete(cmd, "time", dump.TimeForms)
	fs.BoolVarP(&f.quiet, "quiet", "q", false, "print no packets, only the tables of -z")
	fs.VarP(listValue(f.addStatistic), "statistics", "z", "end with a `TABLE`: rtp,streams[,FILTER] or expert[,error|warn|note][,FILTER]")
	complete(cmd, "statistics", []string{"rtp,streams", "expert"})
	decode := func(text string) error { return f.decodeAs.Add(text, &f.analysis.given) }
	fs.VarP(listValue(decode), "dissect", "d", "decode by tshark's `RULE`, such as udp.port==4000,rtp or rtp.pt==96,amr")
	f.addTsharkFlags(cmd)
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
	for _, needless := range f.needless {
		a.notice("%v", needless)
	}
	for _, rule := range f.decodeAs.Ignored {
		a.notice("-d %s has no effect: uplens takes such hints only for RTP, as udp.port==N,rtp and rtp.pt==N,FORMAT", rule)
	}
	last := f.input.Count
	if last > 0 && len(f.input.Paths) > 0 {
		f.input.Count = max(last+lookAhead, last) // the sum may overflow
	}
	return a.withPackets(ctx, &f.packetFlags, true, func(ctx context.Context, s *browse.Session) error {
		if err := f.decodeAs.Apply(ctx, s); err != nil {
			return err
		}
		return a.writeOutput("", func(w io.Writer) error { return f.write(ctx, w, p, s, browse.Walk{Selection: *sel, Last: last}) })
	})
}

// write prints the packets, and then the tables. These are counted meanwhile, as a live capture does not keep its packets.
func (f *dumpFlags) write(ctx context.Context, w io.Writer, p dump.Printer, s *browse.Session, walk browse.Walk) (err error) {
	counting, stop := context.WithCancel(ctx)
	defer stop()
	var counters sync.WaitGroup
	failures := make([]error, len(f.statistics))
	for i, z := range f.statistics {
		counters.Go(func() { failures[i] = z.Count(counting, s, walk) })
	}
	if f.quiet {
		s.Wait(ctx)
	} else if err = dump.Write(ctx, w, p, s, walk); err != nil {
		stop()
	}
	counters.Wait()
	if err != nil {
		return err
	}
	for _, z := range f.statistics {
		_, _ = w.Write(z.AppendTable(nil)) // writeOutput reports a failure
	}
	return cmp.Or(failures...)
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
