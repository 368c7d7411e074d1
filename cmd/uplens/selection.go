package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"uplens/internal/analysis/options"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

// selectionFlags narrow a report to some streams or calls: those that are named, as far as the query finds them.
type selectionFlags struct {
	streams, calls []int
	query          report.Query
}

func (f *selectionFlags) add(cmd *cobra.Command) {
	fs := cmd.Flags()
	fs.IntSliceVar(&f.streams, "stream", nil, "only the streams with these `IDS`, such as 1,2")
	fs.IntSliceVar(&f.calls, "call", nil, "only the calls with these `IDS`")
	fs.Func("party", "only the calls with this `TEXT` in a number, URI, IMSI or Call-ID", func(text string) error {
		if f.query.Party = strings.TrimSpace(text); f.query.Party == "" {
			return errors.New("name a part of a number, URI, IMSI or Call-ID")
		}
		return nil
	})
	fs.Func("host", "only the calls whose media or signalling this `SELECTOR` picks", func(text string) (err error) {
		f.query.Host, err = options.ParseSelector(text)
		return err
	})
	moment := func(m *report.Moment) func(string) error {
		return func(text string) (err error) {
			*m, err = report.ParseMoment(text)
			return err
		}
	}
	fs.Func("at", "only the calls in progress in the minute or the second of this `TIME`, such as 10:02 (UTC) or 11:02+01:00", moment(&f.query.At))
	fs.Func("since", "only the calls in progress at or after this `TIME`: 22:13:54 (UTC), RFC 3339, or seconds from the start", moment(&f.query.Since))
	fs.Func("until", "only the calls in progress at or before this `TIME`", moment(&f.query.Until))
}

func (f *selectionFlags) given() bool { return f.namesIDs() || !f.query.IsZero() }

func (f *selectionFlags) namesIDs() bool { return len(f.streams)+len(f.calls) > 0 }

// ids returns what --stream and --call name.
func (f *selectionFlags) ids() ([]report.StreamID, []report.CallID) {
	return asIDs[report.StreamID](f.streams), asIDs[report.CallID](f.calls)
}

// find returns what all the flags select in a report. It fails if that is nothing, or if the report lacks an ID.
func (f *selectionFlags) find(r *report.Report) (streams []report.StreamID, calls []report.CallID, err error) {
	streams, calls = f.ids()
	if err := r.CheckIDs(streams, calls); err != nil || f.query.IsZero() {
		return streams, calls, err
	}
	if f.namesIDs() {
		streams = slices.DeleteFunc(streams, func(id report.StreamID) bool { return !f.query.MatchesStream(r, r.Stream(id)) })
		calls = slices.DeleteFunc(calls, func(id report.CallID) bool { return !f.query.MatchesCall(r, r.Call(id)) })
	} else {
		streams, calls = f.query.Find(r)
	}
	if len(streams)+len(calls) == 0 {
		return nil, nil, f.noMatch(r)
	}
	return streams, calls, nil
}

func (f *selectionFlags) narrow(r *report.Report) error {
	streams, calls, err := f.find(r)
	if err != nil {
		return err
	}
	return r.Narrow(streams, calls)
}

// noMatch says what was asked, and what the capture has instead.
func (f *selectionFlags) noMatch(r *report.Report) error {
	in := &r.Input
	return fmt.Errorf("nothing in %s matches %s: it has %s and %s, from %s to %s UTC", in.Name, f,
		words.Count(len(r.Calls), "call"), words.Count(len(r.Streams), "stream"), in.TimeAt(0).Format(time.DateTime), in.TimeAt(in.Duration).Format(time.DateTime))
}

// String repeats the flags that were given.
func (f *selectionFlags) String() string {
	var flags []string
	add := func(given bool, format string, value any) {
		if given {
			flags = append(flags, fmt.Sprintf(format, value))
		}
	}
	q := &f.query
	add(len(f.streams) > 0, "--stream %s", strings.Join(names(f.streams), ","))
	add(len(f.calls) > 0, "--call %s", strings.Join(names(f.calls), ","))
	add(q.Party != "", "--party %q", q.Party)
	add(q.Host != nil, "--host %v", q.Host)
	add(!q.At.IsZero(), "--at %v", q.At)
	add(!q.Since.IsZero(), "--since %v", q.Since)
	add(!q.Until.IsZero(), "--until %v", q.Until)
	return strings.Join(flags, " ")
}

func asIDs[T ~int](numbers []int) []T {
	ids := make([]T, len(numbers))
	for i, n := range numbers {
		ids[i] = T(n)
	}
	return ids
}
