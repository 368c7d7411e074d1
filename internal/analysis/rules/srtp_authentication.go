package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var srtpAuthentication = &rule.Rule{
	Info: rule.Info{
		ID: "srtp.authentication", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 3711 §3.3",
		Title:  "An SRTP packet fails authentication",
		Checks: "Fires on up to 16 packets in a row whose tags are wrong, between packets that one key opens. " +
			"A longer run, or one that ends with another key, counts as a change of key. If all fail, the key is wrong, and the payload is not checked.",
		Heard:  "The packet is discarded, like a lost one.",
		Usual:  "A middlebox that rewrites RTP headers, or bit errors under a UDP checksum of 0.",
		Fields: []string{"rtp.seq"},
	},
	On: media.Facts{media.Unauthentic}, Until: media.Facts{media.Authentic},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Authentic, rule.Says("a tag that fits the packet, as those around it do", "a wrong tag"))
	},
}
