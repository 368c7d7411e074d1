package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var iuupRFCISize = &rule.Rule{
	Info: rule.Info{
		ID: "iuup.rfci-size", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.102 §6.2, TS 26.202 §6.2",
		Title:  "An RFCI's size is no frame of the codec",
		Checks: "Fires on an Initialisation with an RFCI whose sub-flows add up to no frame of the codec that the others show. " +
			"Inconclusive where the sizes fit no known codec.",
		Heard:  "Silence or noise in that mode, or a call that is refused.",
		Usual:  "A wrong SDU size in the RAB parameters, or sizes rounded up to octets.",
		Fields: []string{"iuup.subflows"},
	},
	On: media.Facts{media.NewTable},
	Check: func(p *rule.Pass, e *media.Event) {
		id := e.Table.Format().Codec()
		if id == layers.CodecNone { // a data bearer has sizes of its own
			p.Unsure("the sizes are those of no codec that uplens decodes")
			return
		}
		odd, found := firstRFC(e.Table, dissect.Unclassified)
		if found && id == layers.CodecEVS {
			p.Unsure("the sizes of EVS are worked out, and may not be all that there are")
			return
		}
		p.Require(!found, func() (string, string) {
			return fmt.Sprintf("sub-flows that add up to a frame of %v", id), fmt.Sprintf("%d bits for RFCI %d", odd.Bits(), odd.RFCI)
		})
	},
	Inherits: rule.WhileRelayed(),
}

func firstRFC(table *dissect.RFCSet, kind dissect.Kind) (layers.RFC, bool) {
	for _, rfc := range table.RFCs() {
		if f, _, _ := table.Lookup(rfc.RFCI); f.Kind == kind {
			return rfc, true
		}
	}
	return layers.RFC{}, false
}
