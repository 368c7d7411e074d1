package unwrap

import "math/bits"

// Flags of the GRE header (RFC 1701, RFC 2890; version 1 is RFC 2637 §4.1).
const (
	greChecksum = 0x8000
	greRouting  = 0x4000
	greKey      = 0x2000
	greSequence = 0x1000
	greAck      = 0x0080
	greVersion  = 0x0007
)

func (d *Decoder) gre(s span, out *Datagram) Skip {
	if len(s.b) < 4 {
		return s.lacks(4)
	}
	flags, protocol := be16(s.b), be16(s.b[2:])
	if flags&greVersion > 1 {
		return Damaged
	}
	rest, skip := d.pass(KindGRE, s, greSize(flags, s.b))
	d.carrier = GRE
	if protocol == etherERSPAN || protocol == etherERSPAN3 {
		d.carrier = Mirror
	}
	switch {
	case skip != Kept:
		return skip
	case protocol == etherERSPAN && flags&greSequence == 0: // type I
		return d.ethernet(rest, out)
	case protocol == etherERSPAN || protocol == etherERSPAN3:
		return d.erspan(rest, out)
	}
	return d.etherType(protocol, rest, out)
}

// greSize is above len(b) if the header is not all there.
func greSize(flags uint16, b []byte) int {
	size := 4 + 4*bits.OnesCount16(flags&(greKey|greSequence))
	if flags&(greChecksum|greRouting) != 0 {
		size += 4
	}
	if flags&greVersion == 1 && flags&greAck != 0 {
		size += 4
	}
	for more := flags&greRouting != 0; more; { // source route entries, up to an empty one
		if size += 4; size > len(b) {
			break
		}
		more = b[size-1] != 0
		size += int(b[size-1])
	}
	return size
}

// erspan reads types II and III of draft-foschiano-erspan, whose version fields are 1 and 2.
func (d *Decoder) erspan(s span, out *Datagram) Skip {
	const frameEthernet, frameIP = 0, 2
	if len(s.b) < 8 {
		return s.lacks(8)
	}
	size, frameType := 8, byte(frameEthernet)
	switch s.b[0] >> 4 {
	case 1:
	case 2:
		if size = 12; len(s.b) >= size {
			frameType = s.b[10] >> 2 & 0x1f
			size += int(s.b[11]&1) * 8 // the platform's subheader
		}
	default:
		return Damaged
	}
	rest, skip := d.pass(KindERSPAN, s, size)
	switch {
	case skip != Kept:
		return skip
	case frameType == frameEthernet:
		return d.ethernet(rest, out)
	case frameType == frameIP:
		return d.ip(rest, out)
	}
	return NotIP
}
