package ss7

import (
	"encoding/binary"

	"uplens/internal/analysis/signal/trace"
)

// The tags of TS 48.008 §3.2.2.
const (
	tagCause            = 0x04
	tagCellIdentifier   = 0x05
	tagIMSI             = 0x08
	tagTMSI             = 0x09
	tagChannelType      = 0x0b
	tagLayer3           = 0x17
	tagChosenChannel    = 0x21
	tagSpeechVersion    = 0x40
	tagTransportAddress = 0x7c
	tagCodecList        = 0x7d
	tagCodec            = 0x7e
	tagCallIdentifier   = 0x7f
)

// BSSMAPNames gives the names of the message types that are known.
func BSSMAPNames() map[int64]string { return namesOf(bssmapMessages) }

// CallControlNames does so for call control.
func CallControlNames() map[int64]string { return namesOf(callControl) }

func namesOf(messages map[byte]meaning) map[int64]string {
	names := map[int64]string{}
	for kind, m := range messages {
		names[int64(kind)] = m.name
	}
	return names
}

// reportBSSAP gives the fields of the header (TS 48.006 §9.3), and of a BSSMAP message behind it.
func reportBSSAP(p []byte, sink *trace.Sink) {
	if sink == nil {
		return
	}
	sink.Octets("bssap", p)
	sink.Uint("bssap.pdu_type", p, 0, 8)
	if dtap := p[0] == 1; dtap {
		sink.Uint("bssap.dlci.sapi", p, 13, 3)
		sink.Uint("bssap.length", p, 16, 8)
		reportLayer3(p[3:], sink)
		return
	}
	sink.Uint("bssap.length", p, 8, 8)
	p = p[2:min(2+int(p[1]), len(p))]
	sink.Octets("gsm_a.bssmap", p)
	sink.Uint("gsm_a.bssmap.msgtype", p, 0, 8)
	rest := p[1:]
	if _, known := bssmapMessages[p[0]]; known {
		EachElement(rest, func(element, value []byte) {
			sink.Octets("gsm_a.bssmap.element", element)
			sink.Uint("gsm_a.bssmap.elem_id", element, 0, 8)
			sink.Octets(trace.Undecoded, reportElement(element[0], value, sink))
			rest = rest[len(element):]
		})
	}
	sink.Octets(trace.Undecoded, rest)
}

// reportLayer3 gives the type of a message of TS 24.008. ParseParties adds its numbers, identities and cause.
func reportLayer3(p []byte, sink *trace.Sink) {
	protocol, rest := SplitLayer3(p)
	if sink == nil || rest == nil {
		return
	}
	sink.Octets("gsm_a.dtap", p)
	sink.Uint("gsm_a.dtap.protocol_discriminator", p, 4, 4)
	switch protocol {
	case ProtocolCallControl:
		sink.Uint("gsm_a.dtap.msg_cc_type", rest, 2, 6)
	case protocolMobility:
		sink.Uint("gsm_a.dtap.msg_mm_type", rest, 2, 6)
	case protocolRadio:
		sink.Uint("gsm_a.dtap.msg_rr_type", rest, 0, 8)
	default:
		sink.Octets(trace.Undecoded, rest)
		return
	}
	sink.Octets(trace.Undecoded, rest[1:])
}

// reportElement gives the fields of an element's value, and returns the part that has none.
func reportElement(tag byte, v []byte, sink *trace.Sink) (undecoded []byte) {
	const wholeCGI, lacAndCI, speech = 0, 1, 1
	switch {
	case tag == tagCause && len(v) == 1:
		sink.Uint("gsm_a.bssmap.cause", v, 1, 7)
	case tag == tagCellIdentifier && (len(v) == 8 && v[0] == wholeCGI || len(v) == 5 && v[0] == lacAndCI):
		sink.Uint("gsm_a.bssmap.be.cell_id_disc", v, 4, 4)
		sink.Uint("gsm_a.bssmap.cell_lac", v[len(v)-4:], 0, 16)
		sink.Uint("gsm_a.bssmap.cell_ci", v[len(v)-2:], 0, 16)
		return v[1 : len(v)-4]
	case tag == tagChannelType && len(v) > 2 && v[0]&0x0f == speech:
		sink.Uint("gsm_a.bssmap.speech_data_ind", v, 4, 4)
		sink.Uint("gsm_a.bssmap.rate_and_type", v, 8, 8)
		for i := 2; i < len(v); i++ {
			sink.Uint("gsm_a.bssmap.perm_speech_v_ind", v[i:], 1, 7)
		}
	case tag == tagLayer3:
		reportLayer3(v, sink)
	case tag == tagChosenChannel:
		sink.Uint("gsm_a.bssmap.cch_mode", v, 0, 4)
		sink.Uint("gsm_a.bssmap.channel", v, 4, 4)
	case tag == tagSpeechVersion:
		sink.Uint("gsm_a_bssmap.speech_version_id", v, 1, 7)
	case tag == tagTransportAddress && len(v) == 6:
		sink.Octets("gsm_a.bssmap.aoip_trans_ipv4", v[:4])
		sink.Uint("gsm_a.bssmap.aoip_trans_port", v[4:], 0, 16)
	case tag == tagTransportAddress && len(v) == 18:
		sink.Octets("gsm_a.bssmap.aoip_trans_ipv6", v[:16])
		sink.Uint("gsm_a.bssmap.aoip_trans_port", v[16:], 0, 16)
	case tag == tagCallIdentifier:
		sink.Number("gsm_a.bssmap.callid", v, int(binary.LittleEndian.Uint32(v)))
	case tag == tagCodecList:
		return reportCodecs(v, [...]trace.Name{"gsm_a.bssmap.fi", "gsm_a.bssmap.pi", "gsm_a.bssmap.pt", "gsm_a.bssmap.tf"}, sink)
	case tag == tagCodec:
		return reportCodecs(v, [...]trace.Name{"gsm_a.bssmap.fi2", "gsm_a.bssmap.pi2", "gsm_a.bssmap.pt2", "gsm_a.bssmap.tf2"}, sink)
	default:
		return v
	}
	return nil
}

func reportCodecs(p []byte, flags [4]trace.Name, sink *trace.Sink) (undecoded []byte) {
	for len(p) > 0 {
		kind := CodecType(p[0] & 0x0f)
		size := codecSizes[kind]
		if size == 0 || size > len(p) {
			break
		}
		sink.Octets("gsm_a.bssmap.codec_element", p[:size])
		for bit, name := range flags {
			sink.Uint(name, p, bit, 1)
		}
		sink.Uint("gsm_a.bssmap.speech_codec", p, 4, 4)
		switch {
		case kind == extended:
			sink.Octets(trace.Undecoded, p[1:size])
		case size == 3:
			sink.Uint("gsm_a_bssmap.s0_s15", p, 8, 16)
		case size == 2:
			sink.Uint("gsm_a_bssmap.s0_s7", p, 8, 8)
		}
		p = p[size:]
	}
	return p
}
