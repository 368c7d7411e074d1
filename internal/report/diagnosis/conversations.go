package diagnosis

import (
	"net/netip"
	"slices"

	"uplens/internal/report"
)

// Conversation is the directions of one call: those that signalling ties together, or else two that share their ends.
type Conversation struct {
	Call    *report.Call   // nil without signalling
	Paths   []*report.Path // worst first
	Hearing Hearing        // the worst of its paths'
	Start   report.Seconds
}

// Conversations groups the paths of an explained report, worst first.
func Conversations(r *report.Report) (all []*Conversation) {
	byCall := make(map[report.CallID]*Conversation, len(r.Calls))
	for _, c := range r.Calls {
		byCall[c.ID] = &Conversation{Call: c, Start: c.Start}
	}
	// awaited has the conversations that lack their way back, by the streams that it may hold.
	awaited := map[report.StreamID]*Conversation{}
	// unanswered has those with a hop on which nothing was sent, by the ends of that hop.
	unanswered := map[[2]netip.AddrPort]*Conversation{}
	for _, p := range r.Paths {
		var c *Conversation
		if p.Call != nil {
			c = byCall[*p.Call]
		}
		if c == nil {
			c = unsignalled(r, p, awaited, unanswered)
		}
		hearing := HearingOf(r, p)
		if len(c.Paths) == 0 {
			all, c.Hearing = append(all, c), hearing
		}
		c.Paths, c.Hearing = append(c.Paths, p), slices.MinFunc([]Hearing{c.Hearing, hearing}, compareHearings)
	}
	slices.SortStableFunc(all, func(a, b *Conversation) int { return compareHearings(a.Hearing, b.Hearing) })
	return all
}

// unsignalled returns the conversation of a path's way back, or a new one. Ports are used again by later calls,
// so they pair a path only with one on which nothing was sent; others pair by their streams.
func unsignalled(r *report.Report, p *report.Path, awaited map[report.StreamID]*Conversation, unanswered map[[2]netip.AddrPort]*Conversation) *Conversation {
	for _, h := range p.Hops {
		for _, id := range h.Streams {
			if c := awaited[id]; c != nil {
				return c
			}
		}
		if c := unanswered[[2]netip.AddrPort{h.Dst, h.Src}]; c != nil {
			delete(unanswered, [2]netip.AddrPort{h.Dst, h.Src})
			if s := MainStream(r, h); s != nil {
				c.Start = s.Start
			}
			return c
		}
	}
	c := new(Conversation)
	for _, h := range slices.Backward(p.Hops) {
		if len(h.Streams) == 0 {
			unanswered[[2]netip.AddrPort{h.Src, h.Dst}] = c
		}
		for _, id := range slices.Backward(h.Streams) {
			if s := r.Stream(id); s != nil {
				awaited[s.Reverse], c.Start = c, s.Start
			}
		}
	}
	return c
}
