package diagnosis

import (
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/words"
)

// hitBy returns the hops that the fault of a VC or a pseudowire bears on: all the timeslots that were busy, or the
// channels that lost PDUs. Where none shows it, that is the hop which has the finding.
func (g *graph) hitBy(f *report.Finding, own *hop) (hit []*hop) {
	if g.bySender == nil {
		g.bySender = map[netip.Addr][]*hop{}
		for _, h := range g.all {
			g.bySender[h.src.Addr()] = append(g.bySender[h.src.Addr()], h)
		}
	}
	suffers := func(s *report.Stream) bool {
		during := func(frame uint64) bool { return s.FirstFrame <= frame && frame <= s.LastFrame }
		// Only the first breaches are listed.
		unlisted := f.Count > uint64(len(f.Frames)) && s.LastFrame > f.Frames[len(f.Frames)-1] && s.FirstFrame < own.streams[len(own.streams)-1].LastFrame
		return (unlisted || slices.ContainsFunc(f.Frames, during)) && (f.Rule.Family() != report.ATMRules || s.NetworkLost() > 0)
	}
	for _, h := range g.bySender[own.src.Addr()] {
		if slices.ContainsFunc(h.streams, suffers) {
			hit = append(hit, h)
		}
	}
	if hit == nil {
		return []*hop{own}
	}
	return hit
}

// lostCells words what a channel has suffered from the faults of its VC.
func lostCells(s *report.Stream) string {
	if s.NetworkLost() == 0 {
		return "cells of its VC were lost, which may have held its speech"
	}
	return words.Count(s.NetworkLost(), "PDU") + " of speech lost with cells of its VC"
}
