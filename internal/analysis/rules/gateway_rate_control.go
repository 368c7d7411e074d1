package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayRateControl = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.rate-control", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.3.1.4, §6.3.2.4, §9.2, §9.3",
		Title:  "A gateway does not pass a rate limit on",
		Checks: "Between Iu framing and RFC 4867, and from any leg onto aoip or nb-sip, fires when a lower limit, by Rate Control or " +
			"by CMR, is not passed on within the reaction threshold (500 ms) plus 200 ms. On those two profiles, also fires when the CMR " +
			"is not repeated while the limit stands. A higher limit that is not passed on is info. " +
			"Inconclusive where the packet that would carry it may be missing.",
		Heard:  "Speech that breaks up on a poor radio link, since the far encoder keeps its rate.",
		Usual:  "A gateway that answers Rate Control itself, and sends a fixed CMR.",
		Fields: []string{"iuup.procedure", "amr.nb.cmr", "amr.wb.cmr"},
	},
	On: media.Facts{media.RequestDropped, media.RequestLapsed, media.RaiseWithheld}, Until: media.Facts{media.RequestPassed},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.RequestPassed {
			p.OK()
			return
		}
		breach := byGateway(e)
		if e.Fact == media.RaiseWithheld { // a gateway may have a limit of its own
			breach.Severity = report.Info
		}
		p.FailIfKnown(breach, func() (string, string) {
			r := &e.Relay
			came, goes, top := requestName(r.In.Params), requestName(r.Out.Params), r.In.Codec.FrameName(r.Want.Mode)
			switch e.Fact {
			case media.RequestLapsed:
				return fmt.Sprintf("a CMR for %s or less in every packet, while the %s of stream %d stands", top, came, r.InStream), "a packet that lifts the limit"
			case media.RaiseWithheld:
				return fmt.Sprintf("a %s that raises the limit, after the %s of stream %d", goes, came, r.InStream), "the lower limit still"
			}
			return fmt.Sprintf("a %s for %s or less, after the %s of stream %d", goes, top, came, r.InStream), "none in time"
		})
	},
}

func requestName(params dissect.Params) string {
	if params.Format.IuFramed() {
		return "Rate Control"
	}
	return "CMR"
}
