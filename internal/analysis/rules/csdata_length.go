package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var csdataLength = &rule.Rule{
	Info: rule.Info{
		ID: "csdata.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "TS 48.103 §5.6.2.1",
		Title:  "A data block is not 160 octets",
		Checks: "On aoip, fires on a CSData packet without redundancy whose payload is not 160 octets.",
		Heard:  "The 64 kbit/s stream slips, and the data or fax call retrains or fails.",
		Usual:  "A CLEARMODE packet time other than 20 ms, carried through from another leg.",
		Fields: []string{"rtp.payload"},
	},
	Applies: func(c *media.Context) bool { return c.DataBlocks() && c.Params.Format != dissect.RED },
	On:      media.Facts{media.Missized}, Until: media.Facts{media.Sized},
	Check: func(p *rule.Pass, e *media.Event) {
		p.Require(e.Fact == media.Sized, func() (string, string) { return "a block of 160 octets", words.Count(int(e.Size), "octet") })
	},
	Inherits: rule.SameFrame(),
}
