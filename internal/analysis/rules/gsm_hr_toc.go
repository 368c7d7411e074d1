package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gsmHRToC = &rule.Rule{
	Info: rule.Info{
		ID: "gsm.hr-toc", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 5993 §5.2",
		Title:  "An HR table of contents has a reserved type or reserved bits",
		Checks: "Fires on an RFC 5993 table of contents with a frame type other than 0, 2 or 7, or with reserved bits set.",
		Heard:  "A frame of a reserved type is discarded. Reserved bits do no harm.",
		Usual:  "A vendor's extension for bad frames and radio flags, sent to a peer that did not agree to it.",
		Fields: []string{"gsm.hr.ft"},
	},
	Applies: func(c *media.Context) bool { return c.Params.Carried() == dissect.GSMHR },
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.ReservedBits, func() (string, string) {
			return "frame type 0, 2 or 7, and reserved bits of zero", fmt.Sprintf("the octet 0x%02x", e.Payload.GSM.Contents[0])
		})
	},
	Inherits: rule.SameFrame(),
}
