package synth

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/layers"
)

const (
	modeVersion2  = 1 // as on the wire
	undefinedRFCI = 63
)

// rfcs lists the leg's sub-flow combinations, the highest rate first (TS 26.102 §6.2, §8.2).
func (l *Leg) rfcs() []layers.RFC {
	var list []layers.RFC
	add := func(a, b, c int) {
		if bits := l.requestBits(); bits > 0 {
			a, b = a+b+bits, 0
		}
		list = append(list, layers.RFC{RFCI: layers.RFCI(len(list)), Sizes: [7]uint16{uint16(a), uint16(b), uint16(c)}})
	}
	switch c := l.codec(); {
	case c.Modes != 0:
		for _, mode := range slices.Backward(l.Modes.List()) {
			add(c.ID.ClassBits(mode))
		}
		add(c.ID.ClassBits(c.ID.SID()))
		add(0, 0, 0)
	case c.GSM != nil:
		add(c.GSM.SpeechBits, 0, 0)
		add(c.GSM.SIDBits(), 0, 0)
	case l.PCM5ms:
		add(320, 0, 0)
	default:
		add(1280, 0, 0)
	}
	return list
}

// sendPDUs sends one slot's frame. One that the Initialisation lacks gets an undefined RFCI.
func (s *sender) sendPDUs(slot int, f *frame) {
	data, parts := f.subflows(s.codec()), 1
	if s.requestBits() > 0 {
		data = s.withRequest(slot, f.bits)
	}
	if s.PCM5ms {
		parts = 4
	}
	size := len(data) / parts
	rfci := layers.RFCI(undefinedRFCI)
	if i := slices.IndexFunc(s.rfcs, func(r layers.RFC) bool { return (r.Bits()+7)/8 == size }); i >= 0 {
		rfci = s.rfcs[i].RFCI
	}
	for part := range parts {
		p := s.add(slot, f.letter)
		p.Time += time.Duration(part) * SlotTime / time.Duration(parts)
		p.Timestamp += uint32(part * s.ticks() / parts)
		p.onset, p.Data = f.onset, data[part*size:(part+1)*size:(part+1)*size]
		p.IuUP = &layers.IuUP{FrameNumber: uint8(slot*parts+part) & 15, FQC: f.quality, RFCI: rfci}
		if s.CountPDUs {
			p.IuUP.FrameNumber = s.pdus & 15
		}
		s.pdus++
	}
}

// ask runs a procedure with the peer, just before either sends the slot's frame.
func (s *sender) ask(peer *sender, slot int, request, answer layers.IuUPControl) {
	answer.AckNack, answer.Procedure = layers.ACK, request.Procedure
	send := func(from *sender, early time.Duration, control layers.IuUPControl) {
		control.ModeVersion = modeVersion2
		p := from.add(slot, 0)
		p.Time = s.slotTime(slot) - early
		p.IuUP = &layers.IuUP{Type: layers.PDUControl, FrameNumber: s.procedures & 3, Control: control}
	}
	send(s, 800*time.Microsecond, request)
	send(peer, 400*time.Microsecond, answer)
	s.procedures++
}

// runProcedures adds the control PDUs of both directions.
func runProcedures(a, b *sender) {
	initialise := func(slot int) {
		subflows := max(map[dissect.Format]uint8{dissect.IuUPAMR: 3, dissect.IuUPAMRWB: 2}[a.Format], 1)
		a.ask(b, slot, layers.IuUPControl{Initialisation: layers.Initialisation{
			Subflows: subflows, RFCs: slices.Clone(a.rfcs), ModeVersions: 1 << modeVersion2,
		}}, layers.IuUPControl{})
	}
	initialise(-2)
	if a.ReinitAt > 0 && a.ReinitAt <= a.TimeAlignAt {
		initialise(a.ReinitAt)
	}
	if a.TimeAlignAt > 0 {
		a.ask(b, a.TimeAlignAt, layers.IuUPControl{Procedure: layers.ProcedureTimeAlignment, TimeAlignment: 1}, layers.IuUPControl{})
	}
	if a.ReinitAt > a.TimeAlignAt {
		initialise(a.ReinitAt)
	}
	modes := a.Modes.List()
	for _, r := range b.requests {
		allowed := layers.RateControl{Indicators: uint8(len(a.rfcs))}
		limit := allowed
		for i, mode := range modes {
			if mode > r.Mode {
				limit.Barred |= 1 << (len(modes) - 1 - i)
			}
		}
		b.ask(a, r.At, layers.IuUPControl{Procedure: layers.ProcedureRateControl, RateControl: limit}, layers.IuUPControl{RateControl: allowed})
	}
}
