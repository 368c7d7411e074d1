package signal

import (
	"encoding/binary"
	"net/netip"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
)

// content is what a datagram, an SCTP message or a TCP stream holds.
type content uint8

const (
	foreign content = iota
	contentSIP
	contentMGCP
	contentH248
	contentIPBCP
	contentM3UA
	contentSUA
	contentRUA
	contentBICC
	contentBinaryH248
	contentIPA  // around SCCP or MGCP
	contentTPKT // around H.248
)

// onSIPPort is the one use of a port number: it tells what the middle of a message belongs to.
func onSIPPort(src, dst netip.AddrPort) bool { return src.Port() == 5060 || dst.Port() == 5060 }

// textContent recognises a text protocol by its first line.
func textContent(p []byte) content {
	switch {
	case len(p) == 0 || p[0] >= 0x80: // all RTP ends here
		return foreign
	case text.IsSIP(p):
		return contentSIP
	case text.IsMGCP(p):
		return contentMGCP
	case text.IsH248(p):
		return contentH248
	case text.IsIPBCP(p):
		return contentIPBCP
	}
	return foreign
}

// chunkContent recognises an SCTP message by its start, or else by its protocol identifier.
func chunkContent(c *ss7.Chunk) content {
	if c.First {
		if found := textContent(c.Data); found != foreign {
			return found
		}
	}
	unnamed := c.PPID == ss7.PPIDNone && c.First
	switch {
	case c.PPID == ss7.PPIDM3UA || unnamed && ss7.IsM3UAData(c.Data):
		return contentM3UA
	case c.PPID == ss7.PPIDSUA || unnamed && ss7.IsSUAConnection(c.Data):
		return contentSUA
	case c.PPID == ss7.PPIDRUA || unnamed && isRUA(c.Data):
		return contentRUA
	case c.PPID == ss7.PPIDBICC:
		return contentBICC
	case c.PPID == ss7.PPIDH248:
		return contentBinaryH248
	}
	return foreign
}

func isRUA(p []byte) bool {
	u, ok := ss7.ParseRUA(p)
	return ok && u.Kind != ss7.Other
}

const (
	ipaHeaderLen  = 3
	tpktHeaderLen = 4

	ipaOsmo    = 0xee // its first octet is a further stream number
	ipaMGCP    = 0xfc
	ipaSCCP    = 0xfd
	ipaControl = 0xfe
)

// ipaFrame returns the SCCP or the MGCP message of a frame, or of its start.
func ipaFrame(p []byte) (sccp, mgcp []byte) {
	switch body := p[ipaHeaderLen:]; {
	case p[2] == ipaSCCP:
		return body, nil
	case p[2] == ipaMGCP:
		return nil, body
	case p[2] == ipaOsmo && len(body) > 0 && body[0] == 1:
		return nil, body[1:]
	}
	return nil, nil
}

func ipaLength(p []byte) int { return ipaHeaderLen + int(binary.BigEndian.Uint16(p)) }

// isIPA reports whether p starts with frames, of which one holds SCCP or MGCP.
func isIPA(p []byte) bool {
	for len(p) >= ipaHeaderLen && p[2] == ipaControl {
		p = p[min(ipaLength(p), len(p)):]
	}
	if len(p) < ipaHeaderLen || p[2] < ipaOsmo || p[0] >= 0x10 {
		return false
	}
	size := ipaLength(p)
	sccp, mgcp := ipaFrame(p[:min(size, len(p))])
	switch {
	case sccp == nil:
		return text.IsMGCP(mgcp)
	case size > len(p):
		return p[0] < 2 && (len(sccp) == 0 || ss7.IsSCCPType(sccp[0]))
	}
	_, ok := ss7.ParseSCCP(sccp)
	return ok && ss7.IsSCCPType(sccp[0])
}

func isTPKT(p []byte) bool {
	return len(p) >= tpktHeaderLen && p[0] == 3 && p[1] == 0 && text.IsH248(p[tpktHeaderLen:])
}

// streamContent recognises a TCP segment that starts with a message.
func streamContent(p []byte) content {
	switch {
	case len(p) == 0 || p[0] >= 0x80:
		return foreign
	case p[0] >= 0x10 || p[0] == '\r':
		if p = skipKeepAlive(p); text.IsSIP(p) || text.MayBeSIP(p) {
			return contentSIP
		}
	case isTPKT(p):
		return contentTPKT
	case isIPA(p):
		return contentIPA
	}
	return foreign
}

// skipKeepAlive drops the empty lines that may stand between SIP messages (RFC 5626 §4.4.1).
func skipKeepAlive(p []byte) []byte {
	for len(p) > 0 && (p[0] == '\r' || p[0] == '\n') {
		p = p[1:]
	}
	return p
}

// read takes one whole message.
func (t *Tracker) read(c content, p []byte, snapped bool) {
	switch c {
	case contentSIP:
		t.sip(p, snapped)
	case contentMGCP:
		t.mgcp(p, snapped)
	case contentH248:
		t.h248(p, snapped)
	case contentTPKT:
		if text.IsH248(p[tpktHeaderLen:]) {
			t.h248(p[tpktHeaderLen:], snapped)
		}
	case contentIPBCP, contentBinaryH248:
		t.ipbcp(p, snapped)
	case contentM3UA:
		t.m3ua(p)
	case contentSUA:
		if ss7.IsSUAConnection(p) {
			u, ok := ss7.ParseSUA(p)
			t.unit(socketLink(t.src, t.dst), u, ok, false)
		}
	case contentRUA:
		u, ok := ss7.ParseRUA(p)
		t.unit(socketLink(t.src, t.dst), u, ok, true)
	case contentBICC:
		t.bicc(socketLink(t.src, t.dst), p)
	case contentIPA:
		if sccp, mgcp := ipaFrame(p); sccp != nil {
			t.sccp(socketLink(t.src, t.dst), sccp)
		} else if mgcp != nil {
			t.mgcp(mgcp, snapped)
		}
	}
}

func (t *Tracker) m3ua(p []byte) {
	x, ok := ss7.ParseM3UA(p)
	if !ok && ss7.IsM3UAData(p) {
		t.counters.Damaged++
	}
	if !ok || x.Service != ss7.ServiceSCCP && x.Service != ss7.ServiceBICC {
		return
	}
	// A capture at a transfer point has each message on its way in and on its way out.
	l := link{blank.number(x.OPC), blank.number(x.DPC)}
	message := l.directed().octets(x.Data)
	onThisPath := t.recent.repeated(message.with(socketLink(t.src, t.dst).directed()), t.now)
	switch {
	case t.recent.repeated(message, t.now) && !onThisPath:
	case x.Service == ss7.ServiceSCCP:
		t.sccp(l, x.Data)
	default:
		t.bicc(l, x.Data)
	}
}
