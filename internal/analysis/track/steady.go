package track

import (
	"encoding/binary"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// steady is the short cut for most packets of a call: those that are like the last, and carry a talkspurt on.
// It holds what they have in common. A function that "stands for" another must leave the same state and raise the same facts.
// Under rule.Judge.Thorough no stream is steady, so tests can compare the two ways.
type steady struct {
	context *media.Context // nil while the stream is not steady
	length  time.Duration  // of the frame
	size    int32
	mode    uint8 // the frame's codec.ModeIndex
	rfci    layers.RFCI
	wrapper wrapper
	frame   dissect.Frame
}

// wrapper is the bits around a payload's one frame: the CMR, the table of contents and the padding of RFC 4867,
// or none in compact EVS. A payload of the same size with the same wrapper decodes alike.
type wrapper struct {
	known          bool // false where each payload must be decoded
	head, headMask uint16
	paddingMask    uint8
	// coding is all that the rules read in the frame itself.
	coding layers.EVSCoding
}

// undecoded is the Payload of a PDU whose wrapper fits: sound, and without details. The shard's own may still hold
// the faults of another stream. Nothing writes to it.
var undecoded dissect.Payload

func wrapperOf(p *media.PDU) wrapper {
	params, f := p.Context.Params, &p.Payload.Frames[0]
	if isBareEVS(p) {
		return wrapper{known: true, coding: f.Coding()}
	}
	if !params.Format.PackedAMR() || params.CRC || params.RobustSorting || params.Interleaving {
		return wrapper{}
	}
	mask, padding := uint16(0xffff)<<(16-f.Bits.Offset), 8*len(p.Data)-f.Bits.Offset-f.Bits.Len
	return wrapper{known: true, head: binary.BigEndian.Uint16(p.Data) & mask, headMask: mask, paddingMask: 1<<padding - 1}
}

// isBareEVS reports whether a payload's size makes it a primary frame (TS 26.445 A.2.1). An IO SID has the size of
// 2.8 kbit/s, but its first bit gives it another coding.
func isBareEVS(p *media.PDU) bool {
	params, f := p.Context.Params, &p.Payload.Frames[0]
	return params.Format == dissect.EVS && !params.Unpadded && !p.Payload.EVS.HeaderFull && f.Codec == layers.CodecEVS
}

// fits takes a frame that has the whole payload for its Data.
func (w *wrapper) fits(f *dissect.Frame) bool {
	payload := f.Bits.Data
	if !w.known || binary.BigEndian.Uint16(payload)&w.headMask != w.head || payload[len(payload)-1]&w.paddingMask != 0 {
		return false
	}
	return f.Codec != layers.CodecEVS || layers.DecodeEVSCoding(f.Mode, &f.Bits) == w.coding
}

// addNext stands for the rest of Leg.Add on a steady stream's next packet in the numbering, with a header like
// the last and from the same place. It returns false on any other.
func (s *Stream) addNext(in *bearer.Input, a *arrival) bool {
	l, n := s.leg, &s.numbering
	ordinary := n.stray == nil && s.formats.decryption == nil && in.At-s.Last.At < betweenCalls
	if !ordinary || in.Site != s.site {
		return false
	}
	if in.Carriage != media.Plain && (n.copies != nil || len(n.gaps) > 0 || !slices.Contains(s.muxPorts, in.MuxPorts)) {
		return false
	}
	if !l.shard.headers.ReadUsual(&s.sender, in, &a.PDU) || a.Number != n.Number+1 {
		return false
	}
	a.kind, a.stream, a.Flaws, a.MuxPort, s.Last = pduArrival, s, in.Flaws, in.MuxPorts[1], in.Place
	latestAt, latestTimestamp := n.At, n.Timestamp
	n.packets++
	n.advance(a, 1)
	mark := &n.recent[a.Number%16]
	mark.take(a)
	n.remember(a, mark)
	if n.copies != nil {
		n.retime(a, latestAt, latestTimestamp)
	}
	if len(l.queue) > 0 || !s.deliverSteady(a) {
		l.submit(a)
	}
	return true
}

// beginSteady opens the short cut for PDUs like this one, which took the full path and woke no rule.
func (s *Stream) beginSteady(p *media.PDU, u *use) {
	f, c := &p.Payload.Frames[0], p.Context
	length := time.Duration(f.Ticks) * c.Tick
	continuous := length > 0 && length <= lullInSpeech && s.listener.lone.steps == 0
	if continuous && !u.provisional && !p.Carriage.Unheaded() && p.Carriage != media.Osmux {
		t := &s.steady
		t.context, t.length, t.size, t.mode = c, length, p.Size, codec.ModeIndex(f.Codec, f.Mode)%codec.MaxModes
		t.rfci, t.wrapper, t.frame = p.Payload.IuUP.RFCI, wrapper{}, *f
		if s.tally.tap == nil { // a tap needs each payload decoded
			t.wrapper = wrapperOf(p)
		}
	}
}

// deliverSteady stands for deliver on a PDU like the last. It changes nothing, and returns false, on any other.
func (s *Stream) deliverSteady(a *arrival) bool {
	t, p, u, clock := &s.steady, &a.PDU, s.formats.current, &s.tally.clock
	elapsed := p.At - clock.at
	alike := p.Size == t.size && len(p.Data) == int(p.Size) && p.Type == u.payloadType && p.Flaws == 0 && !p.Marker
	next := a.index == s.numbering.next && p.Timestamp == s.Facts.Clock.End && !a.unnumbered && !p.NoPredecessor && !p.Reordered
	if !alike || !next || elapsed < 0 || elapsed > lullInSpeech {
		return false
	}
	unchanged := u.context == t.context && u.decided && s.source().speaker == s && s.Facts.Steady()
	if !unchanged || s.Facts.Leg.ClockFaults.Between(clock.at, p.At) {
		return false
	}
	p.Context, p.Payload = t.context, &undecoded
	f := &t.frame
	f.Bits.Data = p.Data
	decoded := !t.wrapper.fits(f)
	if decoded {
		if f = s.decodeSteady(p, u); f == nil {
			return false
		}
	}
	s.numbering.next++
	s.Facts.FollowSteady(p, f, decoded)
	if decoded && p.Context.Codec.ID == layers.CodecPCM {
		s.readSteadyTFO(p, f)
	}
	u.packets++
	s.tally.countSteady(p, t)
	if s.tally.tap != nil {
		s.tally.send(a, clock.media, u.params, p.Payload, false)
	}
	s.listenSteady(p, f, t.length)
	s.Relay.AddSteady(p, f)
	return true
}

// decodeSteady returns the payload's frame if that is like the last, or else nil.
func (s *Stream) decodeSteady(p *media.PDU, u *use) *dissect.Frame {
	t, iu := &s.steady, u.params.Format.IuFramed()
	if t.wrapper.known || iu && u.table != s.Facts.Leg.Table(s.from) {
		return nil
	}
	p.Payload = &s.leg.shard.payload
	p.Payload.Decode(u.params, u.table, p.Data, len(p.Data))
	if !s.Facts.CarriesOn(p) || iu && p.Payload.IuUP.RFCI != t.rfci {
		return nil
	}
	if f := &p.Payload.Frames[0]; f.Codec == t.frame.Codec && f.Ticks == t.frame.Ticks && f.Bits.Len == t.frame.Bits.Len {
		return f
	}
	return nil
}

// countSteady stands for count.
func (t *tally) countSteady(p *media.PDU, like *steady) {
	c := &t.clock
	t.frames.Speech++
	t.modes[like.mode%codec.MaxModes]++
	t.jitter.Add(p.At-c.at, like.length)
	c.timestamp, c.at, c.media = p.Timestamp, p.At, c.media+like.length
}

// listenSteady stands for listen.
func (s *Stream) listenSteady(p *media.PDU, f *dissect.Frame, length time.Duration) {
	l := &s.listener
	l.lulls.last = max(l.lulls.last, p.At)
	if c := p.Context; c.Codec.Samples || c.Held || !l.monotony.varies(&f.Bits) {
		s.compareSound(p, f, length)
	}
	l.spoken += length
	l.course.hear(p.At, length, true)
	if !l.playout.keepsPace(p.At, length, s.hearing().JitterBuffer) {
		s.play(p, p.Timestamp, length)
	}
	l.last.Place, l.last.start, l.last.end, l.last.talking = p.Place, p.Timestamp, p.Timestamp+uint32(f.Ticks), !p.Context.Held
}
