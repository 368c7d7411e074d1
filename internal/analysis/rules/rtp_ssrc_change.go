package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpSSRCChange = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.ssrc-change", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3550 §8.2",
		Title:  "A new SSRC replaces another on the same ports",
		Checks: "Fires on the first packet of an SSRC that takes over from another on the same ports within 5 s. SSRCs that run side by " +
			"side are not a change. Info if the signalling changed, or the call rang or was answered, in the 5 s before.",
		Heard:  "A click or a short gap. A receiver that has locked on to the first SSRC stays silent.",
		Usual:  "A handover, an announcement, a transfer, or a gateway's switch to its standby board.",
		Fields: []string{"rtp.ssrc"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.NewSSRC}, Until: media.Facts{media.Start},
	OnTerms: func(e *media.Event) bool { return e.Stream.Speech != nil && e.Stream.Speech.Signalled },
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Start {
			p.OK()
			return
		}
		severity, why := report.Warning, ""
		if e.Replaced.Signalled {
			severity, why = report.Info, ", after a change in the signalling"
		}
		p.FailAs(severity, func() (string, string) {
			return "SSRC " + e.Replaced.Old.String() + " for the whole session", "SSRC " + e.Replaced.New.String() + why
		})
	},
	Inherits: rule.SameFrame(),
}
