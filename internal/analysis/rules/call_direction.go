package rules

import (
	"fmt"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// holdReaction is the least time that a side has to stop sending.
const holdReaction = time.Second

var callDirection = &rule.Rule{
	Info: rule.Info{
		ID: "call.direction", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3264 §6.1",
		Title:  "A side sends though its SDP says that it will not",
		Checks: "In SIP, fires on speech from a side that said recvonly or inactive, from 1 s after the exchange, or from the time to " +
			"react if that is longer, until the next offer. SIDs, comfort noise, events and keep-alives do not count.",
		Heard: "A party that believes itself on hold can still be heard, or its speech is mixed into the music.",
		Usual: "A stack that answers a hold and does not tell its media engine.",
	},
	Inherits: rule.WhileRelayed(),
	Applies:  func(c *media.Context) bool { return c.Signalled },
	Until:    media.Facts{media.HasPayload},
	OnTerms:  func(*media.Event) bool { return true },
	Check: func(p *rule.Pass, e *media.Event) {
		c, leg := e.Context, e.Stream.Leg
		if c.MuteFrame == 0 {
			p.OK()
			return
		}
		speech := slices.ContainsFunc(e.Payload.Frames, func(f dissect.Frame) bool { return f.Kind == dissect.Speech })
		opaque := c.Params.Format == dissect.Other && c.Negotiated
		if (speech || opaque) && e.At-leg.AgreedAt >= max(holdReaction, leg.Reaction) {
			p.Fail(func() (string, string) {
				return fmt.Sprintf("no media after the exchange in frame %d, in which it said recvonly or inactive", c.MuteFrame), "media goes on"
			})
		}
	},
}
