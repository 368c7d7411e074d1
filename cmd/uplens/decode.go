package main

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"uplens/dissect"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// maxPayload is the most that a UDP datagram holds.
const maxPayload = 65535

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
	text := strings.Join(args, " ")
	if text == "-" {
		const perOctet = 8 // more characters than any hex dump takes
		all, err := io.ReadAll(io.LimitReader(a.stdin, perOctet*maxPayload+1))
		if text = string(all); err != nil {
			return fmt.Errorf("standard input cannot be read: %w", err)
		} else if len(all) > perOctet*maxPayload {
			return errTooMuchHex
		}
	}
	data, err := parseHex(text)
	if err != nil {
		return err
	}
	tree, faults, err := inspect.Alone(format, options, data)
	if err != nil {
		return err
	}
	err = a.writeOutput("", func(w io.Writer) error {
		out := appendTree(nil, tree, nil)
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

var (
	errTooMuchHex = fmt.Errorf("a payload holds at most %d octets", maxPayload)

	// dumpStart is the offset on the first line of a dump by Wireshark, tcpdump, xxd or hexdump -C.
	dumpStart = regexp.MustCompile(`^\s*(0x)?[[:xdigit:]]{3,7}0(:\s|\s\s)`)
	// dumpLine has a line's octets in its group: in pairs up to a double space, or singly up to a wider gap.
	dumpLine = regexp.MustCompile(`^\s*(?:0x)?[[:xdigit:]]{4,8}:?\s+((?:[[:xdigit:]]{4}(?: |$))+(?:[[:xdigit:]]{2}\b)?|(?:[[:xdigit:]]{2}(?:  ?|$)){1,16})`)
	// hexSeparators is what stands between octets in logs and in source code.
	hexSeparators = regexp.MustCompile(`(?i)0x|\\x|[\s:,;.\-_{}\[\]()"']+`)
)

// parseHex reads octets as people paste them.
func parseHex(text string) (data []byte, err error) {
	if dumpStart.MatchString(text) {
		var octets []string
		for line := range strings.Lines(text) {
			if m := dumpLine.FindStringSubmatch(strings.TrimRight(line, "\r\n")); m != nil {
				octets = append(octets, m[1])
			}
		}
		text = strings.Join(octets, " ")
	}
	groups := strings.Fields(hexSeparators.ReplaceAllString(text, " "))
	for _, group := range groups {
		if len(group) == 1 && len(groups) > 1 {
			group = "0" + group
		}
		if data, err = hex.AppendDecode(data, []byte(group)); errors.Is(err, hex.ErrLength) {
			return nil, fmt.Errorf("%s has an odd number of hex digits", field.Excerpt(group))
		} else if err != nil {
			return nil, fmt.Errorf("%s is not hex", field.Excerpt(group))
		}
	}
	switch {
	case len(data) == 0:
		return nil, errors.New("no octets were given: add them in hex, or - for standard input")
	case len(data) > maxPayload:
		return nil, errTooMuchHex
	}
	return data, nil
}
