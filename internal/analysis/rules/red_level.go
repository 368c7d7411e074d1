package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

var redLevel = &rule.Rule{
	Info: rule.Info{
		ID: "red.level", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.6.1, §5.6.2.3",
		Title:  "The redundancy level is wrong or changes",
		Checks: "For CSData on aoip, fires on more than 3 blocks in a packet, on a count that changes other than at the start and the " +
			"stop, on a steady single block, and on a level that is not the one of BSSMAP or of the other direction. Plain CSData " +
			"counts as level 1 once it has lasted 25 packets.",
		Heard:  "Less protection from loss than was agreed, or a data call that fails.",
		Usual:  "A level that is set by configuration, and not taken from the assignment.",
		Fields: []string{"rtp.follow"},
	},
	Applies: (*media.Context).DataBlocks,
	On:      media.Facts{media.Blocks}, Until: media.Facts{media.Sized},
	OnTerms: func(e *media.Event) bool {
		if e.Fact == media.Sized {
			return true
		}
		return e.Context.Redundancy != 0 && e.Blocks.Before == 0 && len(e.Payload.RED.Blocks) <= media.MaxLevel
	},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Sized {
			checkPlainData(p, e)
			return
		}
		p.OK()
		level, expected, source := len(e.Payload.RED.Blocks), e.Context.Redundancy, "as BSSMAP chose"
		if expected == 0 {
			expected, source = int(e.Stream.Peer().Redundancy), "as in the other direction"
		}
		switch {
		case level > media.MaxLevel:
			p.Fail(rule.Says("a redundancy level of 3 at most", words.Count(level, "block")+" in a packet"))
		case e.Blocks.Before != 0:
			p.Once()
			p.Fail(rule.Says(words.Count(e.Blocks.Before, "block")+", as before: the level changes only at the start and the stop", words.Count(level, "block")+" in a packet"))
		case e.Blocks.Settled && expected != 0 && expected != level && p.Once():
			p.Fail(rule.Says(fmt.Sprintf("redundancy level %d, %s", expected, source), fmt.Sprintf("level %d", level)))
		case e.Blocks.Settled && level == 1 && p.Once():
			p.Fail(rule.Says("redundancy level 2 or 3, or CSData without RFC 2198", "1 block in each packet"))
		}
	},
	Inherits: rule.SameFrame(),
}

// checkPlainData allows for a sender that takes a moment to switch redundancy on.
func checkPlainData(p *rule.Pass, e *media.Event) {
	const patience = 25 // packets
	c := e.Context
	if c.Params.Format == dissect.RED || c.Redundancy < 2 || e.At < c.EnforceFrom || p.Spent() {
		p.Skip()
		return
	}
	plain := rule.Memory[int](p)
	*plain++
	if *plain == patience && p.Once() {
		p.Fail(rule.Says(fmt.Sprintf("redundancy level %d, as BSSMAP chose", c.Redundancy), "CSData without redundancy"))
	}
}
