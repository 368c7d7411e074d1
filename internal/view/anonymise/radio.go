package anonymise

import (
	"bytes"
	"net/netip"
	"slices"

	"uplens/internal/analysis/signal/ss7"
)

// application rewrites a message of BSSAP or RANAP. It keeps the elements that describe bearers and causes.
func (w *Rewriter) application(p []byte) []byte {
	const dtap = 1
	a, ok := ss7.ParseApplication(p, nil)
	switch {
	case !ok || a.Damaged:
		return nil
	case a.RANAP:
		return w.ranap(p, &a)
	case p[0] == dtap:
		if message := layer3(p[3:]); message != nil {
			return append([]byte{dtap, p[1], byte(len(message))}, message...)
		}
		return nil
	}
	return w.bssmap(p[2:min(2+int(p[1]), len(p))])
}

// layer3 keeps the header of a call control message, and the cause of a Disconnect (TS 24.008 §9.3).
func layer3(p []byte) []byte {
	const disconnect = 0x25
	protocol, rest := ss7.SplitLayer3(p)
	if protocol != ss7.ProtocolCallControl {
		return nil
	}
	out := bytes.Clone(p[:len(p)-len(rest)+1])
	if rest[0]&0x3f == disconnect {
		out = append(out, bareCause(rest[1:])...)
	}
	return out
}

// bareCause takes a cause from its length on, and leaves out the diagnostics (TS 24.008 §10.5.4.11). It is nil if cut short.
func bareCause(p []byte) []byte {
	const lastOfGroup = 0x80
	size := 2
	if len(p) > 1 && p[1]&lastOfGroup == 0 { // a recommendation follows the location
		size++
	}
	if len(p) <= size || int(p[0]) < size {
		return nil
	}
	return append([]byte{byte(size)}, p[1:1+size]...)
}

// keptElements gives the most octets that a value may have (TS 48.008 §3.2.2): circuit, cause, channel type,
// RR cause, chosen channel, speech version, codec list, codec, and Osmux.
var keptElements = map[byte]int{0x01: 2, 0x04: 2, 0x0b: 11, 0x15: 1, 0x21: 1, 0x40: 1, 0x7d: 40, 0x7e: 3, 0xf0: 0, 0xf1: 1}

func (w *Rewriter) bssmap(p []byte) []byte {
	const transportAddress, portLen = 0x7c, 2
	out := []byte{0, 0, p[0]}
	ss7.EachElement(p[1:], func(element, value []byte) {
		most, kept := keptElements[element[0]]
		switch size := len(value) - portLen; {
		case kept && len(value) <= most:
			out = append(out, element...)
		case element[0] == transportAddress && (size == 4 || size == 16):
			out = slices.Concat(out, element[:2], w.octets(value[:size]), value[size:])
		}
	})
	out[1] = byte(len(out) - 2)
	return out
}

// open reads an open type of aligned PER.
func open(p []byte) (value, rest []byte, ok bool) {
	if len(p) == 0 || p[0] >= 0xc0 || p[0] >= 0x80 && len(p) < 2 {
		return nil, nil, false
	}
	size, at := int(p[0]), 1
	if size >= 0x80 {
		size, at = int(be.Uint16(p)&0x3fff), 2
	}
	if at+size > len(p) {
		return nil, nil, false
	}
	return p[at : at+size], p[at+size:], true
}

func appendOpen(p, value []byte) []byte {
	if len(value) < 0x80 {
		return append(append(p, byte(len(value))), value...)
	}
	return append(be.AppendUint16(p, 0x8000|uint16(len(value))), value...)
}

// rewriteIEs rebuilds a PDU of RANAP or RUA without its extensions. rewrite gives nil for an IE
// that is to be left out, and false if the whole message is.
func rewriteIEs(pdu []byte, rewrite func(id uint16, value []byte) ([]byte, bool)) []byte {
	const headerLen = 3 // of the PDU, of its container, and of each IE
	p, _, ok := open(pdu[headerLen:])
	if !ok || len(p) < headerLen {
		return nil
	}
	out, kept := make([]byte, headerLen), uint16(0)
	count := be.Uint16(p[1:])
	for p = p[headerLen:]; count > 0; count-- {
		value, rest, ok := open(p[min(headerLen, len(p)):])
		if ok {
			value, ok = rewrite(be.Uint16(p), value)
		}
		if !ok {
			return nil
		}
		if value != nil {
			out, kept = appendOpen(append(out, p[:headerLen]...), value), kept+1
		}
		p = rest
	}
	be.PutUint16(out[1:], kept)
	return appendOpen(bytes.Clone(pdu[:headerLen]), out)
}

// small keeps a value that has no room for an identity.
func small(value []byte) []byte {
	if len(value) > 3 {
		return nil
	}
	return value
}

// ranap goes by the IE numbers of TS 25.413 §9.3.6.
func (w *Rewriter) ranap(p []byte, a *ss7.Application) []byte {
	const domain, cause, nasPDU, sapi = 3, 4, 16, 59
	const failedRABs, rabsToRelease, releasedRABs, relocatedRABs, relocatedAnswers, answers, requests = 35, 41, 43, 49, 50, 52, 54
	const bareItemLen = 9 // with a RAB ID and at most a cause
	read := a.Step == ss7.Assign || a.Step == ss7.Complete
	unaddressed := slices.ContainsFunc(a.Bearers, func(b ss7.Bearer) bool {
		return !b.Core.IsValid() && !b.Radio.IsValid() && !b.Released && !b.Failed
	})
	return rewriteIEs(p, func(id uint16, value []byte) ([]byte, bool) {
		switch id {
		case domain, cause, sapi:
			return small(value), true
		case nasPDU:
			message, _, _ := open(value)
			if message := layer3(message); message != nil {
				return appendOpen(nil, message), true
			}
		case failedRABs, rabsToRelease, releasedRABs, relocatedRABs, relocatedAnswers, answers, requests:
			if !read || len(value) == 0 {
				break
			}
			// A bearer without an endpoint may still hold an address, of a kind that was not read.
			bare := len(value) <= 1+bareItemLen*(int(value[0])+1)
			return w.rabList(value, a.Bearers), bare || !unaddressed
		}
		return nil, true
	})
}

// rabList replaces the addresses where they stand, since aligned PER starts each on an octet.
func (w *Rewriter) rabList(list []byte, bearers []ss7.Bearer) []byte {
	out := bytes.Clone(list)
	for _, b := range bearers {
		for _, host := range []netip.Addr{b.Core.Addr(), b.Radio.Addr()} {
			for at := 0; host.IsValid() && at < len(list); at++ {
				if bytes.HasPrefix(list[at:], host.AsSlice()) {
					copy(out[at:], w.Address(host).AsSlice())
				}
			}
		}
	}
	return out
}

// rua goes by the IE numbers of TS 25.468.
func (w *Rewriter) rua(p []byte) []byte {
	const cause, context, ranapMessage, establishmentCause, domain = 1, 3, 4, 6, 7
	u, ok := ss7.ParseRUA(p, nil)
	if !ok || u.Kind == ss7.Other {
		return nil
	}
	return rewriteIEs(p, func(id uint16, value []byte) ([]byte, bool) {
		switch id {
		case cause, context, establishmentCause, domain:
			return small(value), true
		case ranapMessage:
			if message := w.application(u.Data); message != nil {
				return appendOpen(nil, message), true
			}
			return nil, u.Kind != ss7.Data
		}
		return nil, true
	})
}
