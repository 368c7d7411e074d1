package rule

import (
	"cmp"
	"fmt"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// Findings returns one finding for each rule that failed: that of its worst severity. The stream and its context are nil for the capture.
func (l *Ledger) Findings(stream *report.Stream, context *media.Context) []*report.Finding {
	var findings []*report.Finding
	var rules []*Rule
	for i := range l.entries {
		if e := &l.entries[i]; l.worst(e.first.rule) == e {
			findings, rules = append(findings, e.finding(stream, context, l.sequel(e))), append(rules, e.first.rule)
		}
	}
	for i, cause := range findings {
		for _, effect := range findings {
			if slices.Contains(rules[i].Causes, effect.Rule) && cause.Severity > report.Info {
				effect.EffectOf, cause.Impact = cause.Rule, max(cause.Impact, effect.Impact)
				if effect.Severity > report.Info { // info ranks below it anyway, and may count what has other causes
					cause.Extent = max(cause.Extent, effect.Extent)
				}
			} else if slices.Contains(rules[i].Resembles, effect.Rule) && coincide(cause, effect) {
				effect.EffectOf, effect.Impact = cause.Rule, report.NoImpact
			}
		}
	}
	return findings
}

// coincide reports whether two of a sender's own findings count the same events, as far as their number and the first of them show.
func coincide(cause, effect *report.Finding) bool {
	const slack = 100 // ms
	lag := 1000 * float64(effect.Start-cause.Start)
	return cause.InheritedFrom == nil && effect.InheritedFrom == nil && cause.Count == effect.Count && lag >= 0 && lag <= cause.Extent+slack
}

// sequel returns the last words of an entry's finding. The rule's own would count the inherited breaches in.
func (l *Ledger) sequel(e *entry) string {
	inherited := l.find(&Breach{rule: e.first.rule})
	if inherited == nil || inherited == e {
		return l.sequels[e.first.rule]
	}
	return fmt.Sprintf("; not counting %d that began in stream %d", inherited.count, inherited.first.origin)
}

func (e *entry) finding(stream *report.Stream, context *media.Context, sequel string) *report.Finding {
	b, r := &e.first, e.first.rule
	f := &report.Finding{
		Rule: r.ID, Severity: b.Severity, Count: e.count, Frames: firstFrames(append([]uint64{}, e.frames...)),
		Clause: r.clauseFor(cmp.Or(b.Context, context)), Cause: cmp.Or(b.Cause, r.Cause), Expected: b.Expected, Seen: e.seen.String() + sequel, Sender: b.Sender,
		Start: report.SecondsOf(b.At), Impact: b.graded(e.impact), Extent: report.Millis(e.extent),
	}
	if b.origin != 0 {
		f.Severity, f.InheritedFrom = report.Info, new(b.origin)
	}
	if stream == nil {
		return f
	}
	f.Stream, f.Sender = &stream.ID, cmp.Or(b.Sender, stream.Src)
	// A receiver mutes when most frames are lost or bad.
	if f.Impact == report.Damage && e.count*4 > 3*(stream.Packets-stream.Duplicates) {
		f.Impact = report.Silence
	}
	return f
}

// graded returns the impact that was stated, or else the rule's usual one. A breach that the rule excuses has none.
func (b *Breach) graded(stated report.Impact) report.Impact {
	if excused := b.Severity == report.Info && b.rule.Severity > report.Info; excused {
		return cmp.Or(stated, report.NoImpact)
	}
	return cmp.Or(stated, b.rule.Impact)
}
