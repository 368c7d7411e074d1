package signal

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// lines joins its parts, and the parts of those between bars, with CRLF.
func lines(parts ...string) string {
	return strings.ReplaceAll(strings.Join(parts, "|")+"|", "|", "\r\n")
}

// audio is an SDP body. formats is the rest of its m= line, and attributes after bars.
func audio(endpoint, formats string) string {
	e := at(endpoint)
	return lines("v=0", "o=- 1 1 IN IP4 "+e.Addr().String(), "s=-", "c=IN IP4 "+e.Addr().String(), "t=0 0",
		fmt.Sprintf("m=audio %d RTP/AVP %s", e.Port(), formats))
}

const (
	amr97 = "97|a=rtpmap:97 AMR/8000"
	iuUP  = "96|a=rtpmap:96 VND.3GPP.IUFP/16000"
)

// sipMessage is a request when status is empty. Its branch follows from its CSeq and its hop.
type sipMessage struct {
	status, cseq, from, to string
	hop                    int // the proxies that its request has passed
	call, contentType      string
	body                   string
}

func (m sipMessage) String() string {
	number, method, _ := strings.Cut(m.cseq, " ")
	s := lines("SIP/2.0 " + m.status)
	if m.status == "" {
		s = lines(method + " sip:bob@example.com SIP/2.0")
	}
	for hop := m.hop; hop >= 0; hop-- {
		s += lines(fmt.Sprintf("Via: SIP/2.0/UDP node%d.example.com;branch=z9hG4bK%s.%s.%d", hop, m.from, number, hop))
	}
	to := "To: <sip:bob@example.com>"
	if m.to != "" {
		to += ";tag=" + m.to
	}
	s += lines(`From: "A" <sip:alice@example.com>;tag=`+m.from, to, "Call-ID: call"+m.call+"@example.com", "CSeq: "+m.cseq, "Max-Forwards: 70")
	if m.contentType != "" {
		s += lines("Content-Type: " + m.contentType)
	} else if m.body != "" {
		s += lines("Content-Type: application/sdp")
	}
	return s + lines(fmt.Sprint("Content-Length: ", len(m.body)), "") + m.body
}

func be16(n int) string    { return string(binary.BigEndian.AppendUint16(nil, uint16(n))) }
func be32(n uint32) string { return string(binary.BigEndian.AppendUint32(nil, n)) }
func octet(n int) string   { return string([]byte{byte(n)}) }
func lv(s string) string   { return octet(len(s)) + s }
func pad4(s string) string { return s + "\x00\x00\x00"[:-len(s)&3] }

// dataChunk follows RFC 9260 §3.3.1. Flag 2 marks the first fragment, and 1 the last.
func dataChunk(flags int, tsn, ppid uint32, data string) string {
	return pad4("\x00" + octet(flags) + be16(16+len(data)) + be32(tsn) + be32(0) + be32(ppid) + data)
}

func sigtranParameter(tag int, value string) string {
	return pad4(be16(tag) + be16(4+len(value)) + value)
}

func sigtran(class, kind int, parameters string) string {
	return "\x01\x00" + octet(class) + octet(kind) + be32(uint32(8+len(parameters))) + parameters
}

// m3uaData follows RFC 4666 §3.3.1, with a routing context before the data.
func m3uaData(opc, dpc uint32, service int, data string) string {
	return sigtran(1, 1, sigtranParameter(6, be32(1))+sigtranParameter(0x210, be32(opc)+be32(dpc)+octet(service)+"\x02\x00\x00"+data))
}

func ipa(stream int, data string) string { return be16(len(data)) + octet(stream) + data }

// The SCCP messages of Q.713 §4.

func ref(n int) string { return octet(n) + "\x00\x00" }

func sccpRequest(source, subsystem int, data string) string {
	return "\x01" + ref(source) + "\x02\x02\x04" + lv("\x42"+octet(subsystem)) + "\x0f" + lv(data) + "\x00"
}

func sccpConfirm(destination, source int, data string) string {
	if data == "" {
		return "\x02" + ref(destination) + ref(source) + "\x02\x00"
	}
	return "\x02" + ref(destination) + ref(source) + "\x02\x01\x0f" + lv(data) + "\x00"
}

func sccpData(destination int, data string) string {
	return "\x06" + ref(destination) + "\x00\x01" + lv(data)
}

func sccpReleased(destination, source int) string {
	return "\x04" + ref(destination) + ref(source) + "\x00\x00"
}

func bssmap(hex string) string { return "\x00" + lv(unhex(hex)) }
func dtap(hex string) string   { return "\x01\x00" + lv(unhex(hex)) }

// aligned packs aligned PER (X.691): runs of bits, "^" to fill an octet, and whole octets after "x".
func aligned(fields ...string) string {
	bits := ""
	for field := range strings.FieldsSeq(strings.Join(fields, " ") + " ^") {
		if field[0] != '^' && field[0] != 'x' {
			bits += field
			continue
		}
		bits += "0000000"[:-len(bits)&7]
		for _, b := range []byte(unhex(field[1:])) {
			bits += fmt.Sprintf("%08b", b)
		}
	}
	p := make([]byte, len(bits)/8)
	for i, bit := range []byte(bits) {
		p[i/8] |= (bit - '0') << (7 - i%8)
	}
	return string(p)
}

func openType(s string) string {
	if len(s) < 128 {
		return lv(s)
	}
	return be16(0x8000|len(s)) + s
}

func protocolIE(id int, value string) string { return be16(id) + "\x40" + openType(value) }

// perPDU is a message of RANAP or RUA.
func perPDU(kind, procedure int, ies ...string) string {
	return octet(kind) + octet(procedure) + "\x00" + openType("\x00"+be16(len(ies))+strings.Join(ies, ""))
}
