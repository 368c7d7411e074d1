package fleet

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// builder joins the runs of a probe. The streams and calls of each are numbered on from those before.
type builder struct {
	*report.Report
	start time.Time
	// unfinished marks the streams of which only the findings are known.
	unfinished map[report.StreamID]bool
	// The highest numbers of the earlier runs, and of all so far.
	streamBase, lastStream report.StreamID
	callBase, lastCall     report.CallID
}

func (b *builder) streamID(id report.StreamID) report.StreamID {
	if id <= 0 {
		return 0
	}
	b.lastStream = max(b.lastStream, b.streamBase+id)
	return b.streamBase + id
}

func (b *builder) callID(id report.CallID) report.CallID {
	b.lastCall = max(b.lastCall, b.callBase+id)
	return b.callBase + id
}

// shift returns what turns seconds since an origin into seconds since the start of the report.
func (b *builder) shift(origin time.Time) func(report.Seconds) report.Seconds {
	return func(s report.Seconds) report.Seconds {
		return report.SecondsOf(before(origin, -s).Sub(b.start).Round(time.Microsecond))
	}
}

func shifted(messages []report.Message, shift func(report.Seconds) report.Seconds) []report.Message {
	messages = slices.Clone(messages)
	for i := range messages {
		messages[i].Time = shift(messages[i].Time)
	}
	return messages
}

// addRun adds all the calls, or only those of the listed streams.
func (b *builder) addRun(r *run, onlyTheirCalls bool) {
	b.streamBase, b.callBase = b.lastStream, b.lastCall
	streams := slices.AppendSeq(slices.Clone(r.ended), maps.Values(r.open))
	slices.SortFunc(streams, func(a, b *stream) int { return cmp.Compare(a.ID, b.ID) })
	for _, s := range streams {
		b.addStream(s, r.evidence)
		b.unfinished[b.streamID(s.ID)] = r.open[s.ID] != nil
	}
	for _, c := range slices.SortedFunc(slices.Values(r.calls), func(a, b call) int { return cmp.Compare(a.ID, b.ID) }) {
		listed, shift := *c.Call, b.shift(c.origin)
		listed.ID, listed.Start, listed.End, listed.Messages, listed.Streams = b.callID(c.ID), shift(c.Start), shift(c.End), shifted(c.Messages, shift), nil
		for _, id := range c.Streams {
			listed.Streams = append(listed.Streams, b.streamID(id))
		}
		if !onlyTheirCalls || slices.ContainsFunc(listed.Streams, func(id report.StreamID) bool { return b.Stream(id) != nil }) {
			b.Calls = append(b.Calls, &listed)
		}
	}
}

func (b *builder) addStream(s *stream, evidence map[exhibit]string) {
	listed, shift := *s.Stream, b.shift(s.origin)
	listed.ID, listed.Reverse = b.streamID(s.ID), b.streamID(s.Reverse)
	listed.InheritedLoss.From = b.streamID(s.InheritedLoss.From)
	listed.Start, listed.End, listed.Control = shift(s.Start), shift(s.End), shifted(s.Control, shift)
	listed.Heard, listed.MOSCourse = slices.Clone(s.Heard), slices.Clone(s.MOSCourse)
	for i := range listed.Heard {
		listed.Heard[i].Start = shift(listed.Heard[i].Start)
	}
	for i := range listed.MOSCourse {
		listed.MOSCourse[i].Start = shift(listed.MOSCourse[i].Start)
	}
	if s.Call != nil {
		listed.Call = new(b.callID(*s.Call))
	}
	b.Streams = append(b.Streams, &listed)
	for _, f := range s.findings {
		f = b.finding(f)
		if f.Stream = &listed.ID; evidence[exhibit{s.ID, f.Rule}] != "" {
			f.Seen += "; evidence in " + evidence[exhibit{s.ID, f.Rule}]
		}
		b.Findings = append(b.Findings, f)
	}
	for _, g := range s.gateways {
		pair := *g
		pair.In, pair.Out = b.streamID(g.In), listed.ID
		b.Gateways = append(b.Gateways, &pair)
	}
}

// finding returns a copy in the report's own numbers and seconds.
func (b *builder) finding(stored *report.Finding) *report.Finding {
	f := *stored
	f.Frames = slices.Clone(f.Frames)
	if !f.Time.IsZero() {
		f.Start = report.SecondsOf(f.Time.Sub(b.start))
	}
	if f.InheritedFrom != nil {
		f.InheritedFrom = new(b.streamID(*f.InheritedFrom))
	}
	if info, known := rules.Lookup(f.Rule); known && f.Impact == 0 { // as in the records of an older monitor
		f.Impact = info.Impact
	}
	return &f
}

// explain joins the streams into paths. Those that the records show only in part get none, and a call keeps the summary of its record.
func (b *builder) explain() {
	whole := *b.Report
	partial := map[report.CallID]bool{}
	for _, c := range b.Calls {
		partial[c.ID] = slices.ContainsFunc(c.Streams, func(id report.StreamID) bool { return b.Stream(id) == nil })
	}
	diagnosis.Explain(&whole)
	unfinished := func(h report.Hop) bool {
		return slices.ContainsFunc(h.Streams, func(id report.StreamID) bool { return b.unfinished[id] })
	}
	b.Paths = slices.DeleteFunc(whole.Paths, func(p *report.Path) bool {
		return p.Call != nil && partial[*p.Call] || slices.ContainsFunc(p.Hops, unfinished)
	})
}
