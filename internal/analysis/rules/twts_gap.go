package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var twtsGap = &rule.Rule{
	Info: rule.Info{
		ID: "twts.gap", Severity: report.Info, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TW-TS-001, TW-TS-002",
		Title:  "A stream of extended GSM payloads leaves out a slot",
		Checks: "Fires where the timestamps of extended payloads skip 20 ms or more with no sequence gap. HR is judged on the uplink only.",
		Heard:  "Usually nothing. A TDM gateway loses the timing of its frames.",
		Usual:  "A sender that pauses as plain RTP does, where OsmoBTS sends a packet without data.",
		Fields: []string{"rtp.timestamp"},
	},
	Applies: func(c *media.Context) bool {
		return c.Extended && (c.Codec.ID != layers.CodecHR || c.Direction == media.Uplink)
	},
	On: media.Facts{media.Pause}, Until: media.Facts{media.OnTime},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Payload.GSM.Extended && e.Stream.Clock.Adjacent {
			p.Require(e.Fact == media.OnTime, rule.Says("a packet every 20 ms", "a slot without one"))
		}
	},
	Inherits: rule.AfterHole(),
}
