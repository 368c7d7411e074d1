package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var mediaSilence = &rule.Rule{
	Info: rule.Info{
		ID: "media.silence", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "RFC 3551 §4.1",
		Title:  "Packets flow, and hold no sound",
		Checks: "Fires on a stream of 5 s (the silence threshold) or more whose speech is digital silence, or one frame again and " +
			"again, from start to end. Info for such a stretch in a stream that has other sound. A steady tone in PCM is sound, " +
			"and a stream on hold is exempt.",
		Heard: "Silence, or a steady buzz.",
		Usual: "A gateway whose other side is not connected, or a transcoder without input. For a stretch, a muted phone.",
	},
	On:       media.Facts{media.Monotone, media.Played},
	Inherits: rule.Meanwhile(),
	Check: func(p *rule.Pass, e *media.Event) {
		h := &e.Heard
		if e.Fact == media.Played {
			p.OK()
			return
		}
		p.Record(rule.Breach{Severity: warningIf(h.Excuse == ""), Length: h.Length}, func() (string, string) {
			what, extent := "the same frame again and again", ", from start to end"
			if h.Flat {
				what = "digital silence"
			}
			if h.Excuse != "" {
				extent = "; " + string(h.Excuse)
			}
			return "sound that changes", fmt.Sprintf("%s for %.1f s%s", what, h.Length.Seconds(), extent)
		})
	},
}
