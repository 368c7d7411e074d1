package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"uplens/internal/view/browse"
)

func (a *app) extractCommand() *cobra.Command {
	var flags packetFlags
	var path string
	cmd := &cobra.Command{
		Use:   "extract FILE -w OUT.pcapng",
		Short: "Write a stream, a call or a filter's packets, with findings as comments",
		Long: `Write some packets of a capture as pcapng. Each finding becomes a comment on its packet, which
Wireshark shows and finds with the filter frame.comment. Without a selection, all packets are written.

A call comes with its signalling and its RTCP. A multiplexed datagram is written whole, so it brings
the PDUs of other streams along. -Y narrows --stream and --call further.

` + selectorHelp,
		Example: `  uplens extract trunk.pcap --call 17 -w call.pcapng
  uplens extract trunk.pcap -Y 'ip.addr == 10.1.0.0/16 && uplens.rule' -w faults.pcapng
  uplens extract call.pcap -w - | wireshark -k -i -`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.extract(cmd.Context(), &flags, path, args) },
	}
	cmd.Flags().StringVarP(&path, "write", "w", "", "the pcapng `FILE` to write, or - for standard output")
	flags.add(cmd)
	return cmd
}

func (a *app) extract(ctx context.Context, f *packetFlags, path string, args []string) error {
	switch err := a.findCapture(&f.input, args); {
	case err != nil:
		return err
	case path == "":
		return errors.New("name the file to write with -w")
	case path == "-" && terminalWidth(a.stdout) > 0:
		return errors.New("standard output is a terminal: name a file with -w, or pipe it")
	}
	sel, err := f.picked()
	if err != nil {
		return err
	}
	if err := checkOutput(path, f.input.Paths, f.analysis.config); err != nil {
		return err
	}
	return a.withPackets(ctx, f, false, func(ctx context.Context, s *browse.Session) error {
		if isStdout(path) {
			return a.writeOutput(path, func(w io.Writer) error {
				_, err := s.Extract(ctx, *sel, w)
				return err
			})
		}
		packets, err := s.Save(ctx, *sel, path)
		if err == nil {
			a.notice("wrote %d of %d packets to %s", packets, s.State().Read, path)
		}
		return err
	})
}
