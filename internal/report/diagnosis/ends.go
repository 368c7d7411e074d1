package diagnosis

import (
	"slices"

	"uplens/internal/report"
)

// describeEnds names the talker and the listener: by number, or else by address, whose ports tell two calls between
// the same hosts apart.
func describeEnds(r *report.Report, p *report.Path) string {
	first, last := p.Hops[0], p.LastHop()
	talker, listener := r.Names.End(first.Src), r.Names.End(last.Dst)
	from, to := parties(r, p)
	if report.IsNumber(from) {
		talker = from
	}
	if report.IsNumber(to) {
		listener = to
	}
	switch {
	case last.Dst.IsValid():
		return talker + " -> " + listener
	case report.IsNumber(to):
		return talker + " and " + listener
	}
	return talker + " and its peer"
}

// parties returns who talks on a path and who listens, if its endpoints all show the same direction.
func parties(r *report.Report, p *report.Path) (talker, listener string) {
	if p.Call == nil {
		return "", ""
	}
	c := r.Call(*p.Call)
	if c == nil || c.From == c.To {
		return "", ""
	}
	forth, back := false, false
	for _, h := range p.Hops {
		forth = forth || slices.Contains(c.CallingEnds, h.Src) || slices.Contains(c.CalledEnds, h.Dst)
		back = back || slices.Contains(c.CalledEnds, h.Src) || slices.Contains(c.CallingEnds, h.Dst)
	}
	switch {
	case forth == back:
		return "", ""
	case forth:
		return c.From, c.To
	}
	return c.To, c.From
}
