package report

import (
	"slices"
)

// Shared reports whether the finding is about a VC or a pseudowire. One of its streams has it for all.
func (f *Finding) Shared() bool {
	family := f.Rule.Family()
	return family == ATMRules || family == PseudowireRules || family == TDMRules
}

// keepShared moves the shared findings of streams that are not kept to the first kept one that they hit.
func (r *Report) keepShared(kept map[StreamID]bool) {
	for _, p := range r.Paths {
		for _, f := range p.Findings {
			if !f.Shared() || kept[f.StreamID()] {
				continue
			}
			at := slices.Index(r.Findings, f)
			for _, s := range p.streams(r) {
				if at >= 0 && kept[s.ID] && s.Src.Addr() == f.Node() {
					moved := *f
					moved.Stream, moved.Sender = new(s.ID), s.Src
					r.Findings[at] = &moved
					break
				}
			}
		}
	}
}

func (p *Path) streams(r *Report) (streams []*Stream) {
	for _, h := range p.Hops {
		for _, id := range h.Streams {
			if s := r.Stream(id); s != nil {
				streams = append(streams, s)
			}
		}
	}
	return streams
}
