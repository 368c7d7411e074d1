package rules

import (
	"strings"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpHeader = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.header", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.4.2.1",
		Title:  "The header has padding, an extension or CSRCs",
		Checks: "On aoip, fires on a packet with padding, a header extension or CSRCs.",
		Heard:  "Nothing, or noise or silence from a receiver that takes the header to be 12 octets.",
		Usual:  "A general-purpose RTP stack or a conference mixer behind the A interface.",
		Fields: []string{"rtp.padding"},
	},
	Needs:   rule.RTP,
	Applies: (*media.Context).AoIP,
	On:      media.Facts{media.FlawedHeader}, Until: media.Facts{media.HasPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.HasPayload {
			p.OK()
		} else if e.Flaws&(media.HasPadding|media.HasExtension|media.HasCSRC) != 0 && !e.HeaderBroken() {
			p.Fail(func() (string, string) {
				var seen []string
				for i, name := range []string{"padding", "a header extension", "CSRCs"} {
					if e.Flaws&(media.HasPadding<<i) != 0 {
						seen = append(seen, name)
					}
				}
				return "no padding, extension or CSRC", strings.Join(seen, " and ")
			})
		}
	},
	Inherits: rule.SameFrame(),
}
