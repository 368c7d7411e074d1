package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var pcmDTX = &rule.Rule{
	Info: rule.Info{
		ID: "pcm.dtx", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §9.7, §10.7",
		Title:  "PCM pauses or sends comfort noise",
		Checks: "Fires on comfort noise in a PCM stream, or on a pause in both its timestamps and its packets with no sequence gap. An " +
			"error on aoip, a warning on nb-sip, and not judged elsewhere.",
		Heard:  "Dead pauses and clipped syllables. Fax, modems and TFO fail.",
		Usual:  "Silence suppression left on in a gateway's VoIP profile.",
		Fields: []string{"rtp.timestamp"},
	},
	Applies: func(c *media.Context) bool {
		return c.OnAoIPOrNb() && (c.Codec.ID == layers.CodecPCM || c.Params.Format == dissect.ComfortNoise)
	},
	On: media.Facts{media.Noise, media.Pause}, Until: media.Facts{media.HasFrames},
	Check: func(p *rule.Pass, e *media.Event) {
		const expected = "PCM without DTX"
		switch speech, severity := e.Stream.Speech, errorIf(e.Context.AoIP()); {
		case e.Fact == media.HasFrames:
			p.OK()
		case e.Fact == media.Pause && e.Length > 0:
			p.FailAs(severity, func() (string, string) { return expected, "a pause of " + millis(e.Length) })
		case e.Fact == media.Noise && (speech == nil || speech.Codec.ID == layers.CodecPCM):
			p.FailAs(severity, rule.Says(expected, "comfort noise"))
		}
	},
	Inherits: rule.AfterHole(),
}
