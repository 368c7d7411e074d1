package inspect

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/input/circuit"
	"uplens/internal/input/tdm"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/field"
)

var (
	pwTDM     = Fields.Protocol("pwtdm", "TDM pseudowire (SAToP or CESoPSN)")
	pwControl = pwTDM.Hex("pwtdm.cw", "Control word", 32)
	pwParts   = []*field.Field{
		pwTDM.Uint("pwtdm.zero", "First nibble", 4), pwTDM.Bool("pwtdm.l", "L bit: the line has failed"), pwTDM.Bool("pwtdm.r", "R bit: packets are being lost"),
		pwTDM.Uint("pwtdm.m", "Modifier", 2), pwTDM.Uint("pwtdm.frg", "Fragmentation", 2), pwTDM.Uint("pwtdm.len", "Length", 6),
		pwTDM.Uint("pwtdm.seq", "Sequence number", 16),
	}
	pwRTP     = pwTDM.Of(field.Bytes, "pwtdm.rtp", "RTP header")
	pwPayload = pwTDM.Of(field.Bytes, "pwtdm.payload", "Payload")

	timeslot        = Fields.Protocol("tdm", "Timeslot")
	timeslotNumber  = timeslot.Uint("tdm.timeslot", "Timeslot", 0)
	timeslotChannel = timeslot.Uint("tdm.channel", "Place in the frame", 0)
)

// wireEnds names one direction of a pseudowire.
type wireEnds struct{ sender, receiver string }

// wire is the streams of a pseudowire, by timeslot.
type wire struct {
	satop bool
	slots []*flow
}

// wirePacket is the pseudowire's part of the packet in hand.
type wirePacket struct {
	wireEnds
	tdm.Header
	satop bool
}

func (g *Guide) addTimeslot(s *report.Stream, f *flow) {
	if s.Profile != dissect.ProfileATDM || !circuit.Is(s.Src.Addr()) {
		return
	}
	if g.wires == nil {
		g.wires = map[wireEnds]wire{}
	}
	ends := wireEnds{s.Src.Addr().Zone(), s.Dst.Addr().Zone()}
	w := g.wires[ends]
	slot, satop := tdm.SlotOf(s.Src)
	w.satop, w.slots = satop, append(w.slots, make([]*flow, max(slot+1-len(w.slots), 0))...)
	w.slots[slot], g.wires[ends] = f, w
}

// readWire reports whether the packet in hand is of a pseudowire with streams. Its PDUs are then the timeslots,
// without a Stream where they are idle. They have no payload: a sample may lie across two packets.
func (r *Reader) readWire() bool {
	if d := &r.Datagram; r.Skip == unwrap.Kept {
		return d.Transport == unwrap.UDP && r.readTimeslots(&tdm.Key{Src: d.Src, Dst: d.Dst}, d.Payload)
	}
	for _, l := range r.decoder.Labelled() {
		if !r.readTimeslots(&tdm.Key{Label: l.Label, Station: l.Station}, l.Payload) {
			continue
		}
		if r.decoder.Trace != nil { // which may have taken the samples for an Ethernet frame
			label := r.trace.Headers[l.Traced-1]
			r.trace.Headers, r.trace.Payload = r.trace.Headers[:l.Traced], unwrap.Place{Buffer: label.Buffer, Offset: label.Offset + len(label.Bytes)}
		}
		r.Skip, r.Datagram = unwrap.Kept, unwrap.Datagram{Payload: l.Payload, Length: l.Length}
		return true
	}
	return false
}

func (r *Reader) readTimeslots(k *tdm.Key, data []byte) bool {
	h, ok := tdm.Parse(data, k.OnUDP())
	if !ok {
		return false
	}
	ends := wireEnds{k.TwinName(), k.Receiver()}
	if _, twin := r.Guide.wires[ends]; !twin {
		ends.sender = k.Name()
	}
	w, known := r.Guide.wires[ends]
	r.wire = wirePacket{ends, h, w.satop}
	for _, f := range w.slots {
		u := PDU{Stream: r.Guide.stream(f, r.Number, nil)}
		r.PDUs = append(r.PDUs, u)
	}
	return known
}

func (r *Reader) wireRow(row *Row, info []byte, only Only) []byte {
	w := &r.wire
	row.Protocol, row.Source, row.Destination = "CESoPSN", w.sender, w.receiver
	if w.satop {
		row.Protocol = "SAToP"
	}
	info = appendNumber(info, "Seq=", w.Sequence)
	if w.L {
		info = append(info, ", L"...)
	}
	if w.R {
		info = append(info, ", R"...)
	}
	shown := 0
	for i, u := range r.PDUs {
		if u.Stream == nil || !only.Has(i) {
			continue
		}
		if shown++; shown == 1 {
			row.Stream = u.Stream.ID
		}
		if shown <= listedPDUs {
			info = appendNumber(info, " | Stream ", u.Stream.ID)
		}
	}
	if shown > listedPDUs {
		info = append(appendNumber(info, " | ", shown-listedPDUs), " more"...)
	}
	return info
}

// wireFields adds the control word and the payload, and then each busy timeslot.
func (r *Reader) wireFields(c cursor, only Only) {
	w, first := &r.wire, len(c.Nodes)
	node := c.open(pwTDM)
	if w.Offset > 0 {
		c.blob(pwRTP, 8*tdm.RTPLen)
	}
	c.split(pwControl, pwParts...)
	if w.Offset == 0 && w.Size > tdm.ControlWordLen {
		c.blob(pwRTP, 8*tdm.RTPLen)
	}
	c.tail(pwPayload)
	c.close(node)
	for i := range r.PDUs {
		u := &r.PDUs[i]
		about := func(o report.Occurrence) bool { return r.entry(&o) == i }
		if !only.Has(i) || u.Stream == nil && !slices.ContainsFunc(r.Findings, about) {
			continue
		}
		c.pdu = i + 1
		c.mark(timeslot)
		c.depth++
		if w.satop {
			c.number(timeslotNumber, int64(i))
		} else {
			c.number(timeslotChannel, int64(i+1))
		}
		c.depth--
		r.verdicts(first, i, u)
	}
}
