package capture

import "encoding/binary"

// ERFHeaderLen is the size of the header that every ERF record has.
const ERFHeaderLen = 16

// erfSize returns the length of the record at the start of b, with its header and padding.
func erfSize(b []byte) int { return int(binary.BigEndian.Uint16(b[10:])) }

// ERFLost returns how many records the card lost before one. Some types use that field for a colour.
func ERFLost(record []byte) uint64 {
	switch record[8] & 0x7f {
	case 10, 11, 15, 16, 17, 19, 20:
		return 0
	}
	return uint64(binary.BigEndian.Uint16(record[12:]))
}

// nextERF yields a whole record, as pcap holds one under LinkERF.
func (r *Reader) nextERF(p *Packet) error {
	if !r.in.need(ERFHeaderLen) {
		return r.starved("a record header")
	}
	size := erfSize(r.in.rest())
	if size < ERFHeaderLen {
		return r.damaged("an ERF record claims %d octets, less than its header", size)
	}
	if !r.in.need(size) {
		return r.cut("a record")
	}
	b := r.in.rest()[:size:size]
	r.in.pos += size
	r.number++
	stamp := binary.LittleEndian.Uint64(b)
	*p = Packet{Number: r.number, Link: LinkERF, Data: b, Length: size, Dropped: ERFLost(b)}
	p.Time = Time(stamp>>32)*1e9 + Time((uint64(uint32(stamp))*1e9+1<<31)>>32)
	if stamp == 0 { // padding or metadata
		*p = Packet{Number: r.number, Link: LinkNone, Time: r.time}
	}
	r.time = p.Time
	r.summary.Dropped += p.Dropped
	return nil
}

func (r *Reader) erfArrived() bool { return r.in.poll(ERFHeaderLen) && r.in.poll(erfSize(r.in.rest())) }
