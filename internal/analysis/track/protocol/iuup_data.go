package protocol

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// mayBeControl takes a PDU that could not be read.
func mayBeControl(p *media.PDU) bool {
	u := &p.Payload.IuUP
	return p.Flaws&(media.HeaderOverrun|media.Hidden) != 0 || u.Type == layers.PDUControl || u.Defects.Has(layers.DefectHeaderCRC|layers.DefectShort)
}

// readIu takes a sound PDU, and reports whether it holds a frame.
func (s *Stream) readIu(p *media.PDU) bool {
	u, session := &p.Payload.IuUP, s.iu()
	if u.Type == layers.PDUControl {
		s.number.controls++
		session.control(s, p)
		return false
	}
	f := &p.Payload.Frames[0]
	if f.Kind == dissect.NoData && u.FrameNumber == 0 && s.number.next() != 0 {
		s.number.controls++ // some gateways keep a bearer alive with these, outside the count and the clock
		return false
	}
	if s.number.hidesControl(u.FrameNumber) {
		session.lose(s, p)
	}
	session.data(s, p)
	s.number.add(s, p, f)
	if u.Type == layers.PDUData {
		s.Note(media.NoCRC, p)
	} else {
		s.Note(media.IuData, p)
	}
	if session.Tables[s.Side&1] != nil {
		s.Note(media.Tabled, p)
	} else if s.PDUs == 1 {
		s.Note(media.Untabled, p)
	}
	return true
}

// frameNumber is the last data PDU's number, and what was sent since.
type frameNumber struct {
	set, adjacent bool
	// strayed is set when it was Misnumbered; sound is then the number that it should have had.
	strayed       bool
	number, sound uint8
	controls      uint8
	gap           bool // PDUs are missing since; so many, modulo 256:
	missing       uint8
	// unsoundTimestamps is set once the stream has had a Misstep.
	unsoundTimestamps bool
	timestamp         uint32
	at                time.Duration
}

func (n *frameNumber) next() uint8 { return (n.number + 1) & 15 }

func (n *frameNumber) lose(p *media.PDU) {
	n.adjacent = false
	n.missing += uint8(p.Gap)
	n.gap = n.gap || p.Gap > 0
}

// hidesControl reports whether a control PDU may be among those lost since: it takes no frame number.
func (n *frameNumber) hidesControl(number uint8) bool {
	return n.gap && (!n.set || n.missing > 15 || (number-n.next())&15 != n.missing)
}

func (n *frameNumber) add(s *Stream, p *media.PDU, f *dissect.Frame) {
	number, due, strayed := p.Payload.IuUP.FrameNumber, n.next(), false
	switch {
	case !n.set || !n.adjacent:
	case number == due, n.explains(p, f, number-n.number), n.strayed && n.explains(p, f, number-n.sound):
		s.Note(media.Numbered, p)
	default:
		e := s.About(p)
		e.Numbers, strayed = media.Numbers{Seen: uint16(number), Other: uint16(due)}, true
		e.Raise(media.Misnumbered)
	}
	n.set, n.adjacent, n.strayed, n.number, n.sound = true, true, strayed, number, due
	n.controls, n.gap, n.missing, n.timestamp, n.at = 0, false, 0, p.Timestamp, p.At
}

// explains reports whether a step follows the count of PDUs, the timestamps or the clock.
func (n *frameNumber) explains(p *media.PDU, f *dissect.Frame, step uint8) bool {
	step &= 15
	byTimestamp := (int32(p.Timestamp-n.timestamp) + f.Ticks/2) / f.Ticks
	interval := time.Duration(f.Ticks) * p.Context.Tick
	byClock := (p.At - n.at + interval/2) / interval
	followsCount := step == 1 || step == (1+n.controls)&15
	followsTimestamps := step == uint8(byTimestamp)&15 && byTimestamp > 0
	// Only a pause, or timestamps that do not count, leave it to the time of arrival.
	clockDecides := byClock > 2 || byClock > 1 && (byTimestamp != 1 || n.unsoundTimestamps)
	return followsCount || followsTimestamps || clockDecides && step == uint8(byClock)&15
}
