package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// longestUpdate is twenty times the spacing that RFC 4733 §2.5.1.2 recommends.
const longestUpdate = time.Second

var dtmfEvent = &rule.Rule{
	Info: rule.Info{
		ID: "dtmf.event", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4733 §2.5",
		Title:  "An event shrinks, moves, stalls or never ends",
		Checks: "Fires when an event's duration shrinks, its timestamp moves, it is held for 1 s with no update, or it has no end " +
			"packet before 300 ms of speech. " +
			"Events may share a packet, and the end of one may come among the packets of the next. Inconclusive where its last packets may have been lost.",
		Heard:  "Digits that are doubled or missed, or a tone that hangs.",
		Usual:  "A relay that restamps every packet, or a sender that omits the end bit.",
		Fields: []string{"rtpevent.duration"},
	},
	On: media.Facts{media.KeyHeld, media.KeyEndless},
	Check: func(p *rule.Pass, e *media.Event) {
		before, now := e.Keys.Before, e.Keys.Now
		switch moved := int32(now.Timestamp - before.Timestamp); {
		case e.Unknown != "":
			p.Unsure(e.Unknown)
		case e.Fact == media.KeyEndless:
			p.Fail(rule.Says("a last packet with the end bit", fmt.Sprintf("event %v never ends", before.Code)))
		case moved == 0 && e.Keys.Wait >= longestUpdate:
			p.Fail(rule.Says("an update about every 50 ms", fmt.Sprintf("event %v is held for %.1f s with no update", now.Code, e.Keys.Wait.Seconds())))
		case moved == 0:
			p.Require(now.Duration >= before.Duration, func() (string, string) {
				return "a duration that grows", fmt.Sprintf("event %v shrinks from %d to %d", now.Code, before.Duration, now.Duration)
			})
		default:
			p.Require(before.Duration == media.LongestKey, func() (string, string) {
				return "one timestamp for all the packets of an event", fmt.Sprintf("the timestamp of event %v moves by %d", now.Code, moved)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
