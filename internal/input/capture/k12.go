package capture

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// A Tektronix K12 file is a header and then pages. Records run across the pages, each of which starts with a filler.
const (
	k12Magic                          = "\x00\x00\x02\x00\x12\x05\x00\x10"
	k12HeaderLen, k12Page, k12Filler  = 512, 8192, 16
	k12Epoch                          = 631152000 * 1e9 // 1990
	k12Tick                           = 500
	k12MaxRecord, k12MaxSources       = 1 << 16, 4096
	k12Source, k12OtherSource         = 0x70041, 0x70043
	k12Packet, k12PacketWithExtension = 0x10020, 0xd0020
)

// TagChannel is our own tag of an exported PDU, which Wireshark passes over: VPI:16 VCI:16 CID:8, then the name
// of the direction, padded with zeros. With it a K12 packet stands alone, and can be written to pcapng.
const TagChannel = 0x7570

var be = binary.BigEndian

type k12Port struct {
	id   uint32
	name string
	atm  bool
}

func (r *Reader) readK12Header() error {
	if !r.in.need(k12HeaderLen) {
		return r.cut("the K12 file header")
	}
	r.in.pos += k12HeaderLen
	return nil
}

// peekK12 copies the next n octets of records into r.record, and returns how much of the file they take.
func (r *Reader) peekK12(n int, arrived func(int) bool) (taken int, ok bool) {
	r.record = r.record[:0]
	for len(r.record) < n {
		inPage := int((r.in.offset() + int64(taken) - k12HeaderLen) % k12Page)
		filler := max(k12Filler-inPage, 0)
		run := min(n-len(r.record), k12Page-inPage-filler)
		if taken += filler + run; !arrived(taken) {
			return 0, false
		}
		r.record = append(r.record, r.in.rest()[taken-run:taken]...)
	}
	return taken, true
}

func (r *Reader) k12Arrived() bool {
	if _, ok := r.peekK12(8, r.in.poll); !ok || !isK12Packet(be.Uint32(r.record[4:])) {
		return false
	}
	_, ok := r.peekK12(int(min(be.Uint32(r.record), k12MaxRecord)), r.in.poll)
	return ok
}

func isK12Packet(kind uint32) bool { return kind&^0xf == k12Packet || kind == k12PacketWithExtension }

func (r *Reader) nextK12(p *Packet) error {
	for {
		if _, ok := r.peekK12(2, r.in.need); ok && be.Uint16(r.record) == 0xffff {
			return r.end()
		}
		if _, ok := r.peekK12(8, r.in.need); !ok {
			return r.starved("a record header")
		}
		size, kind := be.Uint32(r.record), be.Uint32(r.record[4:])
		if size < 8 || size > k12MaxRecord {
			return r.damaged("a K12 record claims %d octets", size)
		}
		taken, ok := r.peekK12(int(size), r.in.need)
		if !ok {
			return r.cut("a record")
		}
		r.in.pos += taken
		if isK12Packet(kind) {
			r.k12Packet(p, kind)
			return nil
		}
		if kind == k12Source || kind == k12OtherSource {
			r.addK12Port(r.record)
		}
	}
}

func (r *Reader) addK12Port(b []byte) {
	const partsAt, longestName = 36, 64
	if len(b) < partsAt || len(r.ports) == k12MaxSources {
		return
	}
	hardwareLen, nameLen := int(be.Uint16(b[30:])), int(be.Uint16(b[32:]))
	if partsAt+hardwareLen+nameLen > len(b) {
		return
	}
	name, _, _ := bytes.Cut(b[partsAt+hardwareLen:][:min(nameLen, longestName)], []byte{0})
	atm := bytes.HasPrefix(b[partsAt:][:hardwareLen], []byte{1, 2, 0, 0})
	r.ports = append(slices.Clip(r.ports), k12Port{be.Uint32(b[12:]), string(name), atm})
}

func (r *Reader) k12PortOf(id uint32) k12Port {
	for _, id := range [...]uint32{id, id & 0xffffff} {
		for _, port := range slices.Backward(r.ports) {
			if port.id == id {
				return port
			}
		}
	}
	return k12Port{}
}

// k12Packet yields the record in hand as an exported PDU. A damaged one is left without tags, and so counts as damaged.
func (r *Reader) k12Packet(p *Packet, kind uint32) {
	const channelAfter, channelLen = 8, 5
	b, dataAt := r.record, 32
	if kind == k12PacketWithExtension {
		dataAt = 52
	}
	r.number++
	*p = Packet{Number: r.number, Link: LinkExported, Time: r.time}
	if len(b) < dataAt {
		return
	}
	r.time = k12Epoch + Time(be.Uint64(b[24:])&(1<<53-1))*k12Tick
	p.Time = r.time
	end := dataAt + int(be.Uint32(b[8:])&0x1fff)
	if end > len(b) {
		return
	}
	out := r.exported[:0]
	if port := r.k12PortOf(be.Uint32(b[12:])); port.atm && len(b) >= end+channelAfter+channelLen {
		size := channelLen + len(port.name)
		out = append(out, "\x00\x0c\x00\x04iuup"...)
		out = be.AppendUint16(be.AppendUint16(out, TagChannel), uint16(size+-size&3))
		out = append(append(out, b[end+channelAfter:][:channelLen]...), port.name...)
		out = append(out, "\x00\x00\x00"[:-size&3]...)
	}
	r.exported = append(append(out, 0, 0, 0, 0), b[dataAt:end]...)
	p.Data, p.Length = r.exported, len(r.exported)
}
