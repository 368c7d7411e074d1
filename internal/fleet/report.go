package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"uplens/internal/capture"
	"uplens/internal/gate"
	"uplens/internal/record"
	"uplens/internal/report"
)

// silentAfter is when a probe that has not said that it stopped is missed.
const silentAfter = 3 * record.StatusEvery

// Report returns a run with a result for each probe, and one for a failure to read the broker, which may be nil.
// Later records do not change it.
func (c *Collector) Report(level gate.FailOn, now time.Time, failure error) *gate.Run {
	c.mu.Lock()
	defer c.mu.Unlock()
	var results []*gate.Result
	for _, name := range slices.Sorted(maps.Keys(c.probes)) {
		if res := c.probes[name].result(&c.query, now); res != nil {
			results = append(results, res)
		}
	}
	for _, name := range c.query.Probes {
		if !slices.ContainsFunc(results, func(res *gate.Result) bool { return res.Report.Input.Name == name }) {
			results = append(results, gate.Unread(name, nil))
		}
	}
	if failure == nil && c.foreign > 0 {
		failure = fmt.Errorf("%d lines on the broker are no records of schema %d", c.foreign, record.Schema)
	}
	if failure != nil {
		results = append(results, gate.Unread("broker", failure))
	}
	run := c.gate.Conclude(results, level)
	run.Batch = true
	return run
}

// result returns nil for a probe that has nothing for the query.
func (p *probe) result(q *Query, now time.Time) *gate.Result {
	b := builder{Report: &report.Report{Schema: report.Schema, Input: p.input}, start: p.first}
	unlisted, inProgress := p.unlisted, 0
	for _, r := range p.runs {
		for _, s := range r.ended {
			if s.began().Before(b.start) {
				b.start = s.began()
			}
		}
	}
	for _, r := range p.runs {
		b.addRun(r, len(q.Senders) > 0)
		if inProgress += len(r.open); len(q.Senders) == 0 {
			unlisted += max(r.inProgress-len(r.open), 0)
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(p.folded), compareFaults) {
		b.Findings = append(b.Findings, copyOf(p.folded[key]))
	}
	if p.missing == 0 && (p.first.IsZero() || len(q.Senders) > 0 && len(b.Streams)+len(b.Findings) == 0) {
		return nil
	}
	report.SortFindings(b.Findings)
	in := &b.Input
	in.Name, in.Container = p.name, "probe"
	if !p.first.IsZero() {
		in.Start, in.Duration = capture.Time(b.start.UnixNano()), report.Seconds(p.last.Sub(b.start).Seconds())
	}
	note := func(count int, text string) {
		if count > 0 {
			in.Notes = append(in.Notes, fmt.Sprintf("%s: %d.", text, count))
		}
	}
	note(inProgress, "Streams that had not ended, of which only the findings are known")
	note(unlisted-p.unlisted, "Streams that had not ended and had no finding, which are counted and not listed")
	note(p.unlisted, fmt.Sprintf("Streams beyond the first %d with findings and without, whose findings are summed by rule and sender", maxListed))
	if r := p.runs[len(p.runs)-1]; r.state != record.Stopped && cmp.Or(q.Until, now).Sub(r.heard) > silentAfter && now.Sub(r.heard) > silentAfter {
		in.Notes = append(in.Notes, "The probe has not been heard of since "+r.heard.UTC().Format(time.RFC3339)+".")
	} else if r.state == record.Down && q.Until.IsZero() {
		in.Notes = append(in.Notes, "The probe's interface is down.")
	}
	res := &gate.Result{Report: b.Report, Unlisted: unlisted}
	if p.missing > 0 {
		res.Err = fmt.Errorf("%d records of probe %s never reached the broker, or are no longer on it", p.missing, p.name)
	}
	return res
}

func compareFaults(a, b fault) int {
	excused := map[bool]int{true: 1}
	return cmp.Or(cmp.Compare(a.rule, b.rule), cmp.Compare(a.severity, b.severity), a.sender.Compare(b.sender), cmp.Compare(excused[a.excused], excused[b.excused]))
}

func copyOf(f *report.Finding) *report.Finding {
	c := *f
	c.Frames = slices.Clone(f.Frames)
	return &c
}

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
		return report.Seconds(before(origin, -s).Sub(b.start).Round(time.Microsecond).Seconds())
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
