package protocol

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// readFrames compares the PDU's frames with those before them.
func (s *Stream) readFrames(p *media.PDU) {
	c, frames := p.Context, p.Payload.Frames
	if c.Params.Format == dissect.IuUPTransparent {
		return
	}
	if c.Osmux() { // it has no timestamps to judge, and its marker also stands for loss
		for i := range frames {
			s.readFrame(p, &frames[i])
			s.Last.Timed = false
		}
		return
	}
	if s.keyed {
		s.keyed = s.keys.expire(s, p)
	}
	iu := c.IuFramed()
	exact := p.Flaws&muxLengthFlaws == 0 && (iu || s.readPacketTime(p))
	if c.Params.Interleaving {
		s.resetTiming() // the frames of a PDU are not neighbours in time
	}
	placed := s.Clock.Set && s.Clock.Adjacent
	s.readTimestamp(p, exact)
	if len(frames)-s.Repeated > 1 && s.Wants(media.Bundled) {
		s.noteBundle(p, placed)
	}
	if c.Codec.ID == layers.CodecCSData {
		return
	}
	otherChannel := p.Marker && c.Channels > 1 // the talkspurt of any channel sets the marker
	if !iu && s.Repeated == 0 && !otherChannel {
		s.readMarker(p)
	}
	for i := s.Repeated; i < len(frames); i++ {
		s.readFrame(p, &frames[i])
		if c.Params.Interleaving {
			s.Last = media.LastFrame{}
		}
	}
}

// noteBundle counts the new frames with bits. Unless the PDU was placed after the last, any of them may be a repeat.
func (s *Stream) noteBundle(p *media.PDU, placed bool) {
	e := s.About(p)
	e.Length = 0
	for _, f := range p.Payload.Frames[s.Repeated:] {
		if f.Kind != dissect.NoData {
			e.Length += media.FrameTime
		}
	}
	if !placed {
		e.Unknown = "the packet before it is missing, so its frames may be repeats"
	}
	e.Raise(media.Bundled)
}

// readPacketTime reports whether the PDU has a length that its timestamps can be held to.
func (s *Stream) readPacketTime(p *media.PDU) bool {
	c, frames := p.Context, p.Payload.Frames
	length := time.Duration(len(frames)) * time.Duration(frames[0].Ticks) * c.Tick
	var fits bool
	if c.DataBlocks() {
		fits = c.Params.Format == dissect.RED || p.Size == media.BlockOctets
	} else {
		againstSDP := c.MaxPtime != 0 && length > c.MaxPtime || c.DefiesPtime(length)
		fits = c.AllowsPacketTime(length) && (!againstSDP || !s.enforced)
	}
	if fits {
		s.Note(media.Sized, p)
		return true
	}
	e := s.About(p)
	e.Length = length
	e.Raise(media.Missized)
	return c.Codec.ID != layers.CodecPCM && !c.DataBlocks()
}

func (s *Stream) readMarker(p *media.PDU) {
	if !p.Marker && !s.Onset.Set && s.Last.Kind == dissect.Speech {
		s.Note(media.InTalkspurt, p)
		return
	}
	s.Note(media.TalkspurtEdge, p)
	frames := p.Payload.Frames
	s.Onset.Set = p.Marker && len(frames) == 1 && frames[0].Kind == dissect.NoData && p.Context.Codec.DTX == codec.AMRDTX
	if s.Onset.Set {
		s.Onset.Timestamp, s.Onset.Place = p.Timestamp, p.Place
	}
}

func (s *Stream) noteFrame(fact media.Fact, p *media.PDU, f *dissect.Frame, distance int) {
	e := s.About(p)
	e.Frame, e.Distance = f, distance
	e.Raise(fact)
}

func (s *Stream) readFrame(p *media.PDU, f *dissect.Frame) {
	good, speech := f.Quality == layers.FQCGood, f.Kind == dissect.Speech
	if speech {
		s.SpeechFrames++
	}
	if good {
		s.Note(media.GoodFrame, p)
	} else {
		s.noteFrame(media.BadFrame, p, f, 0)
	}
	if speech && p.Context.Codec.Modes != 0 {
		s.readMode(p, f)
	}
	if f.SID == dissect.SIDInvalid {
		s.Note(media.InvalidSID, p)
	}
	last := &s.Last
	switch {
	case !good || f.Kind == dissect.Unclassified || f.SID == dissect.SIDInvalid:
		*last = media.LastFrame{}
		return
	case f.Kind == dissect.NoData:
		last.Idle = true
		return
	}
	timestamp := p.Timestamp + uint32(f.Offset)
	distance, fact := last.FramesTo(timestamp, f.Ticks), media.Transition
	if speech && distance == 1 && last.Kind == dissect.Speech && f.Mode == last.Mode && f.Codec == last.Codec {
		fact = media.SteadyFrame
	}
	if s.Wants(fact) {
		s.noteFrame(fact, p, f, distance)
	}
	last.Kind, last.SID, last.Mode, last.Timed, last.Idle = f.Kind, f.SID, f.Mode, true, false
	last.Timestamp, last.Ticks, last.At, last.Codec = timestamp, f.Ticks, p.At, f.Codec
}

// readMode takes a speech frame of a codec that has modes.
func (s *Stream) readMode(p *media.PDU, f *dissect.Frame) {
	first := !s.spoke
	s.spoke = true
	if f.Quality != layers.FQCGood && !p.Context.IuFramed() { // the radio may have damaged the mode as well
		return
	}
	if s.Peer().Limit.Barred != 0 {
		s.peer().limit.compare(s, p, f)
	}
	if mode := codec.ModeIndex(f.Codec, f.Mode); mode != s.mode {
		s.mode = mode
		s.noteFrame(media.NewMode, p, f, 0)
	} else if s.Wants(media.SameMode) {
		s.noteFrame(media.SameMode, p, f, 0)
	}
	if first {
		s.noteFrame(media.FirstSpeech, p, f, 0)
	}
}
