package diagnosis

import (
	"fmt"
	"net/netip"
	"slices"

	"uplens/internal/report"
)

// together is how close in time a cause and its effect begin, in seconds.
const together = 1

func apart(a, b report.Seconds) report.Seconds { return max(a-b, b-a) }

// MarkEffects settles what findings do to the listener where that takes a whole call. It comes before they are sorted.
func MarkEffects(r *report.Report) {
	markDetours(r)
	markOneWay(r)
}

// markDetours finds media that goes to the wrong endpoint, and from there on to an agreed one: it may well arrive.
func markDetours(r *report.Report) {
	for _, f := range r.Findings {
		s := r.Stream(f.StreamID())
		if f.Rule != wrongEndpoint || !isFault(f) || s == nil || s.Call == nil {
			continue
		}
		for _, id := range r.Call(*s.Call).Streams {
			if on := r.Stream(id); on != nil && passesOn(on, s) {
				f.Impact = report.Risk
				f.Seen += fmt.Sprintf(", from where stream %d goes to %v, as through a relay that no SDP named", on.ID, on.Dst)
				break
			}
		}
	}
}

func passesOn(on, s *report.Stream) bool {
	meanwhile := apart(on.Start, s.Start) <= together && on.End+together >= s.End
	return on.Src == s.Dst && on.Dst != s.Src && meanwhile && slices.Contains(on.Outcomes.Passed, wrongEndpoint)
}

// markOneWay finds the cause of one-way media among the other findings of its call, which lie on other streams or on none.
// The cause takes on the harm, and so stands first.
func markOneWay(r *report.Report) {
	if !slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == oneWay }) {
		return
	}
	type scope struct {
		call   *report.Call
		sender netip.AddrPort // without signalling
	}
	calls, suspects := r.CallsOf(r.Findings), map[scope][]*report.Finding{}
	scopeOf := func(f *report.Finding) scope {
		if calls[f] == nil {
			return scope{sender: f.Sender}
		}
		return scope{call: calls[f]}
	}
	for _, f := range r.Findings {
		if f.Rule != oneWay && isFault(f) {
			suspects[scopeOf(f)] = append(suspects[scopeOf(f)], f)
		}
	}
	for _, effect := range r.Findings {
		flowing := r.Stream(effect.StreamID())
		if effect.Rule != oneWay || !isFault(effect) || flowing == nil {
			continue
		}
		for _, cause := range suspects[scopeOf(effect)] {
			if silences(cause, effect, flowing) {
				if effect.Extent-cause.Extent < 1000*together { // both measure one silence, and the cause counts its frames
					effect.Extent = min(effect.Extent, cause.Extent)
				}
				effect.EffectOf, cause.Impact, cause.Extent = cause.Rule, report.Silence, max(cause.Extent, effect.Extent)
				break
			}
		}
	}
}

// silences reports whether a finding says why the way back of a flowing stream is silent.
func silences(cause, effect *report.Finding, flowing *report.Stream) bool {
	switch cause.Rule {
	case frameDropped:
		meanwhile := cause.Start <= flowing.End && cause.Start+report.Seconds(cause.Extent/1000)+together >= effect.Start
		return cause.Impact == report.Silence && cause.Sender == effect.Sender && meanwhile
	case noMedia: // the node has nothing to pass on
		return cause.Node() == effect.Node()
	case sdpAnswer: // the side that made the offer stopped at the answer
		stopped := flowing.Reverse != 0 && apart(effect.Start, cause.Start) <= together
		return stopped && cause.Node() == flowing.Src.Addr()
	}
	return false
}

// oneWayOf returns the one-way media on a path that a finding causes, or else the finding.
func oneWayOf(p *report.Path, cause *report.Finding) *report.Finding {
	i := slices.IndexFunc(p.Findings, func(f *report.Finding) bool { return f.Rule == oneWay && f.EffectOf == cause.Rule })
	if i < 0 {
		return cause
	}
	return p.Findings[i]
}
