package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"uplens/internal/report"
	"uplens/internal/view/audio"
)

type audioFlags struct {
	captureFlags
	dir    string
	format audio.Format
}

func (a *app) audioCommand() *cobra.Command {
	f := &audioFlags{format: audio.Native}
	cmd := &cobra.Command{
		Use:   "audio FILE -o DIR",
		Short: "Write each stream as a sound file",
		Long: `Write each stream to DIR as stream-ID.amr, .awb, .evs, .gsm, .alaw or .ulaw: in order, without copies,
and with pauses and losses at their true length. GSM HR and data come out as raw octets.

--format wav decodes G.711 itself, and AMR, AMR-WB, GSM FR and EFR through the program sox.
--call and --party write both directions in stereo, as call-ID.wav, unless --format native is given.

` + selectorHelp,
		Example: `  uplens audio call.pcap -o sounds
  uplens audio call.pcap -o sounds --stream 2 --format wav
  uplens audio trunk.pcap -o sounds --call 17`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if wholeCalls := len(f.selection.calls) > 0 || f.selection.query.Party != ""; wholeCalls && !cmd.Flags().Changed("format") {
				f.format = audio.WAV
			}
			return a.audio(cmd.Context(), f, args)
		},
	}
	a.addSoleOutput(cmd, &f.dir, "write to the folder `DIR`, which is made if need be")
	_ = cmd.MarkFlagDirname("output") // the flag is there
	addChoice(cmd, &f.format, "format", "the form of the files", audio.Native, audio.WAV)
	f.add(cmd)
	f.input.addLive(cmd)
	return cmd
}

func (a *app) audio(ctx context.Context, f *audioFlags, args []string) error {
	if err := a.findCapture(&f.input, args); err != nil {
		return err
	}
	if isStdout(f.dir) {
		return errors.New("name the folder to write to with -o")
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	c := a.newChecker(cfg, &f.analysis)
	// A first reading finds the chosen streams, so that the rest of a large file is not spooled.
	var chosen []*report.Stream
	if f.selection.given() && f.input.CanReread() {
		in, err := f.input.Open(ctx)
		if err != nil {
			return err
		}
		first := a.judge(ctx, c, in)
		if err := cmp.Or(first.Err, f.selection.narrow(first.Report)); err != nil {
			return err
		}
		chosen = first.Report.Streams
	}
	in, err := f.input.Open(ctx)
	if err != nil {
		return err
	}
	recorder, err := audio.NewRecorder(f.dir)
	if err != nil {
		in.Source.Close()
		return err
	}
	defer recorder.Close()
	c.Engine.NewTap = recorder.Taps(chosen...)
	res := a.judge(ctx, c, in)
	r := res.Report
	streams, calls, err := f.selection.find(r)
	if err := cmp.Or(res.Err, err, r.Narrow(streams, calls)); err != nil {
		return err
	}
	if len(r.Streams) == 0 {
		return a.noStream(r)
	}
	a.noteCut(r)
	if in.Endless {
		ctx = context.WithoutCancel(ctx) // Ctrl-C has only ended the capture
	}
	listing, err := recorder.WriteAll(ctx, r, f.format, streams, calls)
	return errors.Join(err, a.writeOutput("", listing.Print))
}
