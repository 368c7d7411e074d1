package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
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
	if c.HasCMR() {
		s.readCMR(p)
	} else if c.EVSPayload() {
		s.readEVS(p)
	}
	return len(payload.Frames) > 0
}

func (s *Stream) changeSpeech(p *media.PDU) {
	old, c := s.Speech, p.Context
	s.Speech = c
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

type explanation struct {
	found layers.Defects
	cause media.Defect
}

const (
	anyLength = layers.DefectShort | layers.DefectLong
	anyDefect = ^layers.Defects(0)
)

// In each framing, an earlier defect explains the later ones.
var (
	iuDefects = []explanation{
		{layers.DefectHeaderCRC, media.BadHeaderCRC}, {layers.DefectPayloadCRC, media.BadPayloadCRC}, {anyDefect, media.Malformed},
	}
	amrDefects = []explanation{
		{layers.DefectReservedType, media.ReservedType}, {anyLength, media.BadLength}, {layers.DefectPayloadCRC, media.BadPayloadCRC},
		{layers.DefectInterleaving, media.BadInterleaving}, {anyDefect, media.ReservedBits},
	}
	evsDefects = []explanation{
		{layers.DefectReservedType, media.ReservedType}, {layers.DefectShort, media.BadLength}, {anyDefect, media.ReservedBits},
	}
	gsmDefects = []explanation{
		{anyLength, media.BadLength}, {layers.DefectSignature, media.BadSignature},
		{layers.DefectReservedType | layers.DefectReservedBits, media.ReservedBits}, {anyDefect, media.BadCodeWord},
	}
)

func leadingDefect(p *media.PDU) media.Defect {
	var order []explanation
	switch c := p.Context; {
	case p.Payload.REDDamaged:
		return media.BlockOverrun
	case c.IuFramed():
		order = iuDefects
	case c.AMRPayload(), c.Osmux():
		order = amrDefects
	case c.EVSPayload():
		order = evsDefects
	case c.GSMPayload():
		order = gsmDefects
	}
	for _, e := range order {
		if p.Payload.Defects.Has(e.found) {
			return e.cause
		}
	}
	if p.Payload.RFCFault != dissect.RFCFits {
		return media.Unsized
	}
	return media.NoDefect
}
