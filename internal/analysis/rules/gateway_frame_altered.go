package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayFrameAltered = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.frame-altered", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3550 §7.1, TS 26.102 §8.2.1",
		Title:  "A gateway that does not transcode changes speech bits",
		Checks: "Fires on a good speech or SID frame that leaves a relaying gateway with other bits. Inconclusive for a run of more " +
			"than 25 frames of the gateway's own, such as an announcement, or where both legs lost packets.",
		Heard:  "Anything from nothing to harsh noise, by the bits that were changed.",
		Usual:  "A fault in repacking: a shift by some bits, a wrong bit order, or a last octet that is cut.",
		Fields: []string{"rtp.payload"},
	},
	On: media.Facts{media.Altered}, Until: media.Facts{media.Forwarded},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Forwarded {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{Spoilable: fromOsmux(e)}, func() (string, string) {
			r, seen := &e.Relay, "other bits"
			if (r.In.Kind == dissect.SID) != (r.Out.Kind == dissect.SID) || r.In.Mode != r.Out.Mode {
				seen = frameName(r.Out)
			}
			return fmt.Sprintf("the bits of the %s that entered in frame %d", frameName(r.In), r.InFrame), seen
		})
	},
}
