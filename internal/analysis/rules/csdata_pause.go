package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var csdataPause = &rule.Rule{
	Info: rule.Info{
		ID: "csdata.pause", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.6.1",
		Title:  "The constant bit stream of CSData pauses",
		Checks: "On aoip, fires on a pause of 200 ms or more in both the timestamps and the packets of CSData, with no sequence gap. " +
			"Not on hold, nor where redundancy starts afresh, as it does after a handover.",
		Heard:  "The data or fax call loses its framing, and retrains or fails.",
		Usual:  "Silence suppression left on for CLEARMODE, or a BSS that sends nothing while the radio gives it no data.",
		Fields: []string{"rtp.timestamp"},
	},
	Applies: (*media.Context).DataBlocks,
	On:      media.Facts{media.Pause}, Until: media.Facts{media.OnTime},
	Check: func(p *rule.Pass, e *media.Event) {
		c := e.Context
		restarts := c.Params.Format == dissect.RED && len(e.Payload.RED.Blocks) == 1
		switch {
		case e.Fact == media.OnTime:
			p.OK()
		case restarts || c.Held || e.Stream.Clock.At < c.EnforceFrom && c.EnforceFrom != 0:
		case e.Length >= longestHandover:
			p.Fail(func() (string, string) { return "a block every 20 ms", "a pause of " + millis(e.Length) })
		}
	},
	Inherits: rule.AfterHole(),
}

// longestHandover is the break that a change of radio channel does not reach.
const longestHandover = 10 * media.FrameTime
