package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupFQC = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.fqc", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.102 §6.3.2.1, §8.2",
		Title:  "The frame quality classification is not allowed",
		Checks: "Fires on the reserved FQC 3. On nb, also fires on PCM that is not marked good, and on an FR or HR frame that is sent " +
			"although it is bad.",
		Heard:  "The frame is concealed or discarded; one that is played is a burst of noise.",
		Usual:  "A gateway that treats every codec's bad frames as it does those of AMR.",
		Fields: []string{"iuup.fqc"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.BadFrame}, Until: media.Facts{media.IuData, media.NoCRC},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact != media.BadFrame || requiredFQC(e) == "", func() (string, string) {
			return requiredFQC(e), describeQuality(e.Context.Params, e.Frame.Quality)
		})
	},
	Inherits: rule.SameFrame(),
}

// requiredFQC says what should have come in place of a frame that is not good, or nothing where that may be sent.
func requiredFQC(e *media.Event) string {
	switch id, nb := e.Context.Codec.ID, e.Context.Profile == dissect.ProfileNb; {
	case !e.Context.IuFramed():
	case e.Frame.Quality == layers.FQCReserved:
		return "FQC 0, 1 or 2"
	case nb && id == layers.CodecPCM:
		return "FQC 0 (good) on PCM"
	case nb && (id == layers.CodecFR || id == layers.CodecHR) && e.Frame.Kind != dissect.NoData:
		return "no PDU for a bad FR or HR frame"
	}
	return ""
}
