package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
)

// readPayload takes the payload's framing, and reports whether it holds frames.
func (s *Stream) readPayload(p *media.PDU) bool {
	c, payload := p.Context, p.Payload
	if c != s.Speech {
		s.changeSpeech(p)
	}
	if payload.Unreadable {
		why := media.WhyDamage
		if p.Flaws&muxLengthFlaws == 0 && s.readDefects(p) == media.NoDefect && payload.Snapped {
			why = media.WhySnapped
		}
		s.resetAfterGap(p, why)
		return false
	}
	if payload.Defects != 0 || payload.Snapped {
		s.readDefects(p)
	} else {
		s.Note(media.SoundPayload, p)
	}
	if c.IuFramed() {
		return s.readIu(p)
	}
	if c.Params.Format == dissect.RED && !s.readBlocks(p) {
		return false
	}
	if c.GSMPayload() && payload.GSM.Extended {
		s.Note(media.HasExtended, p)
	}
	fact := media.HasFrames
	for i := range payload.Frames {
		if payload.Frames[i].Kind == dissect.NoData {
			fact = media.HasNoData
		}
	}
	s.Note(fact, p)
	if s.readRequest != nil {
		s.readRequest(s, p)
	}
	return len(payload.Frames) > 0
}

func (s *Stream) changeSpeech(p *media.PDU) {
	old, c := s.Speech, p.Context
	s.Speech, s.readRequest = c, framingOf(c).readRequest
	switch {
	case old == nil && s.PDUs > 1 && c.IuFramed():
		s.iu().miss(s, p) // those before it were not read as Iu UP
	case old == nil:
	case old.Params != c.Params || old.EnforceFrom != c.EnforceFrom:
		s.resetTiming()
		if old.Codec != c.Codec {
			s.At(p.Place).Raise(media.NewCodec)
		}
	}
}

func (s *Stream) readDefects(p *media.PDU) media.Defect {
	e := s.About(p)
	e.Defect = leadingDefect(p)
	e.Raise(media.DefectPayload)
	return e.Defect
}
