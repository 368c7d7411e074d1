package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var gsmSignature = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.signature", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3551 §4.5.8, §4.5.9, TS 26.102 §8.2.4, §9.4, §9.5",
		Title:  "A frame's signature is wrong",
		Checks: "Fires on an FR frame that does not begin with the nibble 0xD, or an EFR frame that does not begin with 0xC. Not " +
			"judged under Nb framing.",
		Heard:  "Silence from a decoder that checks the signature, and noise from one that reads shifted bits.",
		Usual:  "Frames taken from a TRAU or radio format and not repacked.",
		Fields: []string{"gsm.signature"},
	},
	Applies: func(c *media.Context) bool {
		return c.Codec.ID == layers.CodecFR || c.Codec.ID == layers.CodecEFR && !c.IuFramed()
	},
	On: media.Facts{media.DefectPayload, media.IuData, media.NoCRC}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		switch {
		case !e.Context.IuFramed():
			checkDefect(p, e, media.BadSignature, func() (string, string) {
				g := &e.Payload.GSM
				want, _ := g.Packing.Signature()
				var seen uint8
				for _, f := range g.Frames {
					if len(f.Data) > 0 && f.Data[0]>>4 != want {
						seen = f.Data[0] >> 4
					}
				}
				return describeSignature(want, seen)
			})
		case e.Fact == media.IuData || e.Fact == media.NoCRC: // FR speech keeps its signature under Nb framing (TS 26.102 §8.2.4)
			if f := &e.Payload.Frames[0]; f.Kind == dissect.Speech && f.Bits.Len >= 4 && f.Quality == layers.FQCGood {
				want, _ := layers.PackingFR.Signature()
				seen := uint8(f.Bits.Uint(0, 4))
				p.Require(seen == want, func() (string, string) { return describeSignature(want, seen) })
			}
		default:
			p.Skip()
		}
	},
	Inherits: rule.SameFrame(),
}

func describeSignature(want, got uint8) (expected, seen string) {
	return fmt.Sprintf("the signature 0x%X", want), fmt.Sprintf("0x%X", got)
}
