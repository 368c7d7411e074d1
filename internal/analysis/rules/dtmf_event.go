package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// longestUpdate is twenty times the spacing that RFC 4733 §2.5.1.2 recommends.
const longestUpdate = time.Second

var dtmfEvent = &rule.Rule{
	Info: rule.Info{
		ID: "dtmf.event", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 4733 §2.5, TS 26.102 §9.8",
		Title:  "An event shrinks, moves, stalls, never ends or was not agreed",
		Checks: "Fires when an event's duration shrinks or its timestamp moves, and when a DTMF key is held for 1 s with no update or has " +
			"no end packet before 300 ms of speech. On nb-sip, also on a code above 15 and above all that the receiver's SDP lists. " +
			"Events may share a packet, and the end of one may come among the packets of the next. Inconclusive where its last packets may have been lost.",
		Heard:  "Digits that are doubled or missed, or a tone that hangs.",
		Usual:  "A relay that restamps every packet, or a sender that omits the end bit.",
		Fields: []string{"rtpevent.duration"},
	},
	On:      media.Facts{media.KeyUpdate, media.KeyHeld, media.KeyEndless},
	OnTerms: func(e *media.Event) bool { return e.Fact == media.KeyUpdate },
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.KeyUpdate {
			checkEventCode(p, e)
			return
		}
		before, now := e.Keys.Before, e.Keys.Now
		mayBeState := !before.Code.IsDTMF() // which needs neither updates nor an end (RFC 4733 §2.3.5, §2.5.1.2)
		switch moved := int32(now.Timestamp - before.Timestamp); {
		case e.Fact == media.KeyEndless && mayBeState:
		case e.Unknown != "":
			p.Unsure(e.Unknown)
		case e.Fact == media.KeyEndless:
			p.Fail(rule.Says("a last packet with the end bit", fmt.Sprintf("event %v never ends", before.Code)))
		case moved == 0 && e.Keys.Wait >= longestUpdate && !mayBeState:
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

// checkEventCode holds Nb to the default events, 0 to 15, unless the receiver has asked for more (RFC 4733 §2.5.1.1).
func checkEventCode(p *rule.Pass, e *media.Event) {
	c, code := e.Context, e.Payload.Event.Event
	switch {
	case c.Profile != dissect.ProfileNbSIP || code.IsDTMF() || code <= c.TopEvent || e.At < c.EnforceFrom:
	case !c.Negotiated:
		p.Unsure("the capture does not show which events the receiver takes")
	default:
		p.Fail(rule.Says("the events 0 to 15, or those that the receiver lists", fmt.Sprintf("event %d", uint8(code))))
	}
}
