package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayFrameDropped = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.frame-dropped", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3550 §7.1, TS 26.102 §8.2.1",
		Title:  "Frames enter a gateway and do not leave it",
		Checks: "Fires on a good speech or SID frame that enters a gateway and does not leave it. Frames that came out of order, or " +
			"during a hold, are exempt. Inconclusive where the outgoing leg lost packets or carried an event.",
		Heard:  "Concealed frames, or dead pauses if it is the SIDs that are dropped.",
		Usual:  "A mode or a SID that has no RFCI on the other leg, a jitter buffer that overflows, or overload.",
		Fields: []string{"rtp.payload"},
	},
	Causes: []report.RuleID{"rtp.frames-missing", "amr.sid-cadence", "iuup.frame-number"},
	On:     media.Facts{media.Dropped}, Until: media.Facts{media.Forwarded},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Forwarded {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			r := &e.Relay
			return fmt.Sprintf("every frame of stream %d passed on", r.InStream), fmt.Sprintf("the %s in frame %d never leaves", frameName(r.In), r.InFrame)
		})
	},
}

func frameName(f media.RelayedFrame) string {
	return (&dissect.Frame{Kind: f.Kind, Mode: f.Mode}).Name(f.Params.Codec())
}
