package signal

import (
	"strings"

	"uplens/internal/signal/text"
	"uplens/internal/unwrap"
)

// Description is a signalling packet as a packet list shows it. Its text comes from the wire: escape it.
type Description struct {
	Protocol string // such as "SIP", "BSSMAP" or "M3UA"
	Summary  string
	Lines    []string // of a text protocol
}

// Describe says what a packet holds, judging by that packet alone. It is false for other traffic.
func Describe(d *unwrap.Datagram) (Description, bool) {
	protocol := SIP
	if text.IsMGCP(d.Payload) {
		protocol = MGCP
	} else if !text.IsSIP(d.Payload) {
		return Description{}, false
	}
	lines := strings.Split(strings.ReplaceAll(string(d.Payload), "\r\n", "\n"), "\n")
	return Description{string(protocol), lines[0], lines}, true
}
