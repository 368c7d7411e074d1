package tui

import (
	"cmp"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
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
	// foundInCall has those of each call and its streams, worst first.
	foundInCall   map[report.CallID][]*report.Finding
	callOfFinding map[*report.Finding]*report.Call
	// gatewayInto has the gateway that carries most frames into each stream.
	gatewayInto map[report.StreamID]*report.Gateway
	lists
}

func newDigest(st *browse.State, g *gate.Gate) *digest {
	r := *st.Report
	r.Streams, r.Findings = cloneAll(r.Streams), cloneAll(r.Findings)
	g.Apply(&r)
	d := &digest{
		version: st.Version, report: &r, total: tallyOf(r.Findings), byKey: make(map[browse.StreamKey]*report.Stream, len(r.Streams)),
		legs: map[browse.Leg][]*report.Stream{}, found: map[report.StreamID][]*report.Finding{},
		foundInCall: map[report.CallID][]*report.Finding{}, callOfFinding: r.CallsOf(r.Findings),
		gatewayInto: map[report.StreamID]*report.Gateway{},
		lists: lists{
			listedStreams: r.Streams, listedFindings: r.Findings, calls: r.Calls, nodes: diagnosis.Nodes(&r), causes: causesOf(&r), directions: newDirections(&r),
		},
	}
	for _, s := range r.Streams {
		d.byKey[browse.KeyOf(s)], d.legs[browse.LegOf(s)] = s, append(d.legs[browse.LegOf(s)], s)
	}
	for _, gateway := range r.Gateways {
		if other := d.gatewayInto[gateway.Out]; other == nil || gateway.Frames > other.Frames {
			d.gatewayInto[gateway.Out] = gateway
		}
	}
	slices.SortStableFunc(r.Findings, excusedLast)
	for _, f := range r.Findings {
		d.found[f.StreamID()] = append(d.found[f.StreamID()], f)
		if c := d.callOfFinding[f]; c != nil {
			d.foundInCall[c.ID] = append(d.foundInCall[c.ID], f)
		}
	}
	return d
}

func causesOf(r *report.Report) []*diagnosis.Cause {
	causes := diagnosis.Causes(r)
	slices.SortStableFunc(causes, func(a, b *diagnosis.Cause) int { return excusedLast(a.Findings[0], b.Findings[0]) })
	return causes
}

// callByID returns nil for no ID.
func (d *digest) callByID(id *report.CallID) *report.Call {
	if id == nil {
		return nil
	}
	return d.report.Call(*id)
}

func (d *digest) streamsOf(ids []report.StreamID) (streams []*report.Stream) {
	for _, id := range ids {
		if s := d.report.Stream(id); s != nil {
			streams = append(streams, s)
		}
	}
	return streams
}

// spanOfCall takes in a call's signalling and its media.
func (d *digest) spanOfCall(c *report.Call) span {
	whole := span{c.Start, c.End}
	for _, s := range d.streamsOf(c.Streams) {
		whole = span{min(whole.start, s.Start), max(whole.end, s.End)}
	}
	return whole
}

func excusedLast(a, b *report.Finding) int {
	return cmp.Compare(min(weight(b), report.Info), min(weight(a), report.Info))
}

// compareWorst orders lists of findings by the first of each, which is its worst. An empty one goes last.
func compareWorst(a, b []*report.Finding) int {
	if len(a) == 0 || len(b) == 0 {
		return cmp.Compare(len(b), len(a))
	}
	return cmp.Or(excusedLast(a[0], b[0]), report.CompareHarm(a[0], b[0]))
}

// originOf names the stream from which a finding is inherited. It is empty for any other.
func (d *digest) originOf(f *report.Finding) string {
	if f.InheritedFrom == nil {
		return ""
	}
	text := "inherited from stream " + words.Number(*f.InheritedFrom)
	if s := d.report.Stream(*f.InheritedFrom); s != nil {
		text += ", which " + d.nodeName(s.Src.Addr()) + " sends"
	}
	return text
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

type tally struct {
	gate.Tally // of what begins here
	inherited  int
}

func tallyOf(findings []*report.Finding) tally {
	own := slices.DeleteFunc(slices.Clone(findings), func(f *report.Finding) bool { return f.InheritedFrom != nil })
	return tally{gate.TallyOf(own), len(findings) - len(own)}
}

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
	add(t.inherited, canvas.Plain.Sprintf("%d inherited", t.inherited))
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
