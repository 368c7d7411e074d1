package diagnosis

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/dissect"
	"uplens/internal/report"
)

// sameHopWithin is the longest silence after which a new stream on the same ports is not another call.
const sameHopWithin report.Seconds = 5

type hopKey struct {
	circuit  uint16
	src, dst netip.AddrPort
	call     report.CallID
}

// hop is a report.Hop with its neighbours.
type hop struct {
	hopKey
	streams  []*report.Stream
	findings []*report.Finding
	// gateway is the one that carries most frames into it, from the hop input.
	gateway *report.Gateway
	input   *hop
	inputs  []*hop // all that a gateway carries into it: several after a handover
	feeds   bool   // another hop
	output  *hop   // one that a gateway is seen to carry it into
}

// graph is the hops of a report.
type graph struct {
	all      []*hop
	byStream map[report.StreamID]*hop
	// rank is each finding's place in the report.
	rank  map[*report.Finding]int
	calls map[*report.Finding]*report.Call
	// bySender is made when a shared finding needs it.
	bySender map[netip.Addr][]*hop
}

func newGraph(r *report.Report) *graph {
	g := &graph{byStream: make(map[report.StreamID]*hop, len(r.Streams)), rank: make(map[*report.Finding]int, len(r.Findings))}
	latest := make(map[hopKey]*hop, len(r.Streams))
	into := make(map[hopKey]*hop, len(r.Streams)) // the latest of a call to each end, by a key without a source
	for _, s := range r.Streams {
		key := hopKey{src: s.Src, dst: s.Dst}
		if s.Circuit != nil {
			key.circuit = *s.Circuit
		}
		if s.Call != nil {
			key.call = *s.Call
		}
		h, anySource := latest[key], hopKey{dst: key.dst, call: key.call}
		if before := into[anySource]; h == nil && key.call != 0 && before != nil && before.movesTo(s) {
			h, latest[key] = before, before
		}
		if h == nil || key.call == 0 && s.Start-h.streams[len(h.streams)-1].End > sameHopWithin {
			h = g.add(key)
			latest[key] = h
		}
		h.streams, g.byStream[s.ID], into[anySource] = append(h.streams, s), h, h
	}
	for _, gateway := range r.Gateways {
		in, out := g.byStream[gateway.In], g.byStream[gateway.Out]
		if in == nil || out == nil || in == out {
			continue
		}
		in.feeds, in.output, out.inputs = true, out, append(out.inputs, in)
		if out.gateway == nil || gateway.Frames > out.gateway.Frames {
			out.gateway, out.input = gateway, in
		}
	}
	g.calls = r.CallsOf(r.Findings)
	for i, f := range r.Findings {
		h := g.hopOf(r, f, latest)
		if h == nil {
			continue
		}
		hit := []*hop{h}
		if f.Shared() && len(f.Frames) > 0 {
			hit = g.hitBy(f, h)
		}
		for _, h := range hit {
			h.findings, g.rank[f] = append(h.findings, f), i
		}
	}
	return g
}

func (g *graph) add(key hopKey) *hop {
	g.all = append(g.all, &hop{hopKey: key})
	return g.all[len(g.all)-1]
}

// hopOf returns the direction that a finding bears on. One that blames a stream's peer bears on the way
// back, and one on a call without media on a hop of its own.
func (g *graph) hopOf(r *report.Report, f *report.Finding, latest map[hopKey]*hop) *hop {
	h := g.byStream[f.StreamID()]
	switch {
	case f.Cause == report.CauseCapture:
		return nil
	case h == nil && f.Rule.Family() == report.SDPRules:
		return g.hopOfSDP(f)
	case h == nil:
		if c := g.calls[f]; c != nil && f.Impact == report.Silence {
			h = g.add(hopKey{src: f.Sender, call: c.ID})
		}
		return h
	case f.Sender != h.dst || f.Impact != report.Silence && !isShut(f):
		return h
	}
	back := hopKey{src: h.dst, dst: h.src, call: h.call}
	silent := cmp.Or(g.byStream[r.Stream(f.StreamID()).Reverse], latest[back])
	if silent == nil {
		silent = g.add(back)
		latest[back] = silent
	}
	if !silent.carriesMedia() {
		mirror(h, silent, latest)
	}
	return silent
}

// hopOfSDP returns the direction that a flawed SDP bears on: the one to its author if it silenced that, and else the one from it.
func (g *graph) hopOfSDP(f *report.Finding) (found *hop) {
	if g.calls[f] == nil {
		return nil
	}
	for _, id := range g.calls[f].Streams {
		h := g.byStream[id]
		if h == nil {
			continue
		}
		end := h.src
		if f.Impact == report.Silence {
			end = h.dst
		}
		if end == f.Sender || found == nil && end.Addr() == f.Node() {
			found = h
		}
	}
	return found
}

// mirror gives a hop on which nothing was sent the input that the gateway of the other direction implies.
func mirror(there, silent *hop, latest map[hopKey]*hop) {
	if there.output == nil {
		return
	}
	out := there.output
	if in := latest[hopKey{src: out.dst, dst: out.src, call: out.call}]; in != nil && in.carriesMedia() {
		silent.input, in.feeds = in, true
	}
}

// carriesMedia leaves out a hop of nothing but control PDUs or keep-alives.
func (h *hop) carriesMedia() bool {
	return slices.ContainsFunc(h.streams, func(s *report.Stream) bool { return s.Frames != report.Frames{} || s.Format == dissect.Other })
}

func (h *hop) ids() []report.StreamID {
	ids := make([]report.StreamID, len(h.streams))
	for i, s := range h.streams {
		ids[i] = s.ID
	}
	return ids
}

// movesTo reports whether a stream to the hop's end carries on from another port of the same sender.
func (h *hop) movesTo(s *report.Stream) bool {
	const overlap report.Seconds = 0.5
	return h.src.Addr() == s.Src.Addr() && s.Start > h.streams[0].Start && h.streams[len(h.streams)-1].End-s.Start < overlap
}

func (h *hop) sentBy(end netip.AddrPort) bool {
	return h.src == end || slices.ContainsFunc(h.streams, func(s *report.Stream) bool { return s.Src == end })
}
