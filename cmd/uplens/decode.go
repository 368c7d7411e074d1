package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"uplens/dissect"
	"uplens/internal/view/dump"
	"uplens/internal/view/inspect"
)

func (a *app) decodeCommand() *cobra.Command {
	var format string
	var options dissect.Params
	cmd := &cobra.Command{
		Use:   "decode --as FORMAT HEX...",
		Short: "Show one payload or frame from a log as a field tree",
		Long: `Show one RTP payload or codec frame as a field tree. HEX may have spaces, colons, commas, 0x or \x
between its octets, or be the lines of a hex dump. With - it is read from standard input.

FORMAT is one of: ` + strings.Join(inspect.AloneFormats(), ", ") + `.
Under iuup, the length of a data PDU picks the codec.

Exit status: 0 the payload is sound; 1 it has a fault, which is named below the tree; 2 wrong usage.`,
		Example: `  uplens decode --as amr-oa f0 44 2a b1 68 3c 1e
  uplens decode --as iuup e1:11:51:ae:04:80`,
		RunE: func(_ *cobra.Command, args []string) error { return a.decode(format, options, args) },
	}
	fs := cmd.Flags()
	fs.StringVar(&format, "as", "", "the `FORMAT` of the payload")
	fs.BoolVar(&options.CRC, "crc", false, "octet-aligned AMR has frame CRCs")
	fs.BoolVar(&options.RobustSorting, "robust-sorting", false, "octet-aligned AMR has robust sorting")
	fs.BoolVar(&options.Interleaving, "interleaving", false, "octet-aligned AMR has interleaving")
	complete(cmd, "as", inspect.AloneFormats())
	return cmd
}

func (a *app) decode(format string, options dissect.Params, args []string) error {
	if format == "" {
		return errors.New("name the format with --as: one of " + strings.Join(inspect.AloneFormats(), ", "))
	}
	pasted := a.stdin
	if text := strings.Join(args, " "); text != "-" {
		pasted = strings.NewReader(text)
	}
	data, err := dump.ReadHex(pasted)
	if err != nil {
		return err
	}
	tree, faults, err := inspect.Alone(format, options, data)
	if err != nil {
		return err
	}
	err = a.writeOutput("", func(w io.Writer) error {
		out := dump.AppendTree(nil, tree, nil)
		if len(faults) > 0 {
			out = fmt.Appendf(out, "\nThis is not valid %s: %s.\n", strings.ToLower(format), strings.Join(faults, "; "))
		}
		_, err := w.Write(out)
		return err
	})
	if err == nil && len(faults) > 0 {
		return exitFindings
	}
	return err
}
