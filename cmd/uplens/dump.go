package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/internal/view/filter"
	"uplens/internal/view/inspect"
)

// packetFlags are those of the commands that pick packets from a capture.
type packetFlags struct {
	input     inputFlags
	analysis  analysisFlags
	selection selectionFlags
	filter    string
}

func (f *packetFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.filter, "display-filter", "Y", "", "only the packets that match this `FILTER`")
	_ = cmd.RegisterFlagCompletionFunc("display-filter", completeFilter) // the flag is there
	f.selection.add(cmd)
	f.analysis.add(cmd)
	f.input.addFiles(cmd)
}

func (f *packetFlags) picked() (browse.Selection, error) {
	sel := browse.Selection{
		Streams: asIDs[report.StreamID](f.selection.streams), Calls: asIDs[report.CallID](f.selection.calls), Filter: f.filter,
	}
	if fault, ok := errors.AsType[*filter.Error](sel.Check()); ok {
		return sel, fmt.Errorf("the filter is wrong at %w\n  %s", fault, strings.ReplaceAll(fault.Picture(), "\n", "\n  "))
	}
	return sel, nil
}

// withPackets opens the input and runs use on it. Ctrl-C ends an endless input, and anything else at once.
// With early, use starts on an endless input before the analysis is done.
func (a *app) withPackets(ctx context.Context, f *packetFlags, paths []string, early bool, use func(context.Context, *browse.Session) error) error {
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	reading, stop := context.WithCancel(ctx)
	defer stop()
	in, err := a.openPaths(reading, &f.input, paths)
	if err != nil {
		return err
	}
	if in.Endless {
		ctx = context.WithoutCancel(ctx)
	}
	if in.Live {
		a.notice("capturing on %s; Ctrl-C stops", in.Name)
	}
	early = early && in.Endless
	s := browse.Open(in.Source, browse.Options{
		Name: in.Name, Analysis: cfg.Analysis, Workers: f.analysis.workers, Ring: in.Live, Stop: stop, Batch: !early,
	})
	if !early {
		err = f.checkIDs(s.Wait(ctx))
	}
	if err == nil && ctx.Err() == nil {
		err = use(ctx, s)
	}
	st := s.State()
	if err == nil && early {
		err = f.checkIDs(st)
	}
	if closeErr := s.Close(); ctx.Err() != nil {
		return errors.New("interrupted")
	} else if err == nil {
		err = errors.Join(st.Err, closeErr)
	}
	a.noteGaps(in.Name, &st)
	return err
}

// checkIDs refuses a stream or a call that the final report lacks.
func (f *packetFlags) checkIDs(st browse.State) error {
	if !st.Done {
		return nil
	}
	// Narrow rearranges the lists that it is given.
	r := report.Report{Input: st.Report.Input}
	r.Streams, r.Calls = append(r.Streams, st.Report.Streams...), append(r.Calls, st.Report.Calls...)
	return f.selection.narrow(&r)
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

type dumpStyle string

const (
	dumpText   dumpStyle = "text"
	dumpFields dumpStyle = "fields"
	dumpJSON   dumpStyle = "json"
)

type dumpFlags struct {
	packetFlags
	style          dumpStyle
	tree, hex      bool
	protocols      []string
	fields, format []string
}

func (a *app) dumpCommand() *cobra.Command {
	f := &dumpFlags{style: dumpText}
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
	fs := cmd.Flags()
	addChoice(cmd, &f.style, "format", "what to print", dumpText, dumpFields, dumpJSON)
	style := *fs.Lookup("format")
	style.Name, style.Shorthand, style.Usage = "type", "T", "the same as --format"
	fs.AddFlag(&style)
	complete(cmd, "type", names([]dumpStyle{dumpText, dumpFields, dumpJSON}))
	fs.BoolVarP(&f.tree, "tree", "V", false, "print each packet's field tree")
	fs.StringSliceVarP(&f.protocols, "only-protocols", "O", nil, "print field trees, opening only these `PROTOCOLS`, such as rtp,iuup")
	fs.BoolVarP(&f.hex, "hex", "x", false, "print each packet's octets")
	fs.StringArrayVarP(&f.fields, "field", "e", nil, "print this `FIELD`, under -T fields or -T json")
	fs.StringArrayVarP(&f.format, "field-option", "E", nil, "shape -T fields with `OPTION=VALUE`: "+tableOptions)
	_ = cmd.RegisterFlagCompletionFunc("field", completeFilter) // the flag is there
	f.add(cmd)
	f.input.addLive(cmd)
	f.input.addCount(cmd)
	fs.Lookup("count").Usage = "stop after the capture's first `N` packets"
	return cmd
}

// printer turns packets into text.
type printer interface {
	begin(dst []byte) []byte
	packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte
	end(dst []byte) []byte
}

// lookAhead is how many packets past -c the analysis reads, so that the first ones are known for what they are.
const lookAhead = 250_000

func (a *app) dump(ctx context.Context, f *dumpFlags, args []string) error {
	paths, err := a.capturePaths(&f.input, args)
	if err != nil {
		return err
	}
	walk := browse.Walk{Last: f.input.count}
	if walk.Selection, err = f.picked(); err != nil {
		return err
	}
	p, err := f.printer(&walk)
	if err != nil {
		return err
	}
	if f.input.count > 0 && len(paths) > 0 {
		f.input.count = max(f.input.count+lookAhead, f.input.count)
	}
	return a.withPackets(ctx, &f.packetFlags, paths, true, func(ctx context.Context, s *browse.Session) error {
		return a.writeOutput("", func(out io.Writer) error {
			w := bufio.NewWriterSize(out, 64<<10) // out itself, if that is one
			_, _ = w.Write(p.begin(nil))          // a failure stays with w
			walk.Pause = w.Flush
			walk.Visit = func(r *inspect.Reader, only inspect.Only) error {
				_, err := w.Write(p.packet(w.AvailableBuffer(), r, only))
				return err
			}
			err := s.Walk(ctx, walk)
			_, _ = w.Write(p.end(nil))
			return errors.Join(err, w.Flush())
		})
	})
}

// printer checks the flags, and tells the walk which fields they call for.
func (f *dumpFlags) printer(walk *browse.Walk) (printer, error) {
	switch {
	case f.style == dumpText && len(f.fields)+len(f.format) > 0:
		return nil, errors.New("-e and -E need -T fields")
	case f.style == dumpText:
		return newTextPrinter(f)
	case f.hex || len(f.protocols) > 0:
		return nil, fmt.Errorf("-x and -O do not go with -T %s", f.style)
	case f.style == dumpFields && len(f.fields) == 0:
		return nil, errors.New("-T fields needs at least one -e FIELD")
	}
	chosen, err := chooseFields(f.fields)
	if err != nil {
		return nil, err
	}
	if walk.Fields = chosen.set; f.style == dumpJSON {
		return &jsonPrinter{chosenFields: chosen}, nil
	}
	return newTablePrinter(chosen, f.format)
}
