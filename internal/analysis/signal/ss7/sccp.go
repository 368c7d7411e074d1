package ss7

import "uplens/internal/analysis/signal/trace"

// Kind is what a message does to a signalling connection.
type Kind uint8

// The kinds. Other is connectionless, or changes nothing.
const (
	Other Kind = iota
	Request
	Confirm
	Refused
	Released
	ReleaseComplete
	Data
	InactivityTest
)

func (k Kind) String() string {
	return [...]string{
		"Connectionless or control message", "Connection Request", "Connection Confirm", "Connection Refused",
		"Released", "Release Complete", "Data", "Inactivity Test",
	}[k]
}

// HasSource reports whether a message of SCCP or SUA names its sender's reference.
func (k Kind) HasSource() bool { return k != Other && k != Refused && k != Data }

// Ends reports whether the connection is over.
func (k Kind) Ends() bool { return k == Refused || k == Released || k == ReleaseComplete }

// Unit is a message of SCCP, SUA or RUA.
type Unit struct {
	Kind                Kind
	Source, Destination uint32 // the local references
	More                bool   // Data goes on in the next unit
	Data                []byte
}

// sccpLayouts gives, for the message types of Q.713 §4, the size of the fixed part with its
// pointers, and where the pointers to the data or to the optional part are.
var sccpLayouts = [...]struct {
	kind                Kind
	size, data, options int
}{
	0x01: {kind: Request, size: 7, options: 6},
	0x02: {kind: Confirm, size: 9, options: 8},
	0x03: {kind: Refused, size: 6, options: 5},
	0x04: {kind: Released, size: 9, options: 8},
	0x05: {kind: ReleaseComplete, size: 7},
	0x06: {kind: Data, size: 6, data: 5},
	0x07: {kind: Data, size: 7, data: 6},
	0x09: {size: 5, data: 4},
	0x10: {kind: InactivityTest, size: 11},
	0x14: {},
}

// IsSCCPType reports whether an octet is the type of a message that BSSAP or RANAP commonly use.
func IsSCCPType(octet byte) bool { return int(octet) < len(sccpLayouts) && sccpLayouts[octet].size > 0 }

// ParseSCCP reads a message.
func ParseSCCP(p []byte, sink *trace.Sink) (u Unit, ok bool) {
	sink.Octets("sccp", p)
	sink.Uint("sccp.message_type", p, 0, 8)
	if len(p) == 0 || p[0] == 0 || int(p[0]) >= len(sccpLayouts) || len(p) < sccpLayouts[p[0]].size {
		return u, false
	}
	layout := sccpLayouts[p[0]]
	switch u.Kind = layout.kind; {
	case u.Kind == Request:
		u.Source = reference(p[1:])
	case u.Kind.HasSource():
		u.Destination, u.Source = reference(p[1:]), reference(p[4:])
	case u.Kind != Other:
		u.Destination = reference(p[1:])
	}
	reportFixedPart(p, &u, sink)
	if at := layout.data; at != 0 {
		u.More = u.Kind == Data && p[at-1]&1 != 0
		u.Data, _, ok = lengthValue(p[min(at+int(p[at]), len(p)):])
		return u, ok && p[at] != 0
	}
	if at := layout.options; at != 0 && p[at] != 0 {
		for rest := p[min(at+int(p[at]), len(p)):]; len(rest) > 0 && rest[0] != 0; {
			tag := rest[0]
			var value []byte
			if value, rest, ok = lengthValue(rest[1:]); !ok {
				return u, false
			}
			switch tag {
			case 0x03:
				reportAddress("sccp.called", value, sink)
			case 0x04:
				reportAddress("sccp.calling", value, sink)
			case 0x0f:
				u.Data = value
			default:
				sink.Octets(trace.Undecoded, value)
			}
		}
	}
	return u, true
}

func reference(p []byte) uint32 { return uint32(p[0]) | uint32(p[1])<<8 | uint32(p[2])<<16 }

func lengthValue(p []byte) (value, rest []byte, ok bool) {
	if len(p) == 0 || int(p[0]) >= len(p) {
		return nil, nil, false
	}
	end := 1 + int(p[0])
	return p[1:end], p[end:], true
}
