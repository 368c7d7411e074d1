package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is set for a release with -ldflags "-X main.version=1.2.3".
var version string

func versionText() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (a *app) rootCommand() *cobra.Command {
	flags := newCheckFlags()
	root := &cobra.Command{
		Use:   "uplens [FILE]",
		Short: "Dissect and check the voice user plane of mobile networks",
		Long: `uplens says what the listener heard, and which box caused it. It finds the voice streams in a capture
(Iu UP, Nb UP, AoIP, Abis, Osmux, AMR, AMR-WB, EVS, GSM FR, EFR and HR, PCM, CSData) and holds them
to TS 26.102, TS 48.103 and the RFCs. An ordinary capture needs no flag.

With a file or an interface it opens the terminal UI. Without a terminal it prints the check report.
With a flag of tshark's, such as -Y, -V, -T, -t, -n, -q, -d or -z, it is "uplens dump".`,
		Example: `  uplens call.pcap                             browse a capture
  uplens check call.pcap                       print what is wrong with it
  uplens calls trunk.pcap --at 10:02           say what was heard in that minute (UTC)
  uplens ticket trunk.pcap --call 7 -o 7.zip   pack that call for a vendor
  uplens -r call.pcap -q -z rtp,streams        as in tshark
  uplens -i eth0 -f udp                        watch an interface
  ssh host tcpdump -U -w - udp | uplens -      watch another host`,
		Version:                    versionText(),
		Args:                       cobra.ArbitraryArgs,
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && cmd.Flags().NFlag() == 0 {
				fmt.Fprint(a.stderr, cmd.UsageString())
				return exitTrouble
			}
			if err := mistypedCommand(cmd, args); err != nil {
				return err
			}
			return a.browse(cmd.Context(), flags, args)
		},
	}
	flags.input.addFiles(root)
	flags.input.addLive(root)
	flags.input.addSave(root)
	flags.analysis.add(root)
	root.Flags().Bool("version", false, "print the version") // without the -v that cobra would give it
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(a.checkCommand(), a.streamsCommand(), a.callsCommand(), a.nodesCommand(), a.diffCommand(),
		a.dumpCommand(), a.extractCommand(), a.audioCommand(), a.ticketCommand(),
		a.decodeCommand(), a.fieldsCommand(), a.rulesCommand(), manualCommand(), a.monitorCommand(), a.fleetCommand())
	return root
}

// mistypedCommand tells "uplens chek FILE" from a file that is missing.
func mistypedCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 || args[0] == "-" {
		return nil
	}
	_, missing := os.Lstat(args[0])
	if near := root.SuggestionsFor(args[0]); missing != nil && len(near) > 0 {
		return fmt.Errorf("%q is neither a file nor a command: did you mean %q?", args[0], near[0])
	}
	return nil
}
