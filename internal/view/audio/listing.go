package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"uplens/dissect"
	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
)

// Listing is what became of each stream of a report.
type Listing struct {
	streams []*report.Stream
	files   []File
	failed  map[report.StreamID]bool
}

// WriteAll writes every stream of a report. As WAV, the named calls come out in stereo, and their streams
// by themselves only if they are named too. It goes on where only sox is missing, and stops at any other failure.
func (r *Recorder) WriteAll(ctx context.Context, of *report.Report, format Format, named []report.StreamID, calls []report.CallID) (l Listing, err error) {
	l = Listing{streams: of.Streams, failed: map[report.StreamID]bool{}}
	write := func(streams []*report.Stream, export func() ([]File, error)) {
		failure := err
		if err == nil || errors.Is(err, ErrNoSox) {
			var written []File
			if failure = ctx.Err(); failure == nil {
				written, failure = export()
			}
			l.files, err = append(l.files, written...), cmp.Or(failure, err)
		}
		for _, s := range streams {
			l.failed[s.ID] = failure != nil
		}
	}
	onlyInStereo := map[report.StreamID]bool{}
	for _, c := range of.Calls {
		if format != WAV || !slices.Contains(calls, c.ID) {
			continue
		}
		var streams []*report.Stream
		for _, id := range c.Streams {
			if s := of.Stream(id); s != nil {
				streams, onlyInStereo[id] = append(streams, s), !slices.Contains(named, id)
			}
		}
		write(streams, func() ([]File, error) { return r.Call(ctx, c.ID, streams) })
	}
	for i, s := range of.Streams {
		if !onlyInStereo[s.ID] {
			write(of.Streams[i:i+1], func() ([]File, error) { return r.Stream(ctx, s, format) })
		}
	}
	switch {
	case errors.Is(err, ErrNoSox):
		err = ErrNoSox
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	return l, err
}

// Print writes a row for each stream in each file, and for each stream that has no file.
func (l Listing) Print(w io.Writer) error {
	places := map[report.StreamID][]string{}
	for _, file := range l.files {
		length := "-"
		if file.Duration > 0 {
			length = fmt.Sprintf("%.2f s", file.Duration.Seconds())
		}
		for channel, held := range file.Streams {
			place := length + "\t" + plaintext.Line(file.Path)
			if len(file.Streams) > 1 {
				place += [...]string{" (left)", " (right)"}[channel]
			}
			for _, s := range held {
				places[s.ID] = append(places[s.ID], place)
			}
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "STREAM\tSOURCE\tDESTINATION\tFORMAT\tDTMF\tLENGTH\tFILE")
	for _, s := range l.streams {
		rows := places[s.ID]
		if len(rows) == 0 {
			rows = []string{"-\tnone: " + whyNoFile(s, l.failed[s.ID])}
		}
		for _, place := range rows {
			fmt.Fprintf(table, "%d\t%v\t%v\t%v\t%s\t%s\n", s.ID, circuit.Source(s.Src), circuit.Destination(s.Dst), s.Format, cmp.Or(s.DTMF, "-"), place)
		}
	}
	return table.Flush()
}

func whyNoFile(s *report.Stream, failed bool) string {
	switch {
	case failed:
		return "it could not be written"
	case s.Format == dissect.Other && s.WhyUndecoded() != "":
		return "it is " + s.WhyUndecoded()
	case s.Format == dissect.Other:
		return "its codec is unknown"
	case s.Frames.Unreadable > 0 || s.Frames.Speech+s.Frames.Data > 0:
		return "damage or the snap length hides its frames"
	}
	return "it carries no speech"
}
