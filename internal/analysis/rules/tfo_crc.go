package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var tfoCRC = &rule.Rule{
	Info: rule.Info{
		ID: "tfo.crc", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 48.060, TS 48.061",
		Title:  "A TFO frame fails its CRC",
		Checks: "Fires on a TFO frame of EFR or HR with a bad CRC, or of HR with even parity in its XC bits, where no sample is " +
			"missing. FR has no CRC.",
		Heard:  "A concealed frame.",
		Usual:  "Bit errors on a TDM span, or equipment in the path that touches the samples.",
		Fields: []string{"pcm.samples"},
	},
	On: media.Facts{media.TFOCorrupt}, Until: media.Facts{media.TFOSound},
	Check: func(p *rule.Pass, e *media.Event) {
		switch t := e.TFO; {
		case t.Defects.Has(layers.DefectPayloadCRC):
			p.Fail(rule.Says("CRCs that fit the speech bits", "a TFO frame with a bad one"))
		case t.Defects.Has(layers.DefectHeaderCRC):
			p.Fail(rule.Says("odd parity in XC1 to XC6", "even parity"))
		case t.Type == layers.TFOEFR || t.Type == layers.TFOHR:
			p.OK()
		}
	},
	Inherits: rule.WhileRelayed(),
}
