package unwrap

const controlWordLen = 4

// mpls reads a label stack (RFC 3032). Nothing names what follows: it may be IP, or Ethernet with or
// without a control word (RFC 4448), and a MAC address can begin like either of the others.
func (d *Decoder) mpls(s span, out *Datagram) Skip {
	var label uint32
	for bottom := false; !bottom; {
		rest, skip := d.pass(KindMPLS, s, 4)
		if skip != Kept {
			return skip
		}
		label, bottom, s = be32(s.b)>>12, s.b[2]&1 != 0, rest
	}
	d.noteLabelled(label, s)
	networks := d.networks
	skip := d.labelled(s, out)
	if skip != Kept && d.networks == networks {
		d.noteCellWire(label, s)
	}
	return skip
}

// labelled reads what follows the bottom label.
func (d *Decoder) labelled(s span, out *Datagram) Skip {
	if len(s.b) == 0 {
		return s.lacks(1)
	}
	if fillsFrame(s) {
		return d.ip(s, out)
	}
	g := d.guess()
	for _, controlWord := range readings(s.b) {
		if skip := d.pseudowire(s, controlWord, out); d.holds(g, skip) {
			return skip
		}
	}
	if version := s.b[0] >> 4; version == 4 || version == 6 {
		return d.ip(s, out)
	}
	return NotIP
}

// fillsFrame reports that s is an IP packet with no more after it than Ethernet padding and an FCS.
func fillsFrame(s span) bool {
	const minPayload, fcs = 46, 4
	size := ipLength(s.b)
	return size > 0 && size <= s.wire && s.wire <= max(size, minPayload)+fcs
}

// readings lists whether to expect a control word, the likelier answer first.
func readings(b []byte) []bool {
	switch {
	case b[0]>>4 != 0: // RFC 4385 §3
		return []bool{false}
	case len(b) >= ethernetLen && be16(b[12:]) == etherVLAN: // a tag is as long as a control word
		return []bool{false, true}
	}
	return []bool{true, false}
}

func (d *Decoder) pseudowire(s span, controlWord bool, out *Datagram) Skip {
	cells := fitsCells(s.wire)
	if controlWord {
		var skip Skip
		if s, skip = d.pass(KindControlWord, s, controlWordLen); skip != Kept {
			return skip
		}
	}
	// In a cell, an Iu UP header with frame number 8 can stand where the EtherType of IPv4 would.
	if cells && len(s.b) >= ethernetLen+ipv4Len && be16(s.b[12:]) == etherIPv4 && !fillsFrame(s.from(ethernetLen)) {
		return NotIP
	}
	return d.ethernet(s, out)
}
