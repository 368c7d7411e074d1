package tui

import (
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// digest is a graded report, arranged for the views. It is made off the event loop, and never changes.
type digest struct {
	version uint64
	report  *report.Report
	total   tally
	byKey   map[browse.StreamKey]*report.Stream
	legs    map[browse.Leg][]*report.Stream
	// found has each stream's findings, worst first, and under 0 those of the capture.
	found map[report.StreamID][]*report.Finding
}

func newDigest(st *browse.State, g *gate.Gate) *digest {
	r := *st.Report
	r.Streams, r.Findings = cloneAll(r.Streams), cloneAll(r.Findings)
	g.Apply(&r)
	d := &digest{
		version: st.Version, report: &r, total: tallyOf(r.Findings), byKey: make(map[browse.StreamKey]*report.Stream, len(r.Streams)),
		legs: map[browse.Leg][]*report.Stream{}, found: map[report.StreamID][]*report.Finding{},
	}
	for _, s := range r.Streams {
		d.byKey[browse.KeyOf(s)], d.legs[browse.LegOf(s)] = s, append(d.legs[browse.LegOf(s)], s)
	}
	// What is excused goes last.
	slices.SortStableFunc(r.Findings, func(a, b *report.Finding) int { return int(weight(b)) - int(weight(a)) })
	for _, f := range r.Findings {
		d.found[f.StreamID()] = append(d.found[f.StreamID()], f)
	}
	return d
}

func cloneAll[T any](list []*T) []*T {
	clones := make([]*T, len(list))
	for i, item := range list {
		clones[i] = new(*item)
	}
	return clones
}

// weight is the severity of a finding that counts, and 0 for one that is excused.
func weight(f *report.Finding) report.Severity {
	if f.Excused() {
		return 0
	}
	return f.Severity
}

// reverse returns the other direction of a stream's leg: of several, the one with the most packets.
func (d *digest) reverse(s *report.Stream) (other *report.Stream) {
	for _, o := range d.legs[browse.LegOf(s)] {
		if o.Src != s.Src && overlapInTime(o, s) && (other == nil || o.Packets > other.Packets) {
			other = o
		}
	}
	if other == nil {
		return d.report.Stream(s.Reverse)
	}
	return other
}

// overlapInTime tells the streams of one leg from those of a later call on the same ports.
func overlapInTime(a, b *report.Stream) bool {
	const slack = 5 // seconds
	return a.Start <= b.End+slack && b.Start <= a.End+slack
}

type tally struct{ gate.Tally }

func tallyOf(findings []*report.Finding) tally { return tally{gate.TallyOf(findings)} }

// line gives the worst few of the counts.
func (t tally) line(most int) (line canvas.Line) {
	add := func(n int, s canvas.Span) {
		if n > 0 && len(line) < most {
			if len(line) > 0 {
				s.Text = ", " + s.Text
			}
			line = append(line, s)
		}
	}
	add(t.Errors, canvas.Grave.Of(count(t.Errors, "error")))
	add(t.Warnings, canvas.Wary.Of(count(t.Warnings, "warning")))
	add(t.Infos, canvas.Plain.Sprintf("%d info", t.Infos))
	add(t.Waived, canvas.Faint.Sprintf("%d waived", t.Waived))
	if line == nil {
		return canvas.Line{canvas.Good.Of("clean")}
	}
	return line
}

// cell gives the counts in the tone of the worst.
func (t tally) cell(most int) canvas.Span {
	line := t.line(most)
	for _, s := range line[1:] {
		line[0].Text += s.Text
	}
	return line[0]
}
