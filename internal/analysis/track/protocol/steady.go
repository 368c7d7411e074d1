package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// CarriesOn reports whether the PDU is one sound speech frame, due next and in the mode of the last.
func (s *Stream) CarriesOn(p *media.PDU) bool {
	payload := p.Payload
	sound := p.Flaws == 0 && payload.Defects == 0 && !payload.Snapped
	if !sound || len(payload.Frames) != 1 || p.Marker || p.Timestamp != s.Clock.End {
		return false
	}
	f := &payload.Frames[0]
	return f.Kind == dissect.Speech && f.Quality == layers.FQCGood && s.Last.Kind == dissect.Speech && f.Mode == s.Last.Mode
}

// Steady reports whether the last PDU only carried a talkspurt on, and nobody wanted its facts.
// FollowSteady may then stand for Follow on each next PDU of its size and Context that CarriesOn.
func (s *Stream) Steady() bool { return s.steady && s.own().stream == s }

// FollowSteady keeps only what counts, reads the clock or depends on the peer. A payload of RFC 4867 or compact EVS
// need not have been decoded, if all but the bits of its frame are those of the last.
func (s *Stream) FollowSteady(p *media.PDU, f *dissect.Frame, decoded bool) {
	own, c := s.own(), p.Context
	s.PDUs++
	if p.Carriage == media.Plain && own.rtcp == nil {
		own.carriage, own.plainAt = media.Plain, p.At
	} else {
		s.readCarriage(p)
	}
	switch {
	case !decoded && f.Codec == layers.CodecEVS: // it has no CMR, so the last request stands
		if len(own.limit.pending) > 0 {
			own.limit.confirm(p.At)
		}
	case !decoded:
		if s.CMR != layers.FrameTypeNoData || len(own.limit.pending) > 0 {
			s.takeCMR(p)
		}
	case c.IuFramed():
		s.readIu(p)
	case s.readRequest != nil:
		s.readRequest(s, p)
	}
	if s.remembered {
		s.repeats.add(p, f)
	}
	if !s.drift.keepsPace(s, p) {
		s.drift.add(s, p)
	}
	if s.Peer().Limit.Barred != 0 && c.Codec.Modes != 0 {
		s.peer().limit.compare(s, p, f)
	}
	s.SpeechFrames++
	s.Clock.Start, s.Clock.End, s.Clock.At = p.Timestamp, p.Timestamp+uint32(f.Ticks), p.At
	s.Last.Timestamp, s.Last.At = p.Timestamp, p.At
}
