package fleet

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"uplens/internal/report"
)

// builder joins the runs of a probe. The streams and calls of each are numbered on from those before.
type builder struct {
	*report.Report
	start time.Time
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
	listed.Start, listed.End, listed.Control = shift(s.Start), shift(s.End), shifted(s.Control, shift)
	if s.Call != nil {
		listed.Call = new(b.callID(*s.Call))
	}
	b.Streams = append(b.Streams, &listed)
	for _, f := range s.findings {
		f = copyOf(f)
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
