package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var iuupPayloadLength = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.payload-length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 26.102 §6.2",
		Title:  "The payload's length contradicts its RFCI",
		Checks: "Fires on a payload that is shorter than the sub-flows of its RFCI, or more than 4 octets longer. Inconclusive where no " +
			"Initialisation was captured.",
		Heard:  "The PDU is discarded, or decoded in the wrong mode as noise.",
		Usual:  "The two ends hold different RFCI tables, as after a relocation.",
		Fields: []string{"iuup.payload_data", "iuup.rfci"},
	},
	Applies: (*media.Context).IuFramed,
	On:      media.Facts{media.DefectPayload, media.Untabled}, Until: media.Facts{media.Tabled},
	Check: func(p *rule.Pass, e *media.Event) {
		switch u, table := &e.Payload.IuUP, tableOf(e); {
		case e.Fact == media.Tabled:
			p.OK()
		case e.Fact == media.DefectPayload && e.Defect != media.Unsized:
		case table == nil:
			p.Unsure(media.WhyNoTable)
		default:
			if frame, bits, known := table.Lookup(u.RFCI); known {
				p.Fail(func() (string, string) {
					return fmt.Sprintf("%s for RFCI %d (%s, %d bits)", words.Count((bits+7)/8, "octet"), u.RFCI, frame.Name(table.Format().Codec()), bits),
						words.Count(int(e.Size)-u.HeaderLen(), "octet")
				})
			}
		}
	},
	Inherits: rule.SameFrame(),
}
