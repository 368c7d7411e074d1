package unwrap

import "uplens/internal/input/decrypt"

const (
	protoNone     = 59 // as the next header, it marks a dummy packet (RFC 4303 §2.6)
	espLen        = decrypt.ESPHeaderLen
	espTrailerLen = 2 // pad length and next header
)

// espLayout gives the lengths of IV and ICV, which only the two ends know.
type espLayout struct{ iv, icv int }

// espLayouts are those of the usual integrity algorithms, shortest ICV first (RFC 5879 §8.1).
// Only AES-GMAC has an IV (RFC 4543).
var espLayouts = [...]espLayout{{0, 12}, {0, 16}, {8, 16}, {0, 24}, {0, 32}}

func (d *Decoder) esp(s span, out *Datagram) Skip {
	if skip, opened := d.keyedESP(s, out); opened {
		return skip
	}
	g := d.guess()
	if skip := d.nullESP(s, true, out); d.holds(g, skip) {
		return skip
	}
	if _, skip := d.pass(KindESP, s, espLen); skip != Kept {
		return skip
	}
	return Encrypted
}

// nullESP reads ESP with null encryption by the heuristics of RFC 5879. Damaged says that s is no
// such thing. isESP is false on UDP, where s may just as well be voice.
func (d *Decoder) nullESP(s span, isESP bool, out *Datagram) Skip {
	if len(s.b) < espLen || be32(s.b) == 0 || s.wire%4 != 0 { // SPI 0 marks IKE (RFC 3948 §2.2)
		return Damaged
	}
	for _, l := range espLayouts {
		if s.wire < espLen+l.iv+espTrailerLen+l.icv {
			continue
		}
		body := s.sized(s.wire - l.icv).from(espLen + l.iv)
		next, size, ok := espTrailer(body)
		if len(body.b) < body.wire {
			next, size, ok = espSnapped(body, isESP)
		}
		if !ok || l == (espLayout{0, 16}) && next == uint8(TCP) && followsIV(body.b[:size]) {
			continue
		}
		g := d.guess()
		_, skip := d.pass(KindESP, s, espLen+l.iv)
		if skip == Kept {
			skip = d.protocol(next, body.sized(size), out)
		}
		if d.holds(g, skip) {
			return skip
		}
	}
	return Damaged
}

// espTrailer checks the padding 1, 2, 3... (RFC 4303 §2.4) and what it follows, and gives that size.
func espTrailer(body span) (next uint8, size int, ok bool) {
	end := body.wire - espTrailerLen
	if len(body.b) < body.wire || int(body.b[end]) > end {
		return 0, 0, false
	}
	next, size = body.b[end+1], end-int(body.b[end])
	for i, pad := range body.b[size:end] {
		if int(pad) != i+1 {
			return 0, 0, false
		}
	}
	return next, size, plausible(next, body.b[:size])
}

// espSnapped does without the trailer: a length field must leave just the room for one. That of UDP
// is too little evidence unless the packet is known to be ESP.
func espSnapped(body span, isESP bool) (next uint8, size int, ok bool) {
	fits := func(size int) bool { return size >= udpLen && (size+espTrailerLen+3)&^3 == body.wire }
	if size = ipLength(body.b); fits(size) {
		return protoIPv4, size, true
	}
	if isESP && len(body.b) >= udpLen {
		size = int(be16(body.b[4:]))
		return uint8(UDP), size, fits(size)
	}
	return 0, 0, false
}

// plausible checks about 16 bits of b, since two octets of ciphertext often look like a trailer.
func plausible(next uint8, b []byte) bool {
	for next == protoDestOptions && len(b) >= 8 && int(b[1]) < len(b)/8 {
		next, b = b[0], b[(int(b[1])+1)*8:]
	}
	if len(b) < udpLen {
		return false
	}
	switch next {
	case protoIPv4, protoIPv6: // traffic flow padding may follow (RFC 4303 §2.7)
		size := ipLength(b)
		return size > 0 && size <= len(b) && (next == protoIPv4) == (b[0]>>4 == 4)
	case uint8(UDP):
		return int(be16(b[4:])) == len(b)
	case uint8(TCP): // no reserved bits, no urgent pointer
		return len(b) >= tcpLen && b[12]>>4 >= 5 && b[12]&0x0e == 0 && be16(b[18:]) == 0
	case uint8(SCTP):
		return chunksFill(b)
	case protoGRE:
		return be16(b)&^(greChecksum|greRouting|greKey|greSequence) == 0
	}
	return false
}

// followsIV reports that a plausible TCP header is more likely an IV and the start of the true one,
// whose acknowledgement number of 0 passes for checksum and urgent pointer.
func followsIV(b []byte) bool { return be16(b[16:]) == 0 && plausible(uint8(TCP), b[8:]) }

// chunksFill reports that the chunks of an SCTP packet end where it does.
func chunksFill(b []byte) bool {
	at := sctpLen
	for at+4 <= len(b) && be16(b[at+2:]) >= 4 {
		at += (int(be16(b[at+2:])) + 3) &^ 3
	}
	return at > sctpLen && at == len(b)
}
