package capture

import (
	"math"
	"math/bits"
)

const (
	// maxTime bounds times to about 146 years either side of 1970, so that any two can be subtracted.
	maxTime = 1<<62 - 1
	// maxDrops bounds the counts of lost packets, so that any two can be added.
	maxDrops = 1<<62 - 1
)

// ngInterface is an Interface Description Block. A tick lasts mul / (div << shift) nanoseconds.
type ngInterface struct {
	link     LinkType
	shift    uint8
	snapLen  uint32
	mul, div uint64
	offset   Time
}

// dropCount holds two accounts of one interface's losses, which overlap.
type dropCount struct{ inPackets, inStatistics uint64 }

func (d dropCount) total() uint64 { return max(d.inPackets, d.inStatistics) }

func (r *Reader) interfaceBlock(body []byte) error {
	if len(r.interfaces) == maxInterfaces {
		return r.damaged("a section has more interfaces than the limit of %d", maxInterfaces)
	}
	in := ngInterface{link: LinkType(r.order.u16(body)), snapLen: r.order.u32(body[4:]), mul: 1000, div: 1}
	for code, value := range r.options(body[8:]) {
		switch {
		case code == optResolution && len(value) == 1:
			in.setResolution(value[0])
		case code == optTimeOffset && len(value) == 8:
			const limit = maxTime / int64(1e9)
			in.offset = Time(max(-limit, min(int64(r.order.u64(value)), limit))) * 1e9
		}
	}
	r.interfaces = append(r.interfaces, in)
	return nil
}

// setResolution applies if_tsresol: a negative power of ten, or of two when the top bit is set.
func (in *ngInterface) setResolution(v byte) {
	in.mul, in.div, in.shift = 1e9, 1, 0
	if v&0x80 != 0 {
		in.shift = v &^ 0x80
		return
	}
	for range v {
		switch {
		case in.mul > 1:
			in.mul /= 10
		case in.div <= math.MaxUint64/10:
			in.div *= 10
		default:
			in.mul = 0 // all 64 bits make less than a nanosecond
		}
	}
}

func (in *ngInterface) time(ticks uint64) Time {
	hi, ns := bits.Mul64(ticks, in.mul)
	switch {
	case in.div > 1:
		ns /= in.div
	case in.shift >= 64:
		hi, ns = 0, hi>>(in.shift-64)
	case in.shift > 0:
		hi, ns = hi>>in.shift, hi<<(64-in.shift)|ns>>in.shift
	}
	if hi != 0 || ns > maxTime {
		if in.mul == 1 && Time(ns) < 0 { // a time before 1970, as two's complement
			return max(max(Time(ns), -maxTime)+in.offset, -maxTime)
		}
		ns = maxTime
	}
	return min(Time(ns)+in.offset, maxTime)
}

// statisticsBlock takes the drop counters, which run from the start of the capture.
func (r *Reader) statisticsBlock(body []byte) {
	if id := r.order.u32(body); uint64(id) < uint64(len(r.interfaces)) {
		r.countDrops(int(id), 0, addDrops(r.counter(body[12:], optIfDrop), r.counter(body[12:], optOSDrop)))
	}
}

// counter finds a 64-bit option. All ones means that the writer did not know.
func (r *Reader) counter(options []byte, want uint16) uint64 {
	for code, value := range r.options(options) {
		if code == want && len(value) == 8 && r.order.u64(value) != math.MaxUint64 {
			return min(r.order.u64(value), maxDrops)
		}
	}
	return 0
}

func (r *Reader) countDrops(id int, beforePacket, sinceStart uint64) {
	for len(r.drops) <= id {
		r.drops = append(r.drops, dropCount{})
	}
	d := &r.drops[id]
	before := d.total()
	d.inPackets = addDrops(d.inPackets, beforePacket)
	d.inStatistics = max(d.inStatistics, sinceStart)
	r.summary.Dropped = addDrops(r.summary.Dropped, d.total()-before)
}

func addDrops(a, b uint64) uint64 { return min(a+b, maxDrops) }
