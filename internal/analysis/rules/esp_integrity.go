package rules

import (
	"fmt"
	"net/netip"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var espIntegrity = &rule.Rule{
	Info: rule.Info{
		ID: "esp.integrity", Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Damage,
		Clause: "RFC 4303 §3.4.4",
		Title:  "An ESP packet fails its integrity check",
		Checks: "With --esp-keys, fires on up to 16 packets in a row whose check values are wrong, between packets of their association " +
			"whose values are right. A longer run counts as a change of key. If all fail, the key is wrong, and a note says so.",
		Heard: "The packet is discarded, like a lost one: a gap in speech, or signalling that is sent again.",
		Usual: "Bit errors on a link that has no check of its own, or a middlebox that rewrites the packet.",
	},
	On: media.Facts{media.ESPAltered},
	Check: func(p *rule.Pass, e *media.Event) {
		a := e.Alteration
		p.Record(rule.Breach{Sender: netip.AddrPortFrom(a.Src, 0)}, func() (string, string) {
			return "a check value that fits the packet, as those around it do", fmt.Sprintf("a wrong one under SPI 0x%08x, to %v", a.SPI, a.Dst)
		})
	},
}
