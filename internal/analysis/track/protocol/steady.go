package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// carriesOn reports whether the PDU is one sound speech frame, due next and in the mode of the last.
func (s *Stream) carriesOn(p *media.PDU) bool {
	payload := p.Payload
	sound := p.Flaws == 0 && payload.Defects == 0 && !payload.Snapped
	if !sound || len(payload.Frames) != 1 || p.Marker || p.Timestamp != s.Clock.End {
		return false
	}
	f := &payload.Frames[0]
	return f.Kind == dissect.Speech && f.Quality == layers.FQCGood && s.Last.Kind == dissect.Speech && f.Mode == s.Last.Mode
}

// readSteady stands for readHeader and readContents on a PDU like the last, whose facts nobody wanted.
// It keeps only what counts, reads the clock or depends on the peer.
func (s *Stream) readSteady(p *media.PDU) {
	c, f := p.Context, &p.Payload.Frames[0]
	if c.IuFramed() {
		s.readIu(p)
	} else if s.readRequest != nil {
		s.readRequest(s, p)
	}
	s.drift.add(s, p)
	if s.Peer().Limit.Barred != 0 && c.Codec.Modes != 0 {
		s.peer().limit.compare(s, p, f)
	}
	s.SpeechFrames++
	s.Clock.Start, s.Clock.End, s.Clock.At = p.Timestamp, p.Timestamp+uint32(f.Ticks), p.At
	s.Last.Timestamp, s.Last.At = p.Timestamp, p.At
}
