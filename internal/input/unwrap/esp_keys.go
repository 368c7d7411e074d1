package unwrap

import "uplens/internal/input/decrypt"

// ESPCounts tells what became of the ESP packets for which there was a key.
type ESPCounts struct {
	Decrypted uint64
	// Altered counts those of Decrypted whose check value was wrong.
	Altered  uint64
	WrongKey uint64
}

// espState is what a decoder needs in order to decrypt.
type espState struct {
	opener    decrypt.ESPOpener
	found     []*decrypt.Association
	counts    ESPCounts
	integrity integrityLog
	// plain has a buffer for each ESP header of a packet, of which depth are in use. Gm in VoWiFi has two.
	plain [4][]byte
	depth int
}

// ESP returns the counts so far.
func (d *Decoder) ESP() ESPCounts { return d.keyed.counts }

// Decrypted reports whether the last datagram came out of ESP that took a key.
func (d *Decoder) Decrypted() bool { return d.keyed.depth > 0 }

// keyedESP decrypts s and reads what it holds. It reports false if no key fits.
func (d *Decoder) keyedESP(s span, out *Datagram) (Skip, bool) {
	k := &d.keyed
	if d.Keys == nil || len(s.b) < espLen || len(s.b) < s.wire || be32(s.b) == 0 || k.depth == len(k.plain) {
		return Encrypted, false
	}
	k.found = d.Keys.Find(k.found[:0], d.src, d.dst, be32(s.b))
	altered := false
	for _, a := range k.found {
		plain, integrity := k.opener.Open(k.plain[k.depth], a, s.b)
		altered = altered || integrity == decrypt.Altered
		if len(plain) < espTrailerLen {
			continue
		}
		k.plain[k.depth] = plain
		next, size, ok := espTrailer(span{plain, len(plain)})
		carriesNoVoice := next == protoICMP || next == protoICMPv6 || next == protoNone
		if !ok && (integrity != decrypt.Authentic || !carriesNoVoice) {
			continue
		}
		if _, skip := d.pass(KindESP, s, a.HeaderLen()); skip != Kept {
			return skip, true
		}
		k.depth++
		k.counts.Decrypted++
		if integrity == decrypt.Altered {
			k.counts.Altered++
		}
		if integrity != decrypt.Unchecked {
			d.noteIntegrity(be32(s.b), integrity == decrypt.Authentic)
		}
		if d.Trace != nil {
			d.Trace.enterDecrypted(plain[:size])
		}
		return d.protocol(next, span{plain[:size], size}, out), true
	}
	if len(k.found) > 0 {
		k.counts.WrongKey++
	}
	if altered {
		d.noteIntegrity(be32(s.b), false)
	}
	return Encrypted, false
}

// LooksLikeESP reports whether a datagram that is no voice is ESP in UDP, and neither IKE nor a keep-alive (RFC 3948 §2).
// The decoder cannot tell, since RTP may use the port too.
func (d *Datagram) LooksLikeESP() bool {
	const least = espLen + 4 + 8 // a word of data and trailer, and the shortest check value
	onPort := d.Src.Port() == portESP || d.Dst.Port() == portESP
	return onPort && d.Transport == UDP && d.Length >= least && d.Length%4 == 0 && len(d.Payload) >= 4 && be32(d.Payload) != 0
}
