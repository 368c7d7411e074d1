package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
	"uplens/internal/view/audio"
)

type audioFlags struct {
	input     inputFlags
	analysis  analysisFlags
	selection selectionFlags
	dir       string
	format    audio.Format
}

func (a *app) audioCommand() *cobra.Command {
	f := &audioFlags{format: audio.Native}
	cmd := &cobra.Command{
		Use:   "audio FILE -o DIR",
		Short: "Write each stream as a sound file",
		Long: `Write each stream to DIR as stream-ID.amr, .awb, .gsm, .alaw or .ulaw: in order, without copies,
and with pauses and losses at their true length. GSM HR and data come out as raw octets.

--format wav decodes G.711 itself, and AMR, AMR-WB, GSM FR and EFR through the program sox.
--call writes both directions in stereo, as call-ID.wav, unless --format native is given.

` + selectorHelp,
		Example: `  uplens audio call.pcap -o sounds
  uplens audio call.pcap -o sounds --stream 2 --format wav
  uplens audio trunk.pcap -o sounds --call 17`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(f.selection.calls) > 0 && !cmd.Flags().Changed("format") {
				f.format = audio.WAV
			}
			return a.audio(cmd.Context(), f, args)
		},
	}
	cmd.Flags().StringVarP(&f.dir, "output", "o", "", "write to the folder `DIR`, which is made if need be")
	_ = cmd.MarkFlagDirname("output") // the flag is there
	addChoice(cmd, &f.format, "format", "the form of the files", audio.Native, audio.WAV)
	f.selection.add(cmd)
	f.analysis.add(cmd)
	f.input.addFiles(cmd)
	f.input.addLive(cmd)
	f.input.addCount(cmd)
	return cmd
}

func (a *app) audio(ctx context.Context, f *audioFlags, args []string) error {
	paths, err := a.capturePaths(&f.input, args)
	if err != nil {
		return err
	}
	if isStdout(f.dir) {
		return errors.New("name the folder to write to with -o")
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	opts := f.analysis.engineOptions(cfg)
	// A first reading finds the chosen streams, so that the rest of a large file is not spooled.
	var chosen []*report.Stream
	if f.selection.given() && len(paths) > 0 && !slices.Contains(paths, "-") && !slices.ContainsFunc(paths, isSpecial) {
		in, err := a.openPaths(ctx, &f.input, paths)
		if err != nil {
			return err
		}
		r, err := a.analyseSelection(ctx, f, paths, in, opts)
		if err != nil {
			return err
		}
		chosen = r.Streams
	}
	in, err := a.openPaths(ctx, &f.input, paths)
	if err != nil {
		return err
	}
	recorder, err := audio.NewRecorder(f.dir)
	if err != nil {
		in.Source.Close()
		return err
	}
	defer recorder.Close()
	opts.NewTap = recorder.Taps(chosen...)
	r, err := a.analyseSelection(ctx, f, paths, in, opts)
	switch {
	case err != nil:
		return err
	case len(r.Streams) == 0:
		a.notice(`no RTP stream in %s; "uplens check" says what it does hold`, r.Input.Name)
		return exitNoVoice
	case r.Input.Truncated:
		a.notice("%s is cut short or damaged; it was read up to packet %d", r.Input.Name, r.Input.Packets)
	}
	if in.Endless {
		ctx = context.WithoutCancel(ctx) // Ctrl-C has only ended the capture
	}
	files, failed, err := writeAudio(ctx, recorder, r, f)
	return errors.Join(err, a.writeOutput("", func(w io.Writer) error { return listAudio(w, r.Streams, files, failed) }))
}

func (a *app) analyseSelection(ctx context.Context, f *audioFlags, paths []string, in *input, opts engine.Options) (*report.Report, error) {
	e, progress := engine.New(opts), a.showProgress(paths)
	defer progress.stop()
	progress.watch(e, in)
	r, err := analyse(ctx, e, in)
	if err != nil {
		return nil, err
	}
	return r, f.selection.narrow(r)
}

// writeAudio goes on where only sox is missing, and stops at any other failure.
// Failed holds the streams that were not written for either reason.
func writeAudio(ctx context.Context, recorder *audio.Recorder, r *report.Report, f *audioFlags) (files []audio.File, failed map[report.StreamID]bool, err error) {
	failed = map[report.StreamID]bool{}
	write := func(streams []*report.Stream, export func() ([]audio.File, error)) {
		failure := err
		if err == nil || errors.Is(err, audio.ErrNoSox) {
			var written []audio.File
			if failure = ctx.Err(); failure == nil {
				written, failure = export()
			}
			files, err = append(files, written...), cmp.Or(failure, err)
		}
		for _, s := range streams {
			failed[s.ID] = failure != nil
		}
	}
	inStereo := map[report.StreamID]bool{}
	for _, c := range r.Calls {
		if f.format != audio.WAV || !slices.Contains(f.selection.calls, int(c.ID)) {
			continue
		}
		var streams []*report.Stream
		for _, id := range c.Streams {
			if s := r.Stream(id); s != nil {
				streams, inStereo[id] = append(streams, s), !slices.Contains(f.selection.streams, int(id))
			}
		}
		write(streams, func() ([]audio.File, error) { return recorder.Call(ctx, c.ID, streams) })
	}
	for i, s := range r.Streams {
		if !inStereo[s.ID] {
			write(r.Streams[i:i+1], func() ([]audio.File, error) { return recorder.Stream(ctx, s, f.format) })
		}
	}
	switch {
	case errors.Is(err, audio.ErrNoSox):
		err = audio.ErrNoSox
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	return files, failed, err
}

// listAudio prints a row for each stream in each file, and for each stream that has no file.
func listAudio(w io.Writer, streams []*report.Stream, files []audio.File, failed map[report.StreamID]bool) error {
	places := map[report.StreamID][]string{}
	for _, file := range files {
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
	for _, s := range streams {
		rows := places[s.ID]
		if len(rows) == 0 {
			rows = []string{"-\tnone: " + whyNoFile(s, failed[s.ID])}
		}
		for _, place := range rows {
			fmt.Fprintf(table, "%d\t%v\t%v\t%v\t%s\t%s\n", s.ID, s.Src, s.Dst, s.Format, cmp.Or(s.DTMF, "-"), place)
		}
	}
	return table.Flush()
}

func whyNoFile(s *report.Stream, failed bool) string {
	switch {
	case failed:
		return "it could not be written"
	case s.Format == dissect.Other:
		return "its codec is unknown"
	case s.Frames.Unreadable > 0 || s.Frames.Speech+s.Frames.Data > 0:
		return "damage or the snap length hides its frames"
	}
	return "it carries no speech"
}
