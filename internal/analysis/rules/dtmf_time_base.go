package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var dtmfTimeBase = &rule.Rule{
	Info: rule.Info{
		ID: "dtmf.time-base", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4733 §2.1",
		Title:  "Events do not share the clock, SSRC or numbering of their audio",
		Checks: "Fires on an event whose payload type was negotiated with another clock rate than the audio's; that has an SSRC of its own " +
			"while the audio goes on; that restarts the numbering, which the audio then restarts again; or whose timestamp lies more than " +
			"1 s outside the audio before and after it. Inconclusive where no audio follows.",
		Heard:  "Digits that are missed or have the wrong length, and a break in the speech after each.",
		Usual:  "An SDP with telephone-event/8000 alone beside a wideband codec, or digits that another part of the node makes.",
		Fields: []string{"rtp.timestamp"},
	},
	Inherits: rule.SameFrame(),
	On:       media.Facts{media.KeyPlaced},
	Check: func(p *rule.Pass, e *media.Event) {
		b := e.TimeBase
		if e.Unknown == "" && b.Apart == media.Together {
			p.OK()
			return
		}
		p.FailIfKnown(rule.Breach{}, func() (string, string) {
			switch b.Apart {
			case media.OwnClock:
				return fmt.Sprintf("events on the audio's clock of %d Hz", hertz(b.AudioTick)),
					fmt.Sprintf("a payload type that was negotiated as telephone-event/%d", hertz(b.EventTick))
			case media.OwnSSRC:
				return "events under the SSRC of their audio", "an SSRC that carries only events, while the audio goes on under another"
			case media.OwnNumbers:
				return "events in the numbering of their audio", fmt.Sprintf("event %v has sequence numbers of its own", b.Code)
			}
			return "events on the timestamps of their audio", fmt.Sprintf("event %v is stamped %+.1f s from the audio", b.Code, b.Off.Seconds())
		})
	},
}

// hertz returns a clock's rate, which the tick has lost some digits of.
func hertz(tick time.Duration) int {
	const step = 25 // of which every rate in use is a multiple
	return int(time.Second/tick) / step * step
}
