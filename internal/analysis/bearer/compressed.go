package bearer

import (
	"encoding/binary"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// The sizes of a compressed header, in TS 29.414 and in TS 48.103 §5.5.2.2.
	nbForm, aoipForm = 3, 4
	// unknownType stands in for the payload type that the Nb form leaves out.
	unknownType = 96
)

// compression is what a stream keeps in order to read compressed headers.
type compression struct {
	// What to add to a full header's fields, when the stream began with compressed ones.
	timestampBias uint32
	numberBias    uint16
	form          uint8 // the size of its compressed header, once that is certain
	typeSeen      uint8 // plus one
	started       bool  // by a header of any kind
}

// NbHeader reports whether the sender's compressed headers are certainly those of Nb.
func (s *Sender) NbHeader() bool { return s.form == nbForm }

// learnSSRC takes the first full header, and ties its numbers to those that compressed ones gave.
func (s *Sender) learnSSRC(in *Input, p *media.PDU) {
	if s.started {
		number, timestamp := p.Number, p.Timestamp
		s.widen(p, in.At)
		s.numberBias, s.timestampBias = p.Number-number, p.Timestamp-timestamp
	}
	s.SSRC, s.HasSSRC = in.SSRC()
	s.HasType, s.started = true, true
}

// AsSent undoes the bias of a PDU's number, for comparing it with one that RTCP reports.
func (s *Sender) AsSent(number uint16) uint16 { return number - s.numberBias }

func (r *Reader) readCompressed(s *Sender, in *Input, p *media.PDU) bool {
	data, form := in.Data, s.form
	if len(data) < aoipForm {
		return false
	}
	if form == 0 {
		form = s.chooseForm(&r.iuup, data, int(in.Size) > len(data))
	}
	p.Number, p.Timestamp = uint16(data[0]), uint32(binary.BigEndian.Uint16(data[1:]))
	if s.started {
		s.widen(p, in.At)
	}
	switch {
	case form == aoipForm:
		p.Marker, p.Type = markerAndType(data[3])
		s.lastType, s.HasType = p.Type, s.HasType || s.form == aoipForm
	case s.HasType:
		p.Type = s.lastType
	default:
		p.Type = unknownType
	}
	p.Data, p.Size, s.started = data[form:], in.Size-int32(form), true
	return true
}

// chooseForm goes by the CRCs of Nb UP, or by a payload type that stays the same.
func (s *Sender) chooseForm(u *layers.IuUP, data []byte, snapped bool) uint8 {
	decoded := u.DecodeFromBytes(data[nbForm:], nil) == nil && !u.Defects.Has(layers.DefectReservedType)
	header := decoded && !u.Defects.Has(layers.DefectHeaderCRC)
	payload := decoded && u.HasPayloadCRC() && !u.Defects.Has(layers.DefectPayloadCRC|layers.DefectShort) && u.PayloadCRC != 0
	// In the Nb form this octet starts the PDU, and is a payload type only by chance.
	_, payloadType := markerAndType(data[3])
	sameType, repeated := s.HasType && payloadType == s.lastType, !s.HasType && s.typeSeen == payloadType+1
	framed := header && (snapped || !u.Defects.Has(layers.DefectPayloadCRC) || s.lastType >= unknownType && !sameType)
	switch wasFramed, otherType := s.Tracker.IuFramed(), s.HasType && !sameType; {
	case header && payload, otherType && (payload || wasFramed && framed):
		s.form = nbForm
		s.Tracker.ProfileChanged()
	case !framed && (sameType || repeated && !payload):
		s.form = aoipForm
	default:
		s.typeSeen = payloadType + 1
		if (framed || payload) && !sameType || wasFramed {
			return nbForm
		}
		return aoipForm
	}
	return s.form
}

// widen completes the low bits of p's numbers to the values nearest to what the time since the last PDU calls for.
func (s *Sender) widen(p *media.PDU, at time.Duration) {
	last := s.Latest
	elapsed, expected, step := at-last.At, last.Timestamp, uint8(p.Number-last.Number)
	ahead := int(int8(step))
	if elapsed > 2*time.Second { // too long for a packet to be late
		ahead = int(step)
		// Unless the source paused, a packet was due every 20 ms, and the low octet may have wrapped.
		const frame, slack = 20 * time.Millisecond, 3
		if due := int(elapsed.Round(frame) / frame); step > 1 && due < MaxDropout && uint8(due+slack)-step <= 2*slack {
			ahead = due + int(int8(step-uint8(due)))
		}
	}
	p.Number = last.Number + uint16(ahead)
	if elapsed > time.Second {
		expected += s.Tracker.Ticks(elapsed)
	}
	low := p.Timestamp
	p.Timestamp = expected + uint32(int16(low-expected))
	// A packet that was held up has fewer wraps than the time calls for. Only the right number keeps it on the grid.
	if soonest := uint32(uint16(low - last.Timestamp)); elapsed > time.Second && !onGrid(p.Timestamp-last.Timestamp) && onGrid(soonest) {
		p.Timestamp = last.Timestamp + soonest
	}
}

// onGrid reports whether a step is a multiple of 5 ms at 8 kHz, as between any two frames. 65,536 ticks are not.
func onGrid(ticks uint32) bool { return ticks%40 == 0 }
