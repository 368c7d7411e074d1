package evidence

import (
	"encoding/binary"
	"net/netip"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// wire is one direction of a VC or a pseudowire: its UDP endpoints, its bottom label, or its port and its cells' header.
type wire struct {
	src, dst  netip.AddrPort
	label     uint32
	direction string
	vc        uint32
}

func wireOf(d *unwrap.Decoder, p *packet) wire {
	var datagram unwrap.Datagram
	if d.Decode(p, &datagram) == unwrap.Kept {
		return wire{src: datagram.Src, dst: datagram.Dst}
	}
	if labelled := d.Labelled(); len(labelled) > 0 {
		return wire{label: labelled[0].Label}
	}
	const vpiAndVCI = 0xfffffff0
	if b := d.Bare(); b != nil && len(b.Data) >= 4 {
		return wire{direction: string(b.Direction), vc: binary.BigEndian.Uint32(b.Data) & vpiAndVCI}
	}
	return wire{}
}

// cutWire takes every packet of the wires that a leg is on. The index has only those in which its PDUs end.
func (r *Recorder) cutWire(c *excerpt, l *leg, room int) {
	var decoder unwrap.Decoder
	var scratch packet
	from, wires := c.Time-capture.Time(r.opts.Window+lookBack), map[wire]bool{}
	inReach := func(frame uint64) bool { return r.ring.get(frame, &scratch) && scratch.Time >= from }
	for frame := range r.index.frames(l.place) {
		if !inReach(frame) {
			break
		}
		wires[wireOf(&decoder, &scratch)] = true
	}
	frame := r.parts.done
	for ; frame > 0 && room >= 0 && inReach(frame); frame-- {
		var t excerptPacket
		if scratch.Time <= c.until && wires[wireOf(&decoder, &scratch)] && r.ring.get(frame, &t.packet) {
			c.packets, room = append(c.packets, t), room-len(t.Data)
		}
	}
	c.wireFrom = max(c.wireFrom, frame+1)
}
