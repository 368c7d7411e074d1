package capture

import (
	"bytes"
	"math"
)

const (
	pcapHeaderLen = 24
	pcapRecordLen = 16

	magicMicro    = 0xa1b2c3d4
	magicNano     = 0xa1b23c4d
	magicModified = 0xa1b2cd34 // Kuznetzov's: 8 more octets in each record header

	probeRecords = 3 // enough to tell the length of a record header

	// zeroRun is how many zero octets in place of records show a file that was never written to its end.
	zeroRun = 4 * pcapRecordLen
)

// pcapLayout is what a pcap file header says about its records.
type pcapLayout struct {
	recordLen int
	tick      Time // one unit of the fraction of a second
	link      LinkType
}

// pcapMagic recognises the first four octets of a pcap file.
func pcapMagic(b []byte) (pcapLayout, byteOrder, bool) {
	for _, order := range [...]byteOrder{{}, {big: true}} {
		switch order.u32(b) {
		case magicMicro:
			return pcapLayout{recordLen: pcapRecordLen, tick: 1000}, order, true
		case magicNano:
			return pcapLayout{recordLen: pcapRecordLen, tick: 1}, order, true
		case magicModified:
			return pcapLayout{recordLen: pcapRecordLen + 8, tick: 1000}, order, true
		}
	}
	return pcapLayout{}, byteOrder{}, false
}

// readFileHeader ignores the snap length: writers put anything there.
func (r *Reader) readFileHeader() error {
	if !r.in.need(pcapHeaderLen) {
		return r.cut("the pcap file header")
	}
	b := r.in.rest()
	r.pcap, r.order, _ = pcapMagic(b)
	if major := r.order.u16(b[4:]); major != 2 {
		return r.damaged("pcap version %d.%d is unknown", major, r.order.u16(b[6:]))
	}
	r.pcap.link = LinkType(r.order.u32(b[20:])) // the upper half describes the FCS
	r.in.pos += pcapHeaderLen
	if r.pcap.tick > 1 && r.plausibleRecords(r.pcap.recordLen) < probeRecords {
		for _, extra := range [...]int{4, 8} { // Nokia IPSO and SuSE 6.3; Red Hat 6.1
			if r.plausibleRecords(r.pcap.recordLen+extra) == probeRecords {
				r.pcap.recordLen += extra
				break
			}
		}
	}
	return nil
}

// plausibleRecords counts the records in view that chain up, were their headers of this length. Some
// vendors lengthened the header and kept the magic.
func (r *Reader) plausibleRecords(recordLen int) (n int) {
	for b := r.in.rest(); n < probeRecords && len(b) >= recordLen; n++ {
		micros, captured, original := r.order.u32(b[4:]), r.order.u32(b[8:]), r.order.u32(b[12:])
		if micros >= 1e6 || captured == 0 || captured > original || original > MaxPacket {
			break
		}
		b = b[min(recordLen+int(captured), len(b)):]
	}
	return n
}

func (r *Reader) nextRecord(p *Packet) error {
	for {
		headerLen, b := r.pcap.recordLen, r.in.rest()
		if len(b) < headerLen {
			if !r.in.fill(headerLen) {
				return r.starved("a packet header")
			}
			continue
		}
		h := (*[pcapRecordLen]byte)(b)
		times, lengths := r.order.pair(h[:]), r.order.pair(h[8:])
		captured := uint32(lengths)
		if captured-1 >= MaxPacket { // none, or too many
			if again, err := r.oddRecord(captured); err != nil {
				return err
			} else if again {
				continue
			}
			b = r.in.rest()
		}
		size := headerLen + int(captured)
		if len(b) < size {
			if !r.in.fill(size) {
				return r.cut("a packet")
			}
			continue
		}
		r.in.pos += size
		r.number++
		p.Number, p.Link, p.Dropped = r.number, r.pcap.link, 0
		p.Time = Time(uint32(times))*1e9 + Time(times>>32)*r.pcap.tick
		p.Length, p.Data = wireLength(uint32(lengths>>32), captured), b[headerLen:size:size]
		return nil
	}
}

// oddRecord looks at a record header with an unlikely length. again means that it was the header of a
// further file, as `cat` of a ring buffer gives.
func (r *Reader) oddRecord(captured uint32) (again bool, err error) {
	b := r.in.rest()
	if _, order, ok := pcapMagic(b); ok && order.u16(b[4:]) == 2 {
		return true, r.readFileHeader()
	}
	if captured > MaxPacket {
		return false, r.oversize(captured)
	}
	if isZero(b[:pcapRecordLen]) && r.in.need(zeroRun) && isZero(r.in.rest()[:zeroRun]) {
		return false, r.damaged("zeros stand where packets should be")
	}
	return false, nil
}

func (r *Reader) oversize(captured uint32) error {
	return r.damaged("a packet claims %d octets, above the limit of %d", captured, MaxPacket)
}

func (r *Reader) recordArrived() bool {
	if !r.in.poll(r.pcap.recordLen) {
		return false
	}
	b := r.in.rest()
	if _, _, ok := pcapMagic(b); ok {
		return false // a further file, whose first packet may be a long time coming
	}
	captured := r.order.u32(b[8:])
	return captured > MaxPacket || r.in.poll(r.pcap.recordLen+int(captured))
}

// wireLength mends an original length that is below the captured one, or too great for an int.
func wireLength(original, captured uint32) int {
	return int(min(max(original, captured), math.MaxInt32))
}

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }
