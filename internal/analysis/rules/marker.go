package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// maxRadioLoss is the longest break in speech, in frames, that is put down to the radio. A longer one may be a hold.
const maxRadioLoss = 25

// onsetPacket is a NO_DATA packet with the marker, which is how an ONSET looks (TS 48.103 §5.4.2.1.5).
type onsetPacket struct {
	set       bool
	timestamp uint32
	media.Place
}

// judgeMarker holds the marker to the packet's first frame.
func (s *Stream) judgeMarker(p *media.PDU) {
	f := &p.Payload.Frames[0]
	if !p.Marker && !s.onset.set && s.heard.kind == dissect.Speech {
		s.Pass(MarkerUnexpected)
		return
	}
	onset := s.onset
	s.onset.set = false
	// The frames after an ONSET may be lost on the radio.
	prompt := onset.set && int32(p.Timestamp-onset.timestamp) <= f.Ticks
	if prompt && f.Kind != dissect.Speech {
		s.failMarker(p, onset.Place, "a NO_DATA frame that no speech follows")
	}
	switch {
	case f.Kind == dissect.NoData:
		if p.Marker && len(p.Payload.Frames) == 1 && p.Context.Params.Codec().IsAMR() {
			s.onset = onsetPacket{true, p.Timestamp, p.Place}
		}
	case f.Kind == dissect.Unclassified:
		s.Doubt(MarkerMissing, whySnapped)
	case f.Quality != layers.FQCGood || f.SID == dissect.SIDInvalid:
		s.Doubt(MarkerMissing, whyBadFrame)
	case f.Kind == dissect.SID && p.Marker:
		s.failMarker(p, p.Place, "a SID")
	case f.Kind == dissect.SID:
		s.Pass(MarkerUnexpected)
	case onset.set && !prompt:
		s.Doubt(MarkerMissing, "the frame after an ONSET was lost on the radio")
	case onset.set || s.heard.kind == dissect.SID:
		s.judgeTalkspurtStart(p)
	case p.Marker && s.heard.kind == dissect.Speech:
		s.judgeMarkerInSpeech(p, f)
	}
}

// markerSeverity tells the "shall" of RFC 4867 and RFC 5993 from the "should" of RFC 3551.
func markerSeverity(params dissect.Params) report.Severity {
	if params.Codec().IsAMR() || params.Carried() == dissect.GSMHR {
		return report.Error
	}
	return report.Warning
}

func (s *Stream) judgeTalkspurtStart(p *media.PDU) {
	s.Pass(MarkerMissing)
	if !p.Marker {
		s.FailAs(MarkerMissing, markerSeverity(p.Context.Params), p.Place, func() (string, string) {
			return "marker 1 on the first speech frame after a pause", "marker 0"
		})
	}
}

func (s *Stream) judgeMarkerInSpeech(p *media.PDU, f *dissect.Frame) {
	codec := p.Context.Params.Codec()
	distance := s.heard.framesTo(p.Timestamp, f.Ticks)
	switch {
	case s.heard.timed && p.Timestamp == s.heard.timestamp+uint32(s.heard.ticks),
		!s.heard.timed && p.At-s.heard.at < frameTime*3/2:
		s.failMarker(p, p.Place, "a frame inside a talkspurt")
	case distance == 0 || !p.Context.AoIP() || !codec.IsAMR():
	case distance-1 <= maxRadioLoss:
		s.failMarker(p, p.Place, fmt.Sprintf("the first frame after %d lost on the radio", distance-1))
	default:
		s.Doubt(MarkerUnexpected, "speech broke off for longer than radio loss explains")
	}
}

func (s *Stream) failMarker(p *media.PDU, at media.Place, on string) {
	s.FailAs(MarkerUnexpected, markerSeverity(p.Context.Params), at, func() (string, string) {
		return "marker 0, except where a talkspurt starts", "marker 1 on " + on
	})
}
