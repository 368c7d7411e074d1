package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var twtsHeader = &rule.Rule{
	Info: rule.Info{
		ID: "twts.header", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TW-TS-001, TW-TS-002",
		Title:  "An extended GSM payload contradicts its first octet",
		Checks: "Fires on an extended payload that has a frame where its first octet says that none follows, or the reverse; and on " +
			"no-data without BFI.",
		Heard:  "The packet is discarded.",
		Usual:  "A sender that sets the flags and the length in different places.",
		Fields: []string{"gsm.ext.no_data", "gsm.hr.ft"},
	},
	Applies: (*media.Context).GSMPayload,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		switch g := &e.Payload.GSM; {
		case !g.Extended:
			p.Skip()
		case hasDefect(e, media.ReservedBits) && g.Packing != layers.PackingHR:
			p.Fail(rule.Says("BFI with no-data", "no-data alone"))
		default:
			checkDefect(p, e, media.BadLength, func() (string, string) {
				return "the length that the first octet calls for", fmt.Sprintf("%s that start with 0x%02x", words.Count(int(e.Size), "octet"), g.Header)
			})
		}
	},
	Inherits: rule.SameFrame(),
}
