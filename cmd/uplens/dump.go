package main

import (
	"cmp"
	"context"
	"io"
	"sync"

	"github.com/spf13/cobra"

	"uplens/internal/view/browse"
	"uplens/internal/view/dump"
)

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
