package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callNoMedia = &rule.Rule{
	Info: rule.Info{
		ID: "call.no-media", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Silence,
		Clause: "RFC 3264",
		Title:  "An answered call has no media",
		Checks: "Fires on an answered call that agreed on both directions and has no media for 2 s or more, if the capture holds other " +
			"media or RTCP between the same two hosts. Inconclusive if it holds media of other hosts only.",
		Heard: "Neither party hears anything.",
		Usual: "A gateway that never connects the call through, or ports that a firewall keeps shut.",
	},
	On: media.Facts{media.NoMedia}, Until: media.Facts{media.HasMedia},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.HasMedia {
			p.OK()
			return
		}
		s := &e.Silence
		if s.Elsewhere {
			p.Unsure("the capture holds nothing from the path of a call's media")
			return
		}
		p.FailIfKnown(rule.Breach{Sender: s.Src}, func() (string, string) {
			return fmt.Sprintf("media between %v and %v", s.Src, s.Dst), fmt.Sprintf("none in the %.1f s after call %s was answered", s.Length.Seconds(), s.Call)
		})
	},
}
