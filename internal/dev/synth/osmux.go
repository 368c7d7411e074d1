package synth

import (
	"net/netip"
	"slices"
	"time"

	"github.com/google/gopacket"

	"uplens/dissect"
	"uplens/internal/dev/wrap"
	"uplens/layers"
)

// Osmux describes two gateways, Node(1) and Node(2), that carry calls of AMR between them in batches of four slots.
type Osmux struct {
	// SharedCount and Mixes are the ways of libosmo-netif 1.2: one count for all circuits, and one header for all frame types.
	SharedCount, Mixes bool
	// Loses, if any, picks the packets that never reach the first gateway, and the datagrams that never reach the second.
	Loses func(*Packet) bool
}

const (
	osmuxPort  = 1984
	batchSlots = 4
)

// Carry builds one-way calls from Node(0) to Node(3), each on the circuit of its place in the list.
// AB holds what enters the first gateway, BC its datagrams, and CB what leaves the second.
func (o Osmux) Carry(legs ...Leg) *Capture {
	c, datagrams := new(Capture), map[int][][]*Packet{}
	var slots int
	for i, l := range legs {
		l.Format, l.OneWay, l.Index = dissect.AMROA, true, i
		l.A, l.B = netip.AddrPortFrom(Node(0), uint16(10000+2*i)), netip.AddrPortFrom(Node(1), uint16(20000+2*i))
		in := New(l).AB
		c.AB = append(c.AB, in...)
		var last *Packet
		for _, p := range in {
			if p.Lost = o.Loses != nil && o.Loses(p); p.Lost {
				continue
			}
			n := p.Slot / batchSlots
			sameType := last != nil && (o.Mixes || last.AMR.Frames[0].Type == p.AMR.Frames[0].Type)
			if !sameType || p.Marker || last.Slot/batchSlots != n {
				datagrams[n] = append(datagrams[n], nil)
			}
			batch := &datagrams[n][len(datagrams[n])-1]
			*batch, last, slots = append(*batch, p), p, max(slots, p.Slot)
		}
	}
	var counts [256]uint8
	receivers := make([]osmuxReceiver, len(legs))
	for n := range slots/batchSlots + 1 {
		d := &Packet{Time: MediaDelay + time.Duration((n+1)*batchSlots)*SlotTime, Slot: n * batchSlots}
		d.Flow = wrap.Flow{Src: netip.AddrPortFrom(Node(1), osmuxPort), Dst: netip.AddrPortFrom(Node(2), osmuxPort)}
		for _, batch := range datagrams[n] {
			circuit := uint8((batch[0].Src.Port() - 10000) / 2)
			count := &counts[circuit]
			if o.SharedCount {
				count = &counts[0]
			}
			d.Data = append(d.Data, writeBatch(batch, circuit, *count)...)
			*count++
		}
		if d.Data == nil {
			continue
		}
		c.BC = append(c.BC, d)
		if d.Lost = o.Loses != nil && o.Loses(d); !d.Lost {
			c.CB = append(c.CB, receive(receivers, d)...)
		}
	}
	c.Packets = slices.Concat(c.AB, c.BC, c.CB)
	return c
}

func writeBatch(batch []*Packet, circuit, sequence uint8) []byte {
	const amrHeaderLen = 2
	var frames []byte
	for _, p := range batch {
		frames = append(frames, p.PayloadBytes()[amrHeaderLen:]...)
	}
	first, b := batch[0], gopacket.NewSerializeBuffer()
	header := layers.Osmux{
		Marker: first.Marker, Type: layers.OsmuxAMR, Frames: uint8(len(batch)), Q: first.AMR.Frames[0].Q,
		SequenceNumber: sequence, Circuit: circuit, FrameType: first.AMR.Frames[0].Type, CMR: first.AMR.CMR,
	}
	replace(b, frames)
	must(header.SerializeTo(b, finished))
	return b.Bytes()
}

// osmuxReceiver makes RTP of a circuit's frames, whose timestamps count frames whatever time has passed.
type osmuxReceiver struct {
	sent uint16
	next time.Duration
}

func receive(receivers []osmuxReceiver, d *Packet) (out Packets) {
	var o layers.Osmux
	for rest := d.Data; o.DecodeFromBytes(rest, nil) == nil && o.Defects == 0 && int(o.Circuit) < len(receivers); rest = o.Rest {
		r, ports := &receivers[o.Circuit], 2*uint16(o.Circuit)
		for i := range int(o.Frames) {
			bits, _ := layers.CodecAMR.FrameBits(o.FrameType)
			frame := layers.AMRFrame{Type: o.FrameType, Q: o.Q, Bits: layers.Octets(o.Payload).Slice(8*i*o.FrameLen(), bits)}
			p := &Packet{Time: max(r.next, d.Time+time.Millisecond), Slot: d.Slot + i}
			p.Flow = wrap.Flow{Src: netip.AddrPortFrom(Node(2), 30000+ports), Dst: netip.AddrPortFrom(Node(3), 40000+ports)}
			p.RTP = &layers.RTP{
				Version: 2, Marker: o.Marker && i == 0, PayloadType: dynamicType,
				SequenceNumber: r.sent, Timestamp: 160 * uint32(r.sent), SSRC: 0x05000000 + uint32(o.Circuit),
			}
			p.AMR = &layers.AMR{Packing: layers.AMRPacking{OctetAligned: true}, CMR: o.CMR, Frames: []layers.AMRFrame{frame}}
			r.sent, r.next, out = r.sent+1, p.Time+SlotTime, append(out, p)
		}
	}
	return out
}
