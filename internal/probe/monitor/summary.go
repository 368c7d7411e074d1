package monitor

import (
	"maps"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// maxEnded bounds the streams that wait for the end of their call. Past it, the older half is forgotten.
const maxEnded = 1 << 14

// endedStreams holds the streams that have ended in calls that have not.
type endedStreams map[report.StreamID]endedStream

type endedStream struct {
	*report.Stream
	findings []*report.Finding
	gateways []*report.Gateway
}

// keep takes over a stream whose record is written.
func (e endedStreams) keep(s *report.Stream, findings []*report.Finding, gateways []*report.Gateway) {
	if s.Call == nil {
		return
	}
	if len(e) == maxEnded {
		ids := slices.Sorted(maps.Keys(e))
		for _, id := range ids[:maxEnded/2] {
			delete(e, id)
		}
	}
	e[s.ID] = endedStream{s, findings, gateways}
}

// summarise gives a call its Summary, unless one of its streams is forgotten, and forgets them all.
func (e endedStreams) summarise(c *report.Call, input report.Input) {
	r := &report.Report{Input: input, Calls: []*report.Call{c}}
	for _, id := range c.Streams {
		s, kept := e[id]
		if !kept {
			continue
		}
		delete(e, id)
		s.Call = &c.ID // it had another number if two calls have merged since
		r.Streams, r.Findings = append(r.Streams, s.Stream), append(r.Findings, s.findings...)
		for _, g := range s.gateways {
			if slices.Contains(c.Streams, g.In) {
				r.Gateways = append(r.Gateways, g)
			}
		}
	}
	if len(r.Streams) == len(c.Streams) {
		diagnosis.MarkEffects(r)
		report.SortFindings(r.Findings)
		diagnosis.Explain(r)
		c.Summary = r.Calls[0].Summary
	}
}
