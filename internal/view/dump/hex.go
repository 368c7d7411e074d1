package dump

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"uplens/internal/view/field"
)

// maxPayload is the most that a UDP datagram holds.
const maxPayload = 65535

var (
	errTooMuchHex = fmt.Errorf("a payload holds at most %d octets", maxPayload)

	// dumpStart is the offset on the first line of a dump by Wireshark, tcpdump, xxd or hexdump -C.
	dumpStart = regexp.MustCompile(`^\s*(0x)?[[:xdigit:]]{3,7}0(:\s|\s\s)`)
	// dumpLine has a line's octets in its group: in pairs up to a double space, or singly up to a wider gap.
	dumpLine = regexp.MustCompile(`^\s*(?:0x)?[[:xdigit:]]{4,8}:?\s+((?:[[:xdigit:]]{4}(?: |$))+(?:[[:xdigit:]]{2}\b)?|(?:[[:xdigit:]]{2}(?:  ?|$)){1,16})`)
	// hexSeparators is what stands between octets in logs and in source code.
	hexSeparators = regexp.MustCompile(`(?i)0x|\\x|[\s:,;.\-_{}\[\]()"']+`)
)

// ReadHex reads octets as people paste them.
func ReadHex(r io.Reader) (data []byte, err error) {
	const longest = 8 * maxPayload // more characters than any hex dump takes
	all, err := io.ReadAll(io.LimitReader(r, longest+1))
	if err != nil {
		return nil, fmt.Errorf("standard input cannot be read: %w", err)
	} else if len(all) > longest {
		return nil, errTooMuchHex
	}
	text := string(all)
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
		data, err = hex.AppendDecode(data, []byte(group))
		if errors.Is(err, hex.ErrLength) {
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

// appendHex writes the form that text2pcap reads.
func appendHex(dst, data []byte) []byte {
	const perLine = 16
	for offset := 0; offset < len(data); offset += perLine {
		line := data[offset:min(offset+perLine, len(data))]
		dst = fmt.Appendf(dst, "%04x  %-47s   ", offset, fmt.Sprintf("% x", line))
		for _, octet := range line {
			if octet < ' ' || octet > '~' {
				octet = '.'
			}
			dst = append(dst, octet)
		}
		dst = append(dst, '\n')
	}
	return dst
}
