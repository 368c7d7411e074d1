package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpMalformed = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.malformed", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3550 §5.1",
		Title:  "The header overruns its packet",
		Checks: "Fires on a packet of a known stream that ends inside its header, CSRC list or extension, or whose padding count is 0 " +
			"or too large. A packet that the snap length cut is exempt.",
		Heard:  "The packet is discarded, like a lost one.",
		Usual:  "A relay that strips an extension or padding and leaves its bit set.",
		Fields: []string{"rtp.cc"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.FlawedHeader}, Until: media.Facts{media.SoundHeader},
	Check: func(p *rule.Pass, e *media.Event) {
		cutByMultiplex := e.Flaws&(media.MuxOverrun|media.MuxStub) != 0
		p.Require(!e.HeaderBroken() || cutByMultiplex, func() (string, string) {
			if e.Flaws&media.HeaderOverrun == 0 {
				return "a padding count that fits the payload", "a count of 0, or above the payload's length"
			}
			return "a header that fits its packet", "a packet that ends inside the header, its CSRC list or its extension"
		})
	},
	Inherits: rule.SameFrame(),
}
