package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

func (s *Stream) judgeAMRDefects(p *media.PDU) bool {
	defects, a := p.Payload.Defects, &p.Payload.AMR
	if !p.Payload.Unreadable {
		s.Pass(AMRLength)
		s.Pass(FrameType)
		if p.Payload.Snapped {
			s.Doubt(AMRPadding, whySnapped)
		} else {
			s.Pass(AMRPadding)
			if a.Packing.CRC {
				s.Pass(AMRCRC)
			}
		}
		if a.Packing.Interleaving {
			s.Pass(Interleaving)
		}
	}
	codec := a.Packing.Codec()
	switch {
	case defects == 0:
		return false
	case defects.Has(layers.DefectReservedType):
		s.Fail(FrameType, p.Place, func() (string, string) {
			var seen layers.FrameType
			for _, f := range a.Frames {
				if f.Type > codec.SID() && f.Type != layers.FrameTypeNoData {
					seen = f.Type
				}
			}
			return "speech, SID or NO_DATA", fmt.Sprintf("frame type %d", seen)
		})
	case defects.Has(layers.DefectShort | layers.DefectLong):
		s.Fail(AMRLength, p.Place, func() (string, string) {
			seen := plural(int(p.Size), "octet")
			if a.Size == 0 {
				return "a whole table of contents", seen
			}
			return fmt.Sprintf("%d octets for %s", a.Size, describeToC(a)), seen
		})
	case defects.Has(layers.DefectPayloadCRC):
		s.Fail(AMRCRC, p.Place, func() (string, string) { return "the CRC of the class A bits", "another value, on a frame marked good" })
	case defects.Has(layers.DefectInterleaving):
		s.Fail(Interleaving, p.Place, func() (string, string) {
			return fmt.Sprintf("an ILP of at most the ILL, %d", a.ILL), fmt.Sprintf("ILP %d", a.ILP)
		})
	default:
		s.Fail(AMRPadding, p.Place, func() (string, string) {
			return "zeros in padding and reserved bits", "bits that are set, in a payload of " + describeToC(a)
		})
	}
	return true
}

func describeToC(a *layers.AMR) string {
	if len(a.Frames) != 1 {
		return fmt.Sprintf("%d frames", len(a.Frames))
	}
	return "one " + a.Packing.Codec().FrameName(a.Frames[0].Type) + " frame"
}

func (s *Stream) judgeAMR(p *media.PDU) {
	t := p.Context
	if t.Circuit() {
		s.Pass(OctetAligned)
		s.Pass(RTCPRateControl)
		if t.Params.Carried().OctetAligned() {
			s.Fail(OctetAligned, p.Place, func() (string, string) { return "bandwidth-efficient packing", describeParams(t.Params) })
		}
		s.judgeNoData(p)
	}
	s.judgeCMR(p)
}

func (s *Stream) judgeNoData(p *media.PDU) {
	t, frames := p.Context, p.Payload.Frames
	if t.AoIP() && t.Direction == media.Uplink {
		return
	}
	s.Pass(AMRNoData)
	if len(frames) > 1 || frames[0].Kind != dissect.NoData || frames[0].Quality != layers.FQCGood || p.Marker {
		return
	}
	severity := report.Warning
	if t.AoIP() && t.Direction == media.DirectionUnknown {
		severity = report.Info
	}
	switch {
	case !s.hasCMR:
		s.Doubt(AMRNoData, "the CMR before it is unknown")
	case s.cmr == p.Payload.AMR.CMR:
		s.FailAs(AMRNoData, severity, p.Place, func() (string, string) {
			return "no packet for NO_DATA, unless it brings a new CMR", "a NO_DATA packet with the same CMR"
		})
	}
}

func (s *Stream) judgeCMR(p *media.PDU) {
	t, cmr, limit := p.Context, p.Payload.AMR.CMR, &s.own().limit
	codec := p.Payload.AMR.Packing.Codec()
	s.cmr, s.hasCMR = cmr, true
	s.Pass(CMRInvalid)
	switch {
	case cmr == layers.FrameTypeNoData:
		limit.lift()
	case !codec.IsMode(cmr):
		s.Fail(CMRInvalid, p.Place, func() (string, string) { return "a speech mode, or 15 for no request", fmt.Sprintf("CMR %d", cmr) })
	case t.Modes != 0 && !t.Modes.Has(cmr):
		if p.At >= t.EnforceFrom {
			s.Fail(CMRInvalid, p.Place, func() (string, string) {
				return "a mode of the set " + t.Modes.Names(codec), "a request for " + codec.FrameName(cmr)
			})
		}
	default:
		limit.set(uint64(codec.Modes())>>(cmr+1)<<(cmr+1), cmr, p.Place)
	}
	limit.confirm()
}

// quality counts the speech frames, to tell a bad radio from a sender that marks them all.
type quality struct{ speech, bad uint32 }

// mostlyBad needs a second or so of speech during the stream, and less at its end.
func (q quality) mostlyBad(atLeast uint32) bool { return q.speech >= atLeast && q.bad > q.speech/2 }

// judgeQuality reports whether the frame is good.
func (s *Stream) judgeQuality(p *media.PDU, f *dissect.Frame) bool {
	if f.Kind == dissect.Speech {
		s.quality.speech++
	}
	params := p.Context.Params
	if !params.Format.IuFramed() && !params.Codec().IsAMR() {
		return true
	}
	s.Pass(BadFrame)
	if f.Quality == layers.FQCGood {
		return true
	}
	if params.Format.IuFramed() && s.judgeFQC(p, f) {
		return false
	}
	if f.Kind == dissect.Speech {
		s.quality.bad++
	}
	severity := s.gradeQuality(50)
	s.FailAs(BadFrame, severity, p.Place, func() (string, string) {
		if params.Format.IuFramed() {
			return "frames marked good", describeFQC(f.Quality) + " on " + f.Name(params.Codec())
		}
		return "frames marked good", "Q = 0 on " + f.Name(params.Codec())
	})
	return false
}

// gradeQuality sets the severity of all the bad frames so far, and returns it.
func (s *Stream) gradeQuality(atLeast uint32) report.Severity {
	severity := report.Info
	if s.quality.mostlyBad(atLeast) {
		severity = report.Warning
	}
	if e := s.worst(BadFrame); e != nil {
		e.first.Severity = severity
	}
	return severity
}

func (s *Stream) finishQuality() {
	if s.gradeQuality(10) == report.Warning {
		s.Conclude(BadFrame, fmt.Sprintf("; %d of %d speech frames are bad", s.quality.bad, s.quality.speech))
	}
}
