package engine

import (
	"cmp"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// Snapshot returns the report so far, which the caller owns. It is safe on any goroutine but
// that of a hook, and waits for the packets in hand. After Run it is the final report.
// It lacks the paths, which depend on how the gate grades the findings: see diagnosis.Explain.
func (e *Engine) Snapshot() *report.Report {
	e.mu.Lock()
	defer e.mu.Unlock()
	r := &report.Report{Schema: report.Schema, Input: e.input(), Calls: []*report.Call{}, Findings: []*report.Finding{}}
	r.Gateways = slices.Concat(e.gateways, e.finder.Open())
	for _, c := range e.calls.all {
		if c.merged != nil || !c.listed() || c.closed && e.opts.Forget {
			continue
		}
		listed := c.Call
		if !c.closed {
			listed.Streams, listed.Messages, listed.Protocols = c.streamIDs(), slices.Clone(c.Messages), slices.Clone(c.Protocols)
			listed.Aliases, listed.CallingEnds, listed.CalledEnds = slices.Clone(c.Aliases), slices.Clone(c.CallingEnds), slices.Clone(c.CalledEnds)
		}
		if c.number = report.CallID(len(r.Calls) + 1); e.opts.Forget {
			c.number = c.id
		}
		listed.ID, listed.StartTime = c.number, r.Input.TimeAt(c.Start)
		r.Calls, r.Findings = append(r.Calls, &listed), append(r.Findings, e.callFindings(c)...)
	}
	r.Streams = make([]*report.Stream, 0, len(e.streams.ended)+len(e.streams.live))
	for _, done := range e.streams.ended {
		list(r, done)
	}
	for s, c := range e.streams.live {
		if s.ID() != 0 {
			list(r, e.describe(s, c))
		}
	}
	if e.dropsExplainLoss {
		excuseLoss(r)
	}
	slices.SortFunc(r.Streams, func(a, b *report.Stream) int { return cmp.Compare(a.ID, b.ID) })
	r.Gateways = slices.DeleteFunc(r.Gateways, func(g *report.Gateway) bool { return g.In == 0 || g.Out == 0 })
	slices.SortStableFunc(r.Gateways, func(a, b *report.Gateway) int { return cmp.Or(cmp.Compare(a.In, b.In), cmp.Compare(a.Out, b.Out)) })
	if r.Gateways == nil {
		r.Gateways = []*report.Gateway{}
	}
	r.Findings = append(r.Findings, e.findings(judgeOf(&e.capture), nil, nil)...)
	diagnosis.MarkEffects(r)
	report.SortFindings(r.Findings)
	return r
}

// list adds copies of a stream and its findings.
func list(r *report.Report, done endedStream) {
	stream := *done.stream
	if stream.Call = nil; done.call != nil && done.call.root().number != 0 {
		stream.Call = new(done.call.root().number)
	}
	r.Streams = append(r.Streams, &stream)
	for _, f := range done.findings {
		r.Findings = append(r.Findings, new(*f))
	}
}
