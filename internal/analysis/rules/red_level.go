package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var redLevel = &rule.Rule{
	Info: rule.Info{
		ID: "red.level", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.6.1, §5.6.2.3",
		Title:  "The redundancy level is wrong or changes",
		Checks: "For CSData on aoip, fires on more than 3 blocks in a packet, on a count that changes other than at the start and the " +
			"stop, and on a level that is not the one of BSSMAP or of the other direction.",
		Heard:  "Less protection from loss than was agreed, or a data call that fails.",
		Usual:  "A level that is set by configuration, and not taken from the assignment.",
		Fields: []string{"rtp.follow"},
	},
	Applies: (*media.Context).DataBlocks,
	On:      media.Facts{media.Blocks},
	OnTerms: func(e *media.Event) bool {
		return e.Context.Redundancy != 0 && e.Blocks.Before == 0 && len(e.Payload.RED.Blocks) <= media.MaxLevel
	},
	Check: func(p *rule.Pass, e *media.Event) {
		p.OK()
		level, expected, source := len(e.Payload.RED.Blocks), e.Context.Redundancy, "as BSSMAP chose"
		if expected == 0 {
			expected, source = int(e.Stream.Peer().Redundancy), "as in the other direction"
		}
		switch {
		case level > media.MaxLevel:
			p.Fail(rule.Says("a redundancy level of 3 at most", plural(level, "block")+" in a packet"))
		case e.Blocks.Before != 0:
			p.Once()
			p.Fail(rule.Says(plural(e.Blocks.Before, "block")+", as before: the level changes only at the start and the stop", plural(level, "block")+" in a packet"))
		case e.Blocks.Settled && expected != 0 && expected != level && p.Once():
			p.Fail(rule.Says(fmt.Sprintf("redundancy level %d, %s", expected, source), fmt.Sprintf("level %d", level)))
		}
	},
	Inherits: rule.SameFrame(),
}
