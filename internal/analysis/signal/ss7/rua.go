package ss7

import "uplens/internal/analysis/signal/trace"

// ParseRUA reads a message of TS 25.468. Both references are its context, with the domain above it.
func ParseRUA(p []byte, sink *trace.Sink) (u Unit, ok bool) {
	sink.Octets("rua", p)
	m, ok := parsePDU(p)
	if !ok {
		return u, false
	}
	sink.Uint("rua.procedureCode", p, 8, 8)
	hasContext, hasDomain := false, false
	ok = m.elements(func(id int, value []byte) {
		r := per{p: value}
		switch id {
		case 3:
			u.Source |= uint32(r.bits(24))
			hasContext = len(value) == 3
			sink.Octets("rua.Context_ID", value)
		case 7:
			u.Source |= uint32(r.bits(1)) << 24
			hasDomain = len(value) == 1
			sink.Uint("rua.CN_DomainIndicator", value, 0, 1)
		case 4:
			u.Data = r.open()
		default:
			sink.Octets(trace.Undecoded, value)
		}
	})
	u.Destination = u.Source
	if m.kind == initiating && m.procedure >= 1 && m.procedure <= 3 {
		u.Kind = [...]Kind{1: Request, 2: Data, 3: Released}[m.procedure]
		ok = ok && hasContext && hasDomain
	}
	return u, ok
}
