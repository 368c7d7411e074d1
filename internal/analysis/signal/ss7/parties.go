package ss7

import (
	"encoding/binary"

	"uplens/internal/analysis/signal/trace"
)

// Parties is what a message says of who is in a call, and of why it ends. What it does not say is empty.
type Parties struct {
	Calling, Called string // with a + where the number is international
	IMSI            string
	TMSI            TMSI
	Mobile          MobileRole
	Cause           Cause
}

// TMSI is a temporary identity (TS 23.003 §2.4).
type TMSI struct {
	Value uint32
	Known bool
}

// MobileRole is the part that the mobile of a connection has in its call.
type MobileRole uint8

// The roles.
const (
	RoleUnsaid MobileRole = iota
	Originating
	Terminating
)

// ParseParties reads the numbers, identities and causes in a message of BSSAP or RANAP. It keeps what stands before any damage.
func ParseParties(p []byte, sink *trace.Sink) (x Parties) {
	m, isRANAP := parsePDU(p)
	switch {
	case isRANAP:
		x.ranap(m, sink)
	case len(p) > 2 && p[0] == 0 && p[1] != 0:
		x.bssmap(p[2:min(2+int(p[1]), len(p))], sink)
	case len(p) > 3 && p[0] == 1:
		x.layer3(p[3:min(3+int(p[2]), len(p))], sink)
	}
	return x
}

func (x *Parties) bssmap(p []byte, sink *trace.Sink) {
	const clearCommand, clearRequest, commonID, paging, completeLayer3 = 0x20, 0x22, 0x2f, 0x52, 0x57
	switch p[0] {
	case clearCommand, clearRequest, commonID, paging, completeLayer3, assignmentRequest, handoverRequest:
	default:
		return
	}
	clears := p[0] == clearCommand || p[0] == clearRequest
	EachElement(p[1:], func(element, value []byte) {
		switch tag := element[0]; {
		case tag == tagIMSI:
			x.identity(value, sink)
		case tag == tagTMSI:
			x.tmsi(value, sink)
		case tag == tagLayer3 && p[0] == completeLayer3:
			x.layer3(value, sink)
		case tag == tagCause && clears && len(value) == 1: // a longer one is national
			x.Cause = Cause{BSSMAPCause, value[0]}
		}
	})
}

func (x *Parties) ranap(m pdu, sink *trace.Sink) {
	const (
		iuRelease, iuReleaseRequest  = 1, 11
		iePermanentID, ieTemporaryID = 23, 64
	)
	releases := m.kind == initiating && (m.procedure == iuRelease || m.procedure == iuReleaseRequest)
	m.elements(func(id int, value []byte) {
		r := per{p: value}
		switch {
		case id == ieNASPDU:
			x.layer3(r.open(), sink)
		case id == iePermanentID && !r.flag():
			x.imsi(r.octets(r.bits(3)+3), 0, sink)
		case id == ieTemporaryID && r.bits(2) == 0: // the other choice is of the packet domain
			x.tmsi(r.octets(4), sink)
		case id == ieCause && releases:
			x.Cause = r.trailingCause()
		}
	})
}

// layer3 reads a message of TS 24.008 §9, or the Paging Response of TS 44.018 §9.1.25.
func (x *Parties) layer3(p []byte, sink *trace.Sink) {
	const identityResponse, serviceRequest, reestablishment, pagingResponse = 0x19, 0x24, 0x28, 0x27
	protocol, rest := SplitLayer3(p)
	if rest == nil {
		return
	}
	kind := rest[0] & 0x3f
	asksForService := protocol == protocolMobility && (kind == serviceRequest || kind == reestablishment)
	switch {
	case protocol == ProtocolCallControl:
		x.callControl(kind, rest[1:], sink)
	case protocol == protocolMobility && kind == identityResponse:
		identity, _, _ := lengthValue(rest[1:])
		x.identity(identity, sink)
	case (asksForService || protocol == protocolRadio && rest[0] == pagingResponse) && len(rest) > 2:
		_, afterClassmark, _ := lengthValue(rest[2:])
		identity, _, _ := lengthValue(afterClassmark)
		x.identity(identity, sink)
	}
}

