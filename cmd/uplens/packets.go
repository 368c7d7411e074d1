package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/view/browse"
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

func completeFilter(_ *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	start, list := filter.Complete(typed, inspect.Fields)
	for _, s := range list {
		words = append(words, cobra.CompletionWithDesc(typed[:start]+s.Text, s.Title))
	}
	return words, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
