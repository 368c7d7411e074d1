package ss7

import "uplens/internal/analysis/signal/trace"

// reportCommonHeader gives the fields of the header that M3UA and SUA share (RFC 4666 §3.1).
func reportCommonHeader(protocol trace.Name, p []byte, sink *trace.Sink) {
	if sink == nil {
		return
	}
	sink.Octets(protocol, p)
	sink.Uint(protocol+".version", p, 0, 8)
	sink.Uint(protocol+".message_class", p, 16, 8)
	sink.Uint(protocol+".message_type", p, 24, 8)
	sink.Uint(protocol+".message_length", p, 32, 32)
	if len(p) > commonHeaderLen && !IsM3UAData(p) && !IsSUAConnection(p) {
		sink.Octets(trace.Undecoded, p[commonHeaderLen:])
	}
}

// reportRoutingLabel gives the fields that start M3UA's protocol data.
func reportRoutingLabel(v []byte, sink *trace.Sink) {
	if sink == nil {
		return
	}
	sink.Uint("m3ua.protocol_data_opc", v, 0, 32)
	sink.Uint("m3ua.protocol_data_dpc", v, 32, 32)
	sink.Uint("m3ua.protocol_data_si", v, 64, 8)
	sink.Uint("m3ua.protocol_data_ni", v, 72, 8)
	sink.Uint("m3ua.protocol_data_mp", v, 80, 8)
	sink.Uint("m3ua.protocol_data_sls", v, 88, 8)
}

// reportFixedPart gives the fields of an SCCP message's fixed part, which is all there, and its mandatory addresses.
func reportFixedPart(p []byte, u *Unit, sink *trace.Sink) {
	const dataForm1, unitData = 0x06, 0x09
	if sink == nil {
		return
	}
	switch {
	case u.Kind == Request:
		sink.Number("sccp.slr", p[1:4], int(u.Source))
	case u.Kind.HasSource():
		sink.Number("sccp.slr", p[4:7], int(u.Source))
		fallthrough
	case u.Kind != Other:
		sink.Number("sccp.dlr", p[1:4], int(u.Destination))
	}
	pointedAt := func(at int) []byte {
		value, _, _ := lengthValue(p[min(at+int(p[at]), len(p)):])
		return value
	}
	switch {
	case u.Kind == Request:
		sink.Uint("sccp.class", p[4:], 4, 4)
		reportAddress("sccp.called", pointedAt(5), sink)
	case u.Kind == Confirm, u.Kind == InactivityTest:
		sink.Uint("sccp.class", p[7:], 4, 4)
	case u.Kind == Refused:
		sink.Uint("sccp.refusal_cause", p[4:], 0, 8)
	case u.Kind == Released:
		sink.Uint("sccp.release_cause", p[7:], 0, 8)
	case p[0] == dataForm1:
		sink.Uint("sccp.more", p[4:], 7, 1)
	case p[0] == unitData:
		sink.Uint("sccp.class", p[1:], 4, 4)
		reportAddress("sccp.called", pointedAt(2), sink)
		reportAddress("sccp.calling", pointedAt(3), sink)
	case u.Kind == Other:
		sink.Octets(trace.Undecoded, p[1:])
	}
}

// reportAddress gives the point code and the subsystem of a party's address, in the ITU form (Q.713 §3.4).
func reportAddress(party trace.Name, p []byte, sink *trace.Sink) {
	const hasPointCode, hasSubsystem, national = 0x01, 0x02, 0x80
	if sink == nil || len(p) == 0 {
		return
	}
	sink.Octets(party+".address", p)
	indicator, rest := p[0], p[1:]
	if indicator&(hasPointCode|national) == hasPointCode && len(rest) >= 2 {
		sink.Number(party+".pc", rest[:2], int(rest[0])|int(rest[1]&0x3f)<<8)
		rest = rest[2:]
	}
	if indicator&(hasSubsystem|national) == hasSubsystem && len(rest) >= 1 {
		sink.Uint(party+".ssn", rest, 0, 8)
		rest = rest[1:]
	}
	sink.Octets(trace.Undecoded, rest)
}
