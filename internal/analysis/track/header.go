package track

import (
	"encoding/binary"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const rtpHeaderLen = 12

// readHeader fills in the arrival, and reports whether the input is a packet of a stream.
func (l *Leg) readHeader(in *Input, a *arrival) bool {
	// Here and on the rest of a packet's way, fields are set one by one: copying a literal stalls the processor.
	a.PDU = media.PDU{}
	a.Place, a.Carriage, a.Flaws, a.MuxPort = in.Place, in.Carriage, in.Flaws, in.MuxPorts[1]
	a.kind, a.from, a.unnumbered = rtpArrival, in.From, false
	d, data := &l.sides[in.From&1], in.Data
	s := d.current
	switch {
	case in.Carriage == media.MuxCompressed:
		if s == nil {
			s = l.newStream(in.From, in.Place)
		}
		if s == nil || !s.readCompressed(in, a) {
			return false
		}
	case len(data) < rtpHeaderLen:
		if s == nil || !s.readShortHeader(in, a) {
			return false
		}
	case data[0]>>6 != 2:
		return false
	default:
		if ssrc := binary.BigEndian.Uint32(data[8:]); s == nil || s.ssrc != ssrc || !s.hasSSRC {
			if s = l.streamOf(in.From, ssrc, in.Place); s == nil {
				return false
			}
			s.learnSSRC(ssrc, in)
		}
		s.readFull(in, a)
	}
	if in.Carriage != media.Plain {
		s.mux.note(in.MuxPorts)
	}
	d.current, a.stream, s.Last = s, s, a.Place
	return true
}

func (s *Stream) readFull(in *Input, a *arrival) {
	data := in.Data
	a.Marker, a.Type = data[1]&0x80 != 0, data[1]&0x7f
	a.number = binary.BigEndian.Uint16(data[2:]) + s.mux.numberBias
	a.Timestamp = binary.BigEndian.Uint32(data[4:]) + s.mux.timestampBias
	a.data, a.Size = data[rtpHeaderLen:], in.Size-rtpHeaderLen
	s.lastType, s.hasType = a.Type, true
	if data[0] == 0x80 {
		return
	}
	r := &s.leg.shard.rtp
	_ = r.DecodeFromBytes(data, nil) // the fixed header is whole
	for i, has := range []bool{r.Padding, r.Extension, data[0]&0x0f != 0} {
		if has {
			a.Flaws |= media.HasPadding << i
		}
	}
	snapped := int(in.Size) > len(data)
	a.data, a.Size = r.Payload, int32(len(r.Payload))
	switch overrun := r.Defects.Has(layers.DefectShort); {
	case snapped && (overrun || r.Padding):
		a.Flaws |= media.Hidden
		a.data, a.Size = nil, 0
	case snapped:
		a.Size = in.Size - int32(len(r.Contents))
	case overrun:
		a.Flaws |= media.HeaderOverrun
	case r.Defects.Has(layers.DefectPadding):
		a.Flaws |= media.BadPadding
	}
}

// readShortHeader takes a packet that ends inside the fixed header, if it starts as the stream's next would.
func (s *Stream) readShortHeader(in *Input, a *arrival) bool {
	data := in.Data
	if len(data) < 4 || data[0]>>6 != 2 || data[1]&0x7f != s.lastType {
		return false
	}
	a.Type, a.number, a.Timestamp = s.lastType, binary.BigEndian.Uint16(data[2:])+s.mux.numberBias, s.numbering.timestamp
	a.data, a.Size = nil, 0
	if in.Size < rtpHeaderLen {
		a.Flaws |= media.HeaderOverrun
	} else {
		a.Flaws |= media.Hidden
	}
	return a.number-s.numbering.number <= maxMisorder
}

// multiplexing is what a stream keeps in order to read compressed headers.
type multiplexing struct {
	// What to add to a full header's fields, when the stream began with compressed ones.
	numberBias    uint16
	timestampBias uint32
	// form is the size of its compressed header, once that is certain.
	form     uint8
	typeSeen uint8 // plus one
	ports    [][2]uint16
}

func (m *multiplexing) note(ports [2]uint16) {
	const maxPorts = 8
	for _, known := range m.ports {
		if known == ports {
			return
		}
	}
	if len(m.ports) < maxPorts {
		m.ports = append(m.ports, ports)
	}
}

// learnSSRC ties the first full header to the numbers that compressed ones gave.
func (s *Stream) learnSSRC(ssrc uint32, in *Input) {
	if !s.hasSSRC && s.numbering.packets > 0 {
		number, timestamp := binary.BigEndian.Uint16(in.Data[2:]), binary.BigEndian.Uint32(in.Data[4:])
		s.mux.numberBias = s.widenNumber(uint8(number), in.At) - number
		s.mux.timestampBias = s.widenTimestamp(uint16(timestamp), in.At) - timestamp
	}
	s.ssrc, s.hasSSRC = ssrc, true
}

// The sizes of a compressed header.
const (
	nbForm   = 3
	aoipForm = 4
	// unknownType stands in for the payload type that the Nb form leaves out.
	unknownType = 96
)

func (s *Stream) readCompressed(in *Input, a *arrival) bool {
	data := in.Data
	if len(data) < aoipForm {
		return false
	}
	form := s.mux.form
	if form == 0 {
		form = s.chooseForm(data, int(in.Size) > len(data))
	}
	a.number, a.Timestamp = uint16(data[0]), uint32(binary.BigEndian.Uint16(data[1:]))
	if s.numbering.packets > 0 {
		a.number, a.Timestamp = s.widenNumber(data[0], in.At), s.widenTimestamp(uint16(a.Timestamp), in.At)
	}
	switch {
	case form == aoipForm:
		a.Marker, a.Type = data[3]&0x80 != 0, data[3]&0x7f
		s.lastType, s.hasType = a.Type, s.hasType || s.mux.form == aoipForm
	case s.hasType:
		a.Type = s.lastType
	default:
		a.Type = unknownType
	}
	a.data, a.Size = data[form:], in.Size-int32(form)
	return true
}

// chooseForm goes by the CRCs of Nb UP, or by a payload type that stays the same.
func (s *Stream) chooseForm(data []byte, snapped bool) uint8 {
	u, m := &s.leg.shard.iuup, &s.mux
	decoded := u.DecodeFromBytes(data[nbForm:], nil) == nil && !u.Defects.Has(layers.DefectReservedType)
	header := decoded && !u.Defects.Has(layers.DefectHeaderCRC)
	payload := decoded && u.HasPayloadCRC() && !u.Defects.Has(layers.DefectPayloadCRC|layers.DefectShort) && u.PayloadCRC != 0
	payloadType := data[3] & 0x7f
	// In the Nb form this octet starts the PDU, and is a payload type only by chance.
	sameType := s.hasType && payloadType == s.lastType
	framed := header && (snapped || !u.Defects.Has(layers.DefectPayloadCRC) || s.lastType >= unknownType && !sameType)
	switch {
	case header && payload, s.hasType && !sameType && (payload || s.formats.current != nil && s.formats.current.params.Format.IuFramed() && framed):
		m.form = nbForm
		s.formats.dropContexts() // the form gives the profile
	case !framed && (sameType || !s.hasType && !payload && m.typeSeen == payloadType+1):
		m.form = aoipForm
	default:
		m.typeSeen = payloadType + 1
		if (framed || payload) && !sameType || s.formats.current != nil && s.formats.current.params.Format.IuFramed() {
			return nbForm
		}
		return aoipForm
	}
	return m.form
}

func (s *Stream) widenNumber(low uint8, at time.Duration) uint16 {
	n := &s.numbering
	step := low - uint8(n.number)
	if elapsed := at - n.at; elapsed > 2*time.Second { // too long for a packet to be late: it is ahead
		// Unless the source paused, a packet was due every 20 ms, and the low octet may have wrapped.
		const frame, slack = 20 * time.Millisecond, 3
		if due := int(elapsed.Round(frame) / frame); step > 1 && due < maxDropout && uint8(due+slack)-step <= 2*slack {
			return n.number + uint16(due+int(int8(step-uint8(due))))
		}
		return n.number + uint16(step)
	}
	return n.number + uint16(int8(step))
}

// widenTimestamp takes the value nearest to what the time since the last packet calls for.
func (s *Stream) widenTimestamp(low uint16, at time.Duration) uint32 {
	expected := s.numbering.timestamp
	if elapsed := at - s.numbering.at; elapsed > time.Second && s.tally.clock.tick != 0 {
		expected += uint32(elapsed / s.tally.clock.tick)
	}
	return expected + uint32(int16(low-uint16(expected)))
}
