package signal

import (
	"bytes"
	"net/netip"

	"uplens/internal/analysis/signal/rsl"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/analysis/signal/trace"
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
	contentSCCP
	contentBICC
	contentBinaryH248
	contentRSL
	contentAbis // IPA around RSL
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
	u, ok := ss7.ParseRUA(p, nil)
	return ok && u.Kind != ss7.Other
}

const ipaTransceivers = 16 // RSL is stream 0, or that of its transceiver

// unframe takes the header off an IPA or TPKT frame, or off the start of one. It leaves other content as it is.
func unframe(c content, p []byte) (content, []byte) {
	switch {
	case c == contentAbis && p[2] < ipaTransceivers && rsl.Is(p[ss7.IPAHeaderLen:]):
		return contentRSL, p[ss7.IPAHeaderLen:]
	case c == contentAbis:
	case c != contentIPA && c != contentTPKT:
		return c, p
	case c == contentTPKT && text.IsH248(p[text.TPKTHeaderLen:]):
		return contentH248, p[text.TPKTHeaderLen:]
	case c == contentTPKT:
	default:
		switch stream, message := ss7.ParseIPA(p); stream {
		case ss7.IPASCCP:
			return contentSCCP, message
		case ss7.IPAMGCP:
			return contentMGCP, message
		}
	}
	return foreign, nil
}

// parseUnit reads a message of SCCP, SUA or RUA.
func parseUnit(c content, p []byte, sink *trace.Sink) (u ss7.Unit, sound bool) {
	switch c {
	case contentSUA:
		return ss7.ParseSUA(p, sink)
	case contentRUA:
		return ss7.ParseRUA(p, sink)
	}
	return ss7.ParseSCCP(p, sink)
}

// isIPA reports whether p starts with frames, of which one holds SCCP or MGCP.
func isIPA(p []byte) bool {
	for len(p) >= ss7.IPAHeaderLen && p[2] == ss7.IPAControl {
		p = p[min(ss7.IPALength(p), len(p)):]
	}
	if !ss7.StartsIPA(p) {
		return false
	}
	size := ss7.IPALength(p)
	found, body := unframe(contentIPA, p[:min(size, len(p))])
	switch {
	case found != contentSCCP:
		return text.IsMGCP(body)
	case size > len(p):
		return p[0] < 2 && (len(body) == 0 || ss7.IsSCCPType(body[0]))
	}
	_, ok := ss7.ParseSCCP(body, nil)
	return ok && ss7.IsSCCPType(body[0])
}

// startsAbisFrame reports whether p, which holds a whole header, may start with a frame of an RSL link. Those are short.
func startsAbisFrame(p []byte) bool {
	return p[0] < 2 && (p[2] < ipaTransceivers || p[2] >= ss7.IPAOsmo)
}

// isAbis reports whether p starts with frames, of which one sets up or ends a connection in RSL.
func isAbis(p []byte) bool {
	for ; len(p) > ss7.IPAHeaderLen && startsAbisFrame(p) && ss7.IPALength(p) > ss7.IPAHeaderLen; p = p[min(ss7.IPALength(p), len(p)):] {
		if found, _ := unframe(contentAbis, p); found == contentRSL {
			return true
		}
	}
	return false
}

func isTPKT(p []byte) bool {
	return len(p) >= text.TPKTHeaderLen && p[0] == text.TPKTVersion && p[1] == 0 && text.IsH248(p[text.TPKTHeaderLen:])
}

// streamContent recognises a TCP segment that starts with a message.
func streamContent(p []byte) content {
	switch {
	case len(p) == 0 || p[0] >= 0x80:
		return foreign
	case p[0] >= 0x10 || p[0] == '\r':
		if start := skipKeepAlive(p); text.IsSIP(start) || text.MayBeSIP(start) {
			return contentSIP
		}
	case isTPKT(p):
		return contentTPKT
	case isIPA(p):
		return contentIPA
	case isAbis(p):
		return contentAbis
	}
	return foreign
}

// skipKeepAlive drops the empty lines that may stand between SIP messages (RFC 5626 §4.4.1).
func skipKeepAlive(p []byte) []byte { return bytes.TrimLeft(p, "\r\n") }
