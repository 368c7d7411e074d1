package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpTimestampDrift = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.timestamp-drift", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3550 §5.1, TS 48.103 §5.4.2.1.8",
		Title:  "Timestamps do not follow the clock",
		Checks: "Fires when the timestamps stay more than 300 ms (the drift threshold), plus 100 ppm, from the capture's clock for a " +
			"second. A step that was already reported is not counted. Inconclusive if the stream ends within 400 ms of crossing the " +
			"threshold, or where the capture's own clock may have stepped or stalled.",
		Heard:  "Delay that grows, or clipped talkspurts and regular gaps as the jitter buffer corrects itself.",
		Usual:  "Timestamps that count packets, and so stop in a pause; or the wrong clock rate.",
		Fields: []string{"rtp.timestamp"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.Drifted}, Until: media.Facts{media.InStep},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.InStep {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			how := "behind"
			if e.Drift.Behind < 0 {
				how = "ahead of"
			}
			return "timestamps within " + millis(e.Stream.Leg.Drift) + " of the clock",
				fmt.Sprintf("timestamps %s %s the clock after %.1f s", millis(e.Drift.Behind.Abs()), how, e.Drift.After.Seconds())
		})
	},
	Inherits: rule.WhileRelayed(report.OsmuxSequenceGap),
}
