package anonymise

import (
	"uplens/internal/analysis/bearer"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

const rtpLen = 12

// multiplex keeps each entry's header and size.
func (w *Rewriter) multiplex(pdus []inspect.PDU, datagram []byte) []byte {
	if len(pdus) > 0 && pdus[0].Osmux() {
		return w.osmux(pdus, len(datagram))
	}
	out := make([]byte, len(datagram))
	var m layers.Mux
	for i, rest := 0, datagram; i < len(pdus) && m.DecodeFromBytes(rest, nil) == nil; i, rest = i+1, m.Rest {
		entry := out[len(datagram)-len(rest):]
		copy(entry, rest[:bearer.MuxHeaderLen])
		copy(entry[bearer.MuxHeaderLen:], w.pdu(&pdus[i], m.Payload, int(m.Length)))
	}
	return out
}

// pdu keeps the numbers of an RTP header, and the sizes of its extension and its padding.
func (w *Rewriter) pdu(u *inspect.PDU, data []byte, size int) []byte {
	const hasPadding, hasExtension, csrcCount, compressedLen = 0x20, 0x10, 0x0f, 3
	out := make([]byte, len(data))
	if len(data) == 0 {
		return out
	}
	start := cap(data) - cap(u.Payload)
	inPlace := len(u.Payload) > 0 && start >= 0 && start+len(u.Payload) <= len(data) && &data[start] == &u.Payload[0]
	if inPlace {
		copy(out[start:], w.speech(u.Decoding, u.Payload, u.Size))
	}
	switch {
	case u.Compressed && inPlace:
		copy(out, data[:start])
	case u.Compressed:
		copy(out, data[:min(compressedLen, len(data))])
	default:
		header := rtpLen
		if u.HasHeader {
			header += 4 * int(data[0]&csrcCount)
		}
		if data[0]&hasExtension != 0 {
			header += 4
		}
		copy(out, data[:min(header, len(data))])
		if data[0]&hasPadding != 0 && size == len(data) {
			out[size-1] = data[size-1]
		}
	}
	return out
}

// rtcp keeps the reports and the 3GPP's own packets, replaces the text of SDES, and blanks the rest.
func (w *Rewriter) rtcp(compound []byte, size int) []byte {
	const senderReport, receiverReport, sdes, bye, app = 200, 201, 202, 203, 204
	const headerLen, senderInfoLen, blockLen, appLen = 8, 20, 24, 20
	if bearer.EncryptedRTCP(compound, size) {
		return nil
	}
	out := make([]byte, len(compound))
	for at := 0; at+4 <= len(compound) && layers.IsRTCP(compound[at:]); {
		p := compound[at:]
		p = p[:min(4+4*int(be.Uint16(p[2:])), len(p))]
		count, kept := int(p[0]&0x1f), headerLen
		switch p[1] {
		case senderReport:
			kept += senderInfoLen + count*blockLen
		case receiverReport:
			kept += count * blockLen
		case bye:
			kept = 4 + 4*count
		case sdes:
			w.sdes(out[at+4:], p[4:], count)
		case app:
			if name := string(p[min(headerLen, len(p)):min(headerLen+4, len(p))]); name == "3GPP" || name == "3GM7" {
				kept = appLen
			}
		}
		copy(out[at:], p[:min(kept, len(p))])
		if padded := p[0]&0x20 != 0; padded {
			out[at+len(p)-1] = p[len(p)-1]
		}
		at += len(p)
	}
	return out
}

// sdes gives each item letters of the same length (RFC 3550 §6.5).
func (w *Rewriter) sdes(out, p []byte, chunks int) {
	for at := 0; chunks > 0 && at+4 <= len(p); chunks, at = chunks-1, at&^3+4 {
		at += copy(out[at:], p[at:at+4])
		for at+2 <= len(p) && p[at] != 0 {
			size := int(p[at+1])
			at += copy(out[at:], p[at:at+2])
			item := p[at:min(at+size, len(p))]
			for i, octet := range w.noise(item, len(item)) {
				out[at+i] = 'a' + octet%26
			}
			at += len(item)
		}
	}
}
