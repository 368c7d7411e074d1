package ss7

import (
	"encoding/binary"

	"uplens/internal/analysis/signal/trace"
)

const (
	commonHeaderLen = 8
	classTransfer   = 1
	classSUACO      = 8
)

// The service indicators of Q.704 §14.2.1.
const (
	ServiceSCCP = 3
	ServiceISUP = 5
	ServiceBICC = 13
)

// Transfer is the protocol data of an M3UA DATA message (RFC 4666 §3.3.1).
type Transfer struct {
	OPC, DPC uint32
	Service  uint8
	Data     []byte
}

// IsM3UAData reports whether p starts like an M3UA DATA message.
func IsM3UAData(p []byte) bool { return hasClass(p, classTransfer) && p[3] == 1 }

// IsSUAConnection reports whether p starts like a connection-oriented SUA message.
func IsSUAConnection(p []byte) bool { return hasClass(p, classSUACO) }

func hasClass(p []byte, class byte) bool {
	return len(p) >= commonHeaderLen && p[0] == 1 && p[1] == 0 && p[2] == class && p[4]|p[5] == 0
}

// parameter returns the value of a parameter of M3UA or SUA; nil when it is absent or overruns.
func parameter(message []byte, tag uint16) []byte {
	for p := message[commonHeaderLen:]; len(p) >= 4; {
		size := int(binary.BigEndian.Uint16(p[2:]))
		if size < 4 || size > len(p) {
			break
		}
		if binary.BigEndian.Uint16(p) == tag {
			return p[4:size]
		}
		p = p[min(pad(size), len(p)):]
	}
	return nil
}

// ParseM3UA reads a DATA message.
func ParseM3UA(p []byte, sink *trace.Sink) (Transfer, bool) {
	reportCommonHeader("m3ua", p, sink)
	if !IsM3UAData(p) {
		return Transfer{}, false
	}
	v := parameter(p, 0x0210)
	if len(v) < 12 {
		return Transfer{}, false
	}
	sink.Uint("m3ua.routing_context", parameter(p, 0x0006), 0, 32)
	reportRoutingLabel(v, sink)
	return Transfer{binary.BigEndian.Uint32(v), binary.BigEndian.Uint32(v[4:]), v[8], v[12:]}, true
}

// ParseSUA reads a connection-oriented message (RFC 3868 §3.3). Any other has the kind Other.
func ParseSUA(p []byte, sink *trace.Sink) (u Unit, ok bool) {
	reportCommonHeader("sua", p, sink)
	if !IsSUAConnection(p) {
		return u, true
	}
	if kinds := [...]Kind{1: Request, 2: Confirm, 3: Refused, 4: Released, 5: ReleaseComplete, 8: Data, 11: InactivityTest}; int(p[3]) < len(kinds) {
		u.Kind = kinds[p[3]]
	}
	reference := func(tag uint16, name trace.Name, needed bool) uint32 {
		if v := parameter(p, tag); len(v) == 4 {
			sink.Uint(name, v, 0, 32)
			return binary.BigEndian.Uint32(v)
		}
		ok = ok && !needed
		return 0
	}
	ok = true
	u.Source = reference(0x0104, "sua.source_reference_number", u.Kind.HasSource())
	u.Destination = reference(0x0105, "sua.destination_reference_number", u.Kind != Request && u.Kind != Other)
	if sequence := parameter(p, 0x0107); len(sequence) == 4 && u.Kind == Data {
		u.More = sequence[2]&1 != 0
	}
	u.Data = parameter(p, 0x010b)
	return u, ok && (u.Kind != Data || u.Data != nil)
}
