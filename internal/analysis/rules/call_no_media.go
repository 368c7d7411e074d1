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
		Title:  "An answered call, or a leg of it, has no media",
		Checks: "Fires on a leg of an answered call that agreed on both directions and has no media for 2 s or more. Since media may " +
			"pass the capture by, one of these must show that it did not: other media or RTCP between the same two hosts, RTCP that " +
			"counts no packets, or a node that takes in the call's other leg and sends nothing.",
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
		breach := rule.Breach{Sender: s.Src, Length: s.Length}
		if s.Proof == media.RTCPCountsNone {
			breach.Cause = report.CauseSender
		}
		p.FailIfKnown(breach, func() (string, string) {
			seen := fmt.Sprintf("none in the %.1f s after call %s was answered", s.Length.Seconds(), s.Call)
			switch s.Proof {
			case media.RTCPCountsNone:
				seen += fmt.Sprintf("; the RTCP of %v counts no packets sent", s.Src)
			case media.NodeSwallows:
				seen += fmt.Sprintf("; its other leg brings media to %v", s.Src.Addr())
			}
			return fmt.Sprintf("media between %v and %v", s.Src, s.Dst), seen
		})
	},
}
