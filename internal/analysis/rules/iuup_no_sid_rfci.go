package rules

import (
	"cmp"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupNoSIDRFCI = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.no-sid-rfci", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §5, §8.2.4, §8.2.5",
		Title:  "An RFCI set has no SID",
		Checks: "Fires on an Initialisation for AMR, AMR-WB, FR or HR that has no RFCI for SID frames. Inconclusive where part of a chained " +
			"Initialisation may be missing.",
		Heard:  "Dead pauses, if the far end uses DTX and its SIDs cannot be carried.",
		Usual:  "DTX was switched off by taking the SID format out of the RAB parameters.",
		Fields: []string{"iuup.subflows"},
	},
	On: media.Facts{media.NewTable},
	Check: func(p *rule.Pass, e *media.Event) {
		const shortestSpeech = 64 // bits
		id := e.Table.Format().Codec()
		odd, hasOdd := firstRFC(e.Table, dissect.Unclassified)
		switch _, hasSID := firstRFC(e.Table, dissect.SID); {
		case codec.Of(id).DTX != codec.AMRDTX && id != layers.CodecFR && id != layers.CodecHR:
		case hasOdd && odd.Bits() < shortestSpeech: // it may be meant for the SID, and is iuup.rfci-size
		case hasSID:
			p.OK()
		default:
			p.FailIfKnown(rule.Breach{}, func() (string, string) {
				return "an RFCI for SID frames", "only " + cmp.Or(e.Table.Modes().Names(id), "speech")
			})
		}
	},
	Inherits: rule.WhileRelayed(),
}
