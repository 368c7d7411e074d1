package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var evsSIDCadence = &rule.Rule{
	Info: rule.Info{
		ID: "evs.sid-cadence", Severity: report.Info, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §5.6",
		Title:  "Primary SIDs are not 8 frames apart",
		Checks: "Fires when a pause in the primary mode does not open with a SID at once, or its SIDs are not 8 frames apart; an " +
			"encoder may be set to other periods. A warning beyond the longest, 100 frames, and for a marked talkspurt after a " +
			"pause of more than 8 frames with no SID. Inconclusive across a loss.",
		Heard:  "Comfort noise that is stale, or pauses that go dead.",
		Usual:  "An encoder with a fixed or adaptive SID period of its own, or a gateway that drops SIDs.",
		Fields: []string{"evs.frame_type", "rtp.payload", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.DTX == codec.EVSDTX },
	On:      media.Facts{media.Transition, media.Break},
	Check: func(p *rule.Pass, e *media.Event) {
		switch {
		case !inPrimaryMode(e):
		case e.Fact == media.Break:
			p.Unsure(e.Unknown)
		case e.Frame.Codec == layers.CodecEVS && e.Distance > 0 && !e.Context.Held:
			checkEVSPause(p, e)
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

// longestSIDPeriod is the most frames that the reference encoder, TS 26.443, can be set to.
const longestSIDPeriod = 100

func checkEVSPause(p *rule.Pass, e *media.Event) {
	inPause, sid := e.Stream.Last.Kind == dissect.SID, e.Frame.Kind == dissect.SID
	seen := func(after string) string {
		return e.Frame.Name(layers.CodecEVS) + " " + words.Count(e.Distance, "frame") + " after " + after
	}
	switch {
	case inPause && (e.Distance == updatePeriod || !sid && e.Distance < updatePeriod), !inPause && sid && e.Distance == 1:
		p.OK()
	case !inPause && !sid && (!e.Marker || e.Distance <= updatePeriod):
	case onTimeByClock(e, 1):
		p.Unsure("the timestamps contradict the clock")
	case inPause:
		p.FailAs(warningIf(e.Distance > longestSIDPeriod), func() (string, string) { return "a SID every 8 frames", seen("a SID") })
	default:
		p.FailAs(warningIf(!sid), func() (string, string) { return "a SID in the frame after speech", seen("speech") })
	}
}
