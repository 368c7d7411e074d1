package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var redBlock = &rule.Rule{
	Info: rule.Info{
		ID: "red.block", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.6.2.2, RFC 2198 §3",
		Title:  "A block has the wrong type, offset or length",
		Checks: "For CSData on aoip, fires on a block that does not have payload type 120, 160 octets, and an offset of 160 for each " +
			"block after it. Elsewhere, fires on a block of the primary's type whose offset points into the middle of an earlier frame.",
		Heard:  "Blocks are put in the wrong place or discarded: loss is not repaired, and a data or fax call fails.",
		Usual:  "Blocks in reverse order, offsets that count packets, or payload type 121 in a block header.",
		Fields: []string{"rtp.timestamp-offset"},
	},
	On: media.Facts{media.Blocks},
	Check: func(p *rule.Pass, e *media.Event) {
		if n := e.Blocks.Astray; n != 0 {
			p.Fail(func() (string, string) {
				return "an offset that leads to the start of an earlier frame", fmt.Sprintf("offset %d in block %d", e.Payload.RED.Blocks[n-1].TimestampOffset, n)
			})
			return
		}
		p.Require(e.Blocks.Misfit == 0, func() (string, string) {
			blocks, n := e.Payload.RED.Blocks, e.Blocks.Misfit
			b := blocks[n-1]
			return fmt.Sprintf("type 120, offset %d and length 160 in block %d", media.BlockOctets*(len(blocks)-n), n),
				fmt.Sprintf("type %d, offset %d and length %d", b.PayloadType, b.TimestampOffset, b.Length)
		})
	},
	Inherits: rule.SameFrame(),
}