func (x *Parties) callControl(kind byte, p []byte, sink *trace.Sink) {
	const (
		proceeding, setup, confirmed, emergencySetup = 0x02, 0x05, 0x08, 0x0e
		disconnect, releaseComplete, release         = 0x25, 0x2a, 0x2d
		ieCause, ieCalling, ieCalled                 = 0x08, 0x5c, 0x5e
	)
	var cause []byte
	switch kind {
	case proceeding, emergencySetup:
		x.Mobile = Originating
	case confirmed:
		x.Mobile = Terminating
	case setup:
		x.Calling = bcdNumber(optionalElement(p, ieCalling), "gsm_a.dtap.clg_party_bcd_num", sink)
		x.Called = bcdNumber(optionalElement(p, ieCalled), "gsm_a.dtap.cld_party_bcd_num", sink)
	case disconnect:
		cause, _, _ = lengthValue(p)
	case release, releaseComplete:
		cause = optionalElement(p, ieCause)
	}
	x.Cause = q850Cause(cause, "gsm_a.dtap.cause", sink)
}

// optionalElement returns the value of the first element with a tag (TS 24.007 §11.2.4), or nil.
func optionalElement(p []byte, tag byte) []byte {
	const oneOctet, ieSignal = 0x80, 0x34 // Signal has a value and no length
	for len(p) > 1 {
		switch {
		case p[0]&oneOctet != 0:
			p = p[1:]
		case p[0] == ieSignal:
			p = p[2:]
		default:
			value, rest, _ := lengthValue(p[1:])
			if p[0] == tag {
				return value
			}
			p = rest
		}
	}
	return nil
}

// afterOctetGroup skips a first octet, and the one that follows it if its extension bit is 0.
func afterOctetGroup(p []byte) []byte {
	if len(p) > 1 && p[0]&0x80 == 0 {
		return p[2:]
	}
	return p[min(1, len(p)):]
}

// bcdNumber reads a calling or called party BCD number (TS 24.008 §10.5.4.7, §10.5.4.9).
func bcdNumber(p []byte, name trace.Name, sink *trace.Sink) string {
	const international = 1
	octets := afterOctetGroup(p)
	number := digits(octets, 0, 2*len(octets), "0123456789*#abc")
	sink.Digits(name, octets, number)
	if number != "" && p[0]>>4&7 == international {
		return "+" + number
	}
	return number
}

// identity reads a mobile identity (TS 24.008 §10.5.1.4).
func (x *Parties) identity(p []byte, sink *trace.Sink) {
	const typeIMSI, typeTMSI = 1, 4
	switch {
	case len(p) == 0:
	case p[0]&7 == typeIMSI:
		x.imsi(p, 1, sink)
	case p[0]&7 == typeTMSI:
		x.tmsi(p[1:], sink)
	}
}

func (x *Parties) imsi(p []byte, firstDigit int, sink *trace.Sink) {
	const shortest, longest = 6, 15 // TS 23.003 §2.2
	if imsi := digits(p, firstDigit, 2*len(p), "0123456789"); len(imsi) >= shortest && len(imsi) <= longest {
		x.IMSI = imsi
		sink.Digits("e212.imsi", p, imsi)
	}
}

func (x *Parties) tmsi(p []byte, sink *trace.Sink) {
	if len(p) == 4 {
		x.TMSI = TMSI{binary.BigEndian.Uint32(p), true}
		sink.Number("3gpp.tmsi", p, int(x.TMSI.Value))
	}
}

// digits reads the half octets from first up to end, the low one first. One that the alphabet lacks is the end mark.
func digits(p []byte, first, end int, alphabet string) string {
	var text []byte
	for i := first; i < end; i++ {
		half := int(p[i/2] >> (4 * (i % 2)) & 0x0f)
		if half >= len(alphabet) {
			break
		}
		text = append(text, alphabet[half])
	}
	return string(text)
}
