package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"uplens/internal/sys/safefile"
)

// manualCommand serves the packaging. It writes the roff itself, as cobra's generator would
// add two Markdown libraries to the program.
func manualCommand() *cobra.Command {
	return &cobra.Command{
		Use: "manual DIR", Short: "Write the man pages into a folder", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, c := range append(listed(cmd.Root()), cmd.Root()) {
				err := safefile.Write(filepath.Join(args[0], pageName(c)+".1"), 0o666, func(w io.Writer) error {
					writeManPage(w, c)
					return nil
				})
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
}

// listed returns the subcommands that the help shows.
func listed(cmd *cobra.Command) []*cobra.Command {
	return slices.DeleteFunc(slices.Clone(cmd.Commands()), func(c *cobra.Command) bool { return !c.IsAvailableCommand() })
}

func pageName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`, "\n.", "\n\\&.")

// roff escapes text, so that it shows as written and can be pasted into a shell.
func roff(text string) string { return roffEscapes.Replace("\n" + text)[1:] }

func writeManPage(w io.Writer, cmd *cobra.Command) {
	fmt.Fprintf(w, ".\\\" -*- coding: utf-8 -*-\n.TH %s 1 \"\" \"uplens %s\"\n.nh\n.ad l\n", roff(strings.ToUpper(pageName(cmd))), cmd.Root().Version)
	fmt.Fprintf(w, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n%s\n.SH DESCRIPTION\n", roff(pageName(cmd)), roff(cmd.Short), roff(cmd.UseLine()))
	for paragraph := range strings.SplitSeq(strings.TrimSpace(cmd.Long), "\n\n") {
		if strings.Contains("\n"+paragraph, "\n ") { // laid out by hand
			fmt.Fprintf(w, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		} else {
			fmt.Fprintf(w, ".PP\n%s\n", roff(paragraph))
		}
	}
	if commands := listed(cmd); len(commands) > 0 {
		fmt.Fprintln(w, ".SH COMMANDS")
		for _, c := range commands {
			if cmd.HasParent() {
				fmt.Fprintf(w, ".TP\n.B %s\n%s\n", roff(c.Name()), roff(c.Short))
			} else {
				fmt.Fprintf(w, ".TP\n.BR %s (1)\n%s\n", roff(pageName(c)), roff(c.Short))
			}
		}
	}
	cmd.InitDefaultHelpFlag()
	fmt.Fprintln(w, ".SH OPTIONS")
	cmd.Flags().VisitAll(func(f *pflag.Flag) { writeManOption(w, f) })
	if cmd.Example != "" {
		fmt.Fprintf(w, ".SH EXAMPLES\n.nf\n%s\n.fi\n", roff(strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n")[1:]))
	}
	if cmd.HasParent() {
		fmt.Fprintln(w, ".SH SEE ALSO\n.BR uplens (1)")
		return
	}
	fmt.Fprintf(w, `.SH EXIT STATUS
.IP %d
Nothing was found at or above the severity that fails a check.
.IP %d
There are findings.
.IP %d
Wrong usage, or unreadable input.
.IP %d
No RTP stream was found.
.SH FILES
.TP
.I /usr/share/doc/uplens
The manual and the sample captures, where the Debian package is installed.
`, exitClean, exitFindings, exitTrouble, exitNoVoice)
}

func writeManOption(w io.Writer, f *pflag.Flag) {
	if f.Hidden {
		return
	}
	value, usage := pflag.UnquoteUsage(f)
	name := "--" + f.Name
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	switch f.DefValue {
	case "", "0", "0s", "false", "[]":
	default:
		usage += " (default " + f.DefValue + ")"
	}
	fmt.Fprintf(w, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(name), roff(value), roff(usage))
}
