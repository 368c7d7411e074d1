package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var callLeftOneWay = &rule.Rule{
	Info: rule.Info{
		ID: report.LeftOneWay, Severity: report.Info, Cause: report.CauseSender, Impact: report.NoImpact,
		Clause: "RFC 3264 §6.1, §8.4",
		Title:  "The SDP leaves a call one-way",
		Checks: "Fires where the last exchange of an answered SIP call shuts one direction, and the other flows alone for 2.5 s or more.",
		Heard:  "One party hears nothing, as agreed.",
		Usual:  "An announcement, a call that ends on hold, or a hold that was never lifted.",
	},
	On: media.Facts{media.LeftOneWay}, Until: media.Facts{media.TwoWay},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.TwoWay {
			p.OK()
			return
		}
		back := &e.Silence
		p.Record(rule.Breach{Sender: back.Src, Length: back.Length}, func() (string, string) {
			return "both directions, unless this is a hold or an announcement",
				fmt.Sprintf("the SDP lets %v send nothing for the last %.1f s", back.Src, back.Length.Seconds())
		})
	},
}
