package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayQualityMapping = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.quality-mapping", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.102 §6.3, §8.2.4, §8.2.5, §9.4, §9.5, §9.6, RFC 4867 §4.3.2",
		Title:  "A gateway maps frame quality wrongly",
		Checks: "Fires when a relayed frame's quality is not carried over: Q = 0 becomes FQC 1; FQC 1 becomes NO_DATA; FQC 2 becomes Q " +
			"= 0; and good stays good. Between legs with the same framing the mark must stay, or a bad frame become NO_DATA. " +
			"A bad frame from TFO must not leave as good under Iu framing, nor at all on nb-sip.",
		Heard:  "Bursts of noise where bad frames are played, or gaps where good ones are concealed.",
		Usual:  "A gateway that marks every frame good, or copies the bit although Q and FQC have opposite senses.",
		Fields: []string{"iuup.fqc", "amr.toc.q"},
	},
	Causes: []report.RuleID{"amr.bad-frame", "iuup.fqc"},
	On:     media.Facts{media.Remarked}, Until: media.Facts{media.QualityMapped},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.QualityMapped {
			p.OK()
			return
		}
		p.Record(byGateway(e), func() (string, string) {
			r := &e.Relay
			if r.In.TFO {
				return describeTFOMapping(r)
			}
			expected, seen := describeMark(r.Out.Params, r.Want.Quality), describeMark(r.Out.Params, r.Out.Quality)
			if r.Want.Kind == dissect.NoData {
				expected, seen = "NO_DATA", frameName(r.Out)+" with "+seen
			} else if r.Out.Kind == dissect.NoData {
				expected, seen = frameName(r.In)+" with "+expected, "NO_DATA"
			}
			return fmt.Sprintf("%s, for the frame that entered with %s in frame %d", expected, describeMark(r.In.Params, r.In.Quality), r.InFrame), seen
		})
	},
}

func describeTFOMapping(r *media.Relay) (expected, seen string) {
	seen = frameName(r.Out)
	if r.Out.Params.Format.IuFramed() {
		seen += " with " + describeMark(r.Out.Params, r.Out.Quality)
	}
	if r.Want.Kind == dissect.NoData {
		return fmt.Sprintf("nothing, for the TFO frame that entered marked bad in frame %d", r.InFrame), seen
	}
	return fmt.Sprintf("FQC 0 (good), for the good TFO frame that entered in frame %d", r.InFrame), seen
}

// byGateway holds a gateway whose input has Iu framing to the clauses of that side, whatever its output has.
func byGateway(e *media.Event) (b rule.Breach) {
	if in := e.Relay.In.Params; in.Format.IuFramed() {
		b.Context = &media.Context{Params: in, Codec: codec.Of(in.Codec()), Profile: dissect.ProfileIu}
	}
	return b
}
