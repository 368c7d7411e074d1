package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var redSpeech = &rule.Rule{
	Info: rule.Info{
		ID: "red.speech", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.6.1, TS 26.102 §9",
		Title:  "Speech is sent with redundancy",
		Checks: "On aoip and nb-sip, fires on speech in RFC 2198 blocks.",
		Heard:  "Silence: the peer does not expect this payload type for speech.",
		Usual:  "A setting for data calls, or for a VoIP trunk, that is applied to every call.",
		Fields: []string{"rtp.p_type"},
	},
	Applies: func(c *media.Context) bool { return c.OnAoIPOrNb() && !c.DataBlocks() },
	On:      media.Facts{media.Blocks}, Until: media.Facts{media.Sized, media.Missized},
	Check: func(p *rule.Pass, e *media.Event) {
		if id := e.Context.Codec.ID; e.Fact != media.Blocks {
			p.OK()
		} else if id != layers.CodecCSData && id != layers.CodecNone {
			p.Fail(func() (string, string) { return "speech without redundancy", fmt.Sprintf("%v in RFC 2198 blocks", id) })
		}
	},
	Inherits: rule.SameFrame(),
}
