package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpSSRCOverlap = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.ssrc-overlap", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3550 §5.2",
		Title:  "Two sources speak to one port at once",
		Checks: "Fires for each second in which two SSRCs both carry speech to one port. The later has the finding, unless signalling has given the " +
			"port to its sender. Not on a port that serves several calls. Info before the answer, as for the early media of a fork. " +
			"The clause allows several sources in a session: the warning is about what a phone makes of them.",
		Heard:  "Garbled or chopped speech, or only one of the two: a phone does not mix.",
		Usual:  "A tone, an announcement or the old leg of a transfer that was never switched off.",
		Fields: []string{"rtp.ssrc"},
	},
	Needs:    rule.RTP,
	Inherits: rule.WhileRelayed(),
	On:       media.Facts{media.Overlap}, Until: media.Facts{media.Start},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Start {
			p.OK()
			return
		}
		p.Record(rule.Breach{Severity: warningIf(!e.Rival.Early), Length: e.Length}, func() (string, string) {
			seen := fmt.Sprintf("speech beside that of SSRC %v from %v", report.SSRC(e.Rival.SSRC), e.Rival.Src)
			if e.Rival.Early {
				seen += ", as early media"
			}
			return "one source at a time to " + e.Stream.Dst().String(), seen
		})
	},
}
