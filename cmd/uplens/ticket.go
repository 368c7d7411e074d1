package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"uplens/internal/view/browse"
	"uplens/internal/view/ticket"
)

type ticketFlags struct {
	packetFlags
	path      string
	anonymise bool
}

func (a *app) ticketCommand() *cobra.Command {
	f := &ticketFlags{}
	cmd := &cobra.Command{
		Use:   "ticket FILE -o FILE.zip",
		Short: "Write all that a vendor needs for some calls as one zip",
		Long: `Write one zip for the chosen calls: a summary, the HTML and JSON reports, a pcapng that gives the
same findings under its own frame numbers, and the audio before and after each node at which a fault
begins. The summary has the program's version and the capture's SHA-256.

A stream brings its call, its other direction and the far side of each gateway along. Without a
selection, the ticket holds the whole capture.

--anonymise writes every packet anew, with stand-ins for numbers, identities and addresses, without
keys, and with noise for speech. What it cannot rewrite safely is left out and counted. It checks the
result, and says so if a finding was lost.

` + selectorHelp,
		Example: `  uplens ticket trunk.pcap --call 17 -o call-17.zip
  uplens ticket trunk.pcap --party 5550107 --since 22:13 --until 22:15 --anonymise -o complaint.zip`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.ticket(cmd.Context(), f, args) },
	}
	a.addSoleOutput(cmd, &f.path, "the zip `FILE` to write")
	cmd.Flags().BoolVar(&f.anonymise, "anonymise", false, "replace numbers, identities and addresses, and remove keys and speech")
	f.captureFlags.add(cmd)
	return cmd
}

func (a *app) ticket(ctx context.Context, f *ticketFlags, args []string) error {
	if err := a.findCapture(&f.input, args); err != nil {
		return err
	}
	if isStdout(f.path) {
		return errors.New("name the zip file to write with -o")
	}
	if err := checkOutput(f.path, f.input.Paths, f.analysis.config); err != nil {
		return err
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	return a.withPackets(ctx, &f.packetFlags, false, func(ctx context.Context, s *browse.Session) error {
		if r := s.State().Report; len(r.Streams)+len(r.Calls) == 0 {
			return a.noStream(r)
		}
		opts := ticket.Options{Config: cfg, Files: f.input.Paths, Version: versionText(), Anonymise: f.anonymise}
		opts.Streams, opts.Calls = f.packets.Streams, f.packets.Calls
		result, err := ticket.Save(ctx, s, f.path, opts)
		if err != nil {
			return err
		}
		a.notice("wrote %s: %v", f.path, result)
		for _, note := range result.Notes {
			a.notice("%s", note)
		}
		return nil
	})
}
