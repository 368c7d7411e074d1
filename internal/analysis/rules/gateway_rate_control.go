package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayRateControl = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.rate-control", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.3.1.4, §6.3.2.4, §9.2, §9.3",
		Title:  "A gateway does not pass a rate limit on",
		Checks: "Between Iu framing and RFC 4867, fires when a lower limit, by Rate Control or by CMR, is not passed on within the " +
			"reaction threshold (500 ms) plus 200 ms. Inconclusive where the packet that would carry it may be missing.",
		Heard:  "Speech that breaks up on a poor radio link, since the far encoder keeps its rate.",
		Usual:  "A gateway that answers Rate Control itself, and sends a fixed CMR.",
		Fields: []string{"iuup.procedure", "amr.nb.cmr", "amr.wb.cmr"},
	},
	On: media.Facts{media.RequestDropped}, Until: media.Facts{media.RequestPassed},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.RequestPassed {
			p.OK()
			return
		}
		p.FailIfKnown(byGateway(e), func() (string, string) {
			r, came, goes := &e.Relay, "CMR", "Rate Control"
			if r.In.Params.Format.IuFramed() {
				came, goes = goes, came
			}
			return fmt.Sprintf("a %s for %s or less, after the %s of stream %d", goes, r.In.Codec.FrameName(r.Want.Mode), came, r.InStream), "none in time"
		})
	},
}
