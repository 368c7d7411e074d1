package ticket

import (
	"maps"
	"slices"

	"uplens/internal/report"
	"uplens/internal/view/browse"
)

// choice is the streams and calls of a ticket. The zero value is the whole capture.
type choice struct {
	streams map[report.StreamID]bool
	calls   map[report.CallID]bool
}

func (c choice) all() bool { return len(c.streams)+len(c.calls) == 0 }

func (c choice) selection() browse.Selection {
	return browse.Selection{Streams: slices.Sorted(maps.Keys(c.streams)), Calls: slices.Sorted(maps.Keys(c.calls)), Evidence: true}
}

// choose adds all that the findings on the named streams and calls may rest on: the signalling, the
// other direction, and the far side of each gateway.
func choose(r *report.Report, streams []report.StreamID, calls []report.CallID) (choice, error) {
	if _, err := narrowed(r, browse.Selection{Streams: streams, Calls: calls}); err != nil {
		return choice{}, err
	}
	neighbours := map[report.StreamID][]report.StreamID{}
	tie := func(a, b report.StreamID) {
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	for _, g := range r.Gateways {
		tie(g.In, g.Out)
	}
	for _, s := range r.Streams {
		tie(s.ID, s.Reverse)
	}
	for _, p := range r.Paths {
		for _, hop := range p.Hops {
			for _, id := range hop.Streams {
				tie(hop.Streams[0], id)
			}
		}
	}
	c := choice{map[report.StreamID]bool{}, map[report.CallID]bool{}}
	waiting := slices.Clone(streams)
	addCall := func(id report.CallID) {
		if call := r.Call(id); call != nil && !c.calls[id] {
			c.calls[id], waiting = true, append(waiting, call.Streams...)
		}
	}
	for _, id := range calls {
		addCall(id)
	}
	for i := 0; i < len(waiting); i++ {
		s := r.Stream(waiting[i])
		if s == nil || c.streams[s.ID] {
			continue
		}
		c.streams[s.ID], waiting = true, append(waiting, neighbours[s.ID]...)
		if s.Call != nil {
			addCall(*s.Call)
		}
	}
	return c, nil
}

// narrowed is Report.Narrow on a copy.
func narrowed(r *report.Report, to browse.Selection) (*report.Report, error) {
	c := *r
	c.Streams, c.Calls, c.Findings = slices.Clone(r.Streams), slices.Clone(r.Calls), slices.Clone(r.Findings)
	c.Gateways, c.Paths = slices.Clone(r.Gateways), slices.Clone(r.Paths)
	return &c, c.Narrow(to.Streams, to.Calls)
}
