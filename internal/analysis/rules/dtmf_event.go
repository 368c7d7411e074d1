package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var dtmfEvent = &rule.Rule{
	Info: rule.Info{
		ID: "dtmf.event", Severity: report.Warning, Cause: report.CauseSender, Clause: "RFC 4733 §2.5",
		Title: "An event shrinks, moves or never ends",
		Checks: "Fires when an event's duration shrinks, its timestamp moves, or it has no end packet before the next event or 1 s of " +
			"speech. Inconclusive where its last packets may have been lost.",
		Heard:  "Digits that are doubled or missed, or a tone that hangs.",
		Usual:  "A relay that restamps every packet, or a sender that omits the end bit.",
		Fields: []string{"rtpevent.duration"},
	},
	On: media.Facts{media.KeyUpdate, media.KeyOver, media.End},
	Check: func(p *rule.Pass, e *media.Event) {
		switch last := e.Stream.Key; {
		case last == nil:
		case e.Fact == media.KeyUpdate:
			compareKeys(p, e, last)
		case last.Ended:
		case e.Fact == media.End:
			p.Unsure(media.WhyEnded)
		case last.Hidden:
			p.Unsure(media.WhyLoss)
		default:
			failEndless(p, last)
		}
	},
}

func compareKeys(p *rule.Pass, e *media.Event, last *media.Key) {
	const longest = 0xffff // a longer event goes on in a new segment (RFC 4733 §2.5.1.3)
	now := &e.Payload.Event
	sameCode, sameTime := now.Event == last.Code, e.Timestamp == last.Timestamp
	goesOn := sameCode && !e.Marker && now.Duration >= last.Duration
	switch {
	case sameTime && sameCode && now.Duration < last.Duration:
		p.Fail(func() (string, string) {
			return "a duration that grows", fmt.Sprintf("event %v shrinks from %d to %d", now.Event, last.Duration, now.Duration)
		})
	case sameTime || last.Duration == longest:
		p.OK()
	case last.Hidden:
		p.Unsure(media.WhyLoss)
	case goesOn && (!last.Ended || now.End):
		p.Fail(func() (string, string) {
			return "one timestamp for all the packets of an event", fmt.Sprintf("the timestamp of event %v moves by %d", now.Event, int32(e.Timestamp-last.Timestamp))
		})
	case !last.Ended:
		failEndless(p, last)
	}
}

func failEndless(p *rule.Pass, key *media.Key) {
	p.Record(rule.Breach{Place: key.Place}, rule.Says("a last packet with the end bit", fmt.Sprintf("event %v never ends", key.Code)))
}
