package render

import (
	"cmp"
	"io"
	"math"

	"uplens/internal/report"
	"uplens/internal/report/change"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// Diff writes a comparison as Text or JSON.
func Diff(w io.Writer, format Format, d *change.Diff, opts Options) error {
	return buffered(w, func(out sink) error {
		if format != JSON {
			newPage(out, opts).diff(d)
			return nil
		}
		j := newJSONWriter(out)
		j.open(struct {
			*change.Diff
			Changes omitted `json:"changes,omitempty"`
		}{Diff: d})
		j.out.put(",\n\"changes\":")
		writeArray(j, d.Changes, func(c change.Change) { j.value(c) })
		j.out.put("}")
		return j.end()
	})
}

var kindTones = map[change.Kind]tone{change.New: grave, change.Worse: grave, change.Better: good, change.Fixed: good}

func (p *page) diff(d *change.Diff) {
	columns := []column[change.Change]{
		{title: "node", text: func(c change.Change) string { return d.Names.Host(c.Node) }},
		{title: "change", text: func(c change.Change) string { return string(c.Kind) }, tone: func(c change.Change) tone { return kindTones[c.Kind] }},
		{title: "subject", text: func(c change.Change) string { return string(c.Subject) }},
		{title: "rate", text: change.Change.Figures},
	}
	if len(d.Changes) > 0 {
		writeTable(p, "", columns, d.Changes)
		p.blank()
	}
	if p.Verbose && len(d.Unsure) > 0 {
		p.lead(strong, "Too rare to tell from chance", "")
		writeTable(p, "  ", columns, d.Unsure)
		p.blank()
	} else if len(d.Unsure) > 0 {
		p.wrap(0, 2, "On one side only, and too rare to tell from chance: "+words.Count(len(d.Unsure), "fault")+" (-v lists them).")
	}
	note := func(title string, items []string) {
		if len(items) > 0 {
			p.wrap(0, 2, title+": "+words.List(items, p.limit(math.MaxInt, 4))+".")
		}
	}
	note("Only in the old", each(d.OnlyOld, d.Names.Host))
	note("Only in the new", each(d.OnlyNew, d.Names.Host))
	note("Not compared, since one side's uplens lacked the rule", each(d.Uncompared, func(id report.RuleID) string { return string(id) }))
	counts := map[change.Kind]int{}
	for _, c := range d.Changes {
		counts[c.Kind]++
	}
	var phrases []string
	for _, kind := range change.Kinds {
		phrases = words.NonZero(phrases, counts[kind], "%d "+string(kind))
	}
	v := verdicts[gate.Pass]
	if d.Bad() {
		v = verdicts[gate.Fail]
	}
	p.lead(v.tone, v.word, ": "+cmp.Or(words.Join(phrases), "no change beyond chance")+"; "+words.Count(d.Nodes, "node")+" on both sides")
}
