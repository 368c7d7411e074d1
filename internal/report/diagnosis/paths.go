// Package diagnosis goes from findings to causes: it joins a report's streams into paths, says what each
// listener heard and where that starts, and groups the findings by the node that causes them.
package diagnosis

import (
	"cmp"
	"slices"

	"uplens/internal/report"
)

// Explain fills in the report's paths and the summaries of its calls. Its findings must be sorted.
// It may be called again when they have changed, and writes to nothing that a shallow copy of the report shares.
func Explain(r *report.Report) {
	g := newGraph(r)
	r.Paths = g.paths(r)
	for _, p := range r.Paths {
		describe(r, g, p)
	}
	slices.SortStableFunc(r.Paths, compareHarm)
	calls := make(map[report.CallID]*report.Call, len(r.Calls))
	r.Calls = slices.Clone(r.Calls)
	for i, shared := range r.Calls {
		c := new(*shared)
		r.Calls[i], calls[c.ID], c.Summary = c, c, nil
	}
	for _, p := range r.Paths {
		if p.Call != nil && calls[*p.Call] != nil {
			calls[*p.Call].Summary = append(calls[*p.Call].Summary, p.Summary)
		}
	}
}

func compareHarm(a, b *report.Path) int {
	by := cmp.Compare(b.Impact, a.Impact)
	if by != 0 || a.Impact == report.NoImpact {
		return by
	}
	return report.CompareHarm(a.Findings[0], b.Findings[0])
}

// paths walks back from each hop that feeds no other.
func (g *graph) paths(r *report.Report) (paths []*report.Path) {
	for _, last := range g.all {
		if last.feeds || !last.carriesMedia() && !slices.ContainsFunc(last.findings, harms) && !slices.ContainsFunc(last.findings, isShut) {
			continue
		}
		p := &report.Path{Impact: report.NoImpact}
		var seen []*hop
		for h := last; h != nil && !slices.Contains(seen, h); h = h.input {
			seen, p.Findings = append(seen, h), append(p.Findings, h.findings...)
			p.Hops = append(p.Hops, report.Hop{Src: h.src, Dst: h.dst, Streams: h.ids()})
			if h.call != 0 && p.Call == nil {
				p.Call = new(h.call)
			}
			if s := lastStream(r, p); s != nil && s.MOS != nil && (p.MOS == nil || *s.MOS < *p.MOS) {
				p.MOS = s.MOS
			}
		}
		for i := 0; i < len(seen); i++ { // seen grows
			for _, in := range seen[i].inputs {
				if !slices.Contains(seen, in) {
					seen, p.Findings = append(seen, in), append(p.Findings, in.findings...)
				}
			}
		}
		slices.Reverse(p.Hops)
		slices.SortFunc(p.Findings, func(a, b *report.Finding) int { return cmp.Compare(g.rank[a], g.rank[b]) })
		if len(p.Findings) > 0 && harms(p.Findings[0]) {
			p.Impact = p.Findings[0].Impact
		}
		paths = append(paths, p)
	}
	return paths
}

// MainStream returns a hop's longest stream, or nil where none was sent.
func MainStream(r *report.Report, h report.Hop) (main *report.Stream) {
	for _, id := range h.Streams {
		if s := r.Stream(id); s != nil && (main == nil || s.Packets > main.Packets) {
			main = s
		}
	}
	return main
}

func lastStream(r *report.Report, p *report.Path) *report.Stream {
	return MainStream(r, p.LastHop())
}
