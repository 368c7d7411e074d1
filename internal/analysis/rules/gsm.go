package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

func (s *Stream) judgeGSMDefects(p *media.PDU) bool {
	defects, g := p.Payload.Defects, &p.Payload.GSM
	signature, signed := g.Packing.Signature()
	if !p.Payload.Unreadable {
		s.Pass(GSMLength)
		if signed {
			s.Pass(Signature)
		} else if g.Packing == layers.PackingHR {
			s.Pass(HRToC)
			if p.Payload.Snapped {
				s.Doubt(SIDCodeWord, whySnapped)
			} else {
				s.Pass(SIDCodeWord)
			}
		}
	}
	switch {
	case defects == 0:
		return false
	case defects.Has(layers.DefectShort | layers.DefectLong):
		s.Fail(GSMLength, p.Place, func() (string, string) {
			expected := fmt.Sprintf("whole frames of %d octets", g.Packing.FrameLen())
			if g.Packing == layers.PackingHR {
				expected += ", each with 1 more for the table of contents"
			}
			return expected, plural(int(p.Size), "octet")
		})
	case defects.Has(layers.DefectSignature):
		s.Fail(Signature, p.Place, func() (string, string) {
			var seen uint8
			for _, f := range g.Frames {
				if len(f.Data) > 0 && f.Data[0]>>4 != signature {
					seen = f.Data[0] >> 4
				}
			}
			return describeSignature(signature, seen)
		})
	case defects.Has(layers.DefectReservedType | layers.DefectReservedBits):
		s.Fail(HRToC, p.Place, func() (string, string) {
			return "frame type 0, 2 or 7, and reserved bits of zero", fmt.Sprintf("the octet 0x%02x", g.Contents[0])
		})
	default:
		s.Fail(SIDCodeWord, p.Place, func() (string, string) {
			for _, f := range g.Frames {
				if f.Type == layers.HRSID && f.Class != layers.GSMValidSID {
					return "frame type 0 (speech) on a frame without the SID code word", "frame type 2 (SID)"
				}
			}
			return "frame type 2 (SID) on a frame with the SID code word", "frame type 0 (speech)"
		})
	}
	return true
}

// judgeNbSignature takes FR speech under Nb framing, which keeps the signature of RFC 3551 (TS 26.102 §8.2.4).
func (s *Stream) judgeNbSignature(p *media.PDU, f *dissect.Frame) {
	if f.Bits.Len < 4 || f.Quality != layers.FQCGood {
		return
	}
	s.Pass(Signature)
	signature, _ := layers.PackingFR.Signature()
	if seen := uint8(f.Bits.Uint(0, 4)); seen != signature {
		s.Fail(Signature, p.Place, func() (string, string) { return describeSignature(signature, seen) })
	}
}

func describeSignature(want, got uint8) (expected, seen string) {
	return fmt.Sprintf("the signature 0x%X", want), fmt.Sprintf("0x%X", got)
}

func (s *Stream) judgeGSM(p *media.PDU) {
	t := p.Context
	if !t.Circuit() {
		return
	}
	switch t.Params.Carried() {
	case dissect.GSMHRRaw:
		s.Fail(HRFormat, p.Place, func() (string, string) {
			return "15 octets, with the table of contents of RFC 5993", "the bare 14 octets of TS 101 318"
		})
	case dissect.GSMHR:
		s.Pass(HRFormat)
		s.Pass(GSMNoData)
		for i := range p.Payload.Frames {
			if p.Payload.Frames[i].Kind == dissect.NoData {
				s.Fail(GSMNoData, p.Place, func() (string, string) { return "no packet where there is no frame", "a No_Data frame" })
			}
		}
	}
}

// judgeGSMPause takes each good FR, EFR or HR frame.
func (s *Stream) judgeGSMPause(p *media.PDU, f *dissect.Frame, distance int) {
	const longest = 24 // frames: 480 ms
	if s.heard.kind != dissect.SID || distance == 0 {
		return
	}
	s.Pass(GSMSIDCadence)
	if distance > longest && p.At-s.heard.at > longest*frameTime {
		s.Fail(GSMSIDCadence, p.Place, func() (string, string) {
			return "a SID at least every 480 ms of a pause", fmt.Sprintf("%s %s after the last SID", f.Kind, millis(time.Duration(distance)*frameTime))
		})
	}
}

func dtxSeverity(t *media.Context) report.Severity {
	if t.AoIP() {
		return report.Error
	}
	return report.Warning
}

func (s *Stream) judgeComfortNoise(p *media.PDU) {
	if p.Context.Circuit() && (s.terms == nil || s.terms.Params.Codec() == layers.CodecPCM) {
		s.FailAs(PCMDTX, dtxSeverity(p.Context), p.Place, func() (string, string) { return "PCM without DTX", "comfort noise" })
	}
	s.clock = clock{} // a noise frame has no length
	s.heard = heard{kind: dissect.SID}
}

// judgePCMPause takes a packet that starts so many ticks after the end of the last, and reports whether
// the timestamps race the clock. While they do, any delay in the network would pass for a pause.
func (s *Stream) judgePCMPause(p *media.PDU, skipped int32) (racing bool) {
	t, c := p.Context, &s.clock
	if t.Params.Codec() != layers.CodecPCM || !t.Circuit() || !c.adjacent || !c.exact || c.racing {
		return c.racing
	}
	pause := time.Duration(skipped) * t.Tick
	tookTime := p.At-c.at > time.Duration(c.end-c.start)*t.Tick+pause/2
	if tookTime {
		s.FailAs(PCMDTX, dtxSeverity(t), p.Place, func() (string, string) { return "PCM without DTX", "a pause of " + millis(pause) })
	}
	return !tookTime
}
