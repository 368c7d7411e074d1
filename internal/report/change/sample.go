package change

import (
	"maps"
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// sample is what some reports show of each node, in sums that do not grow with the streams.
type sample struct {
	hosts map[netip.Addr]*host
	whole *host // all of them as one
	names report.Names
	// rules holds those that the program which wrote the reports had.
	rules map[report.RuleID]bool
}

type host struct {
	sent, received, packets float64
	faults                  map[report.RuleID]*fault
	shares                  map[Subject]*share
	levels                  map[Subject]*level
}

func newHost() *host {
	return &host{faults: map[report.RuleID]*fault{}, shares: map[Subject]*share{}, levels: map[Subject]*level{}}
}

// fault sums the findings of one rule on one node.
type fault struct {
	breaches share // without its exposure, which is the host's
	findings float64
	extent   float64 // in ms
	severity report.Severity
	// repeats is set when a stream that the node sent has it more than once.
	repeats bool
	// habit is set when it comes of how the sender is built, and not of what befell a call.
	habit bool
}

func entry[K comparable, V any](m map[K]*V, key K) *V {
	if m[key] == nil {
		m[key] = new(V)
	}
	return m[key]
}

// samplesOf sums up the two sides of a comparison. Where a report is too old to tell inherited faults,
// lateness or gaps, it leaves those out of both sides, so that like is set against like.
func samplesOf(before, after []*report.Report) (a, b *sample) {
	traced := !slices.ContainsFunc(slices.Concat(before, after), func(r *report.Report) bool { return r.Untraced })
	return sampleOf(before, traced), sampleOf(after, traced)
}

func sampleOf(reports []*report.Report, traced bool) *sample {
	s := &sample{hosts: map[netip.Addr]*host{}, whole: newHost(), names: report.Names{}, rules: map[report.RuleID]bool{}}
	for _, r := range reports {
		maps.Copy(s.names, r.Names)
		if len(r.Streams) > 0 {
			s.learnRules(&r.Streams[0].Outcomes)
		}
		s.addStreams(r, traced)
		for _, f := range r.Findings {
			own := f.InheritedFrom == nil || !traced
			if own && f.Cause != report.CauseCapture && f.Node().IsValid() {
				for _, h := range s.at(f.Node()) {
					h.addFinding(f, r.Stream(f.StreamID()))
				}
			}
		}
	}
	return s
}

func (s *sample) learnRules(o *report.Outcomes) {
	for _, rule := range slices.Concat(o.Passed, o.Failed, o.NotApplicable) {
		s.rules[rule] = true
	}
	for _, d := range o.Inconclusive {
		s.rules[d.Rule] = true
	}
}

// at returns the sums that a node counts in.
func (s *sample) at(node netip.Addr) [2]*host {
	if s.hosts[node] == nil {
		s.hosts[node] = newHost()
	}
	return [2]*host{s.hosts[node], s.whole}
}

func (h *host) addFinding(f *report.Finding, s *report.Stream) {
	sum, count := entry(h.faults, f.Rule), float64(max(f.Count, 1))
	sum.findings, sum.extent, sum.severity = sum.findings+1, sum.extent+f.Extent, max(sum.severity, f.Severity)
	sum.habit = diagnosis.IsHabit(f)
	packets := 1.0
	if s != nil && s.Src.Addr() == f.Node() {
		packets, sum.repeats = float64(max(s.Sent(), 1)), sum.repeats || count > 1
	}
	sum.breaches.hit(count, bursts(f), packets)
}

// bursts counts the separate places of a finding's breaches, as far as its frames show them.
func bursts(f *report.Finding) float64 {
	if f == nil {
		return 1
	}
	if n := len(f.Frames); n > 0 && n < report.MaxFrames {
		return float64(len(slices.Compact(slices.Clone(f.Frames))))
	}
	return float64(max(f.Count, 1))
}

func (s *sample) addStreams(r *report.Report, traced bool) {
	own, gaps, heirs := diagnosis.OwnOf(r), map[report.StreamID]*report.Finding{}, map[report.StreamID]bool{}
	for _, f := range r.Findings {
		if f.Rule.IsSequenceGap() {
			gaps[f.StreamID()] = f
		}
		if f.InheritedFrom != nil && f.Impact.Heard() {
			heirs[f.StreamID()] = true
		}
	}
	inputJitter := map[report.StreamID]float64{}
	for _, g := range r.Gateways {
		if in := r.Stream(g.In); in != nil {
			inputJitter[g.Out] = max(inputJitter[g.Out], in.Jitter.Mean)
		}
		if g.Forwarded > 0 {
			entry(s.at(g.Host)[0].levels, Transit).add(g.Delay.Mean)
		}
	}
	for _, st := range r.Streams {
		for _, h := range s.at(st.Dst.Addr()) {
			h.received++
		}
		senders := s.at(st.Src.Addr())
		for _, h := range senders {
			h.sent, h.packets = h.sent+1, h.packets+float64(st.Sent())
		}
		h := senders[0]
		entry(h.levels, Jitter).add(max(st.Jitter.Mean-inputJitter[st.ID], 0))
		if !traced {
			entry(h.shares, Loss).add(float64(st.Lost), bursts(gaps[st.ID]), float64(st.Sent()))
			continue
		}
		entry(h.shares, Loss).add(float64(own.Lost(st)), bursts(gaps[st.ID]), float64(st.Sent()))
		entry(h.shares, Late).add(float64(own.Late(st)), stalls(st), float64(st.Frames.Playable()))
		if heirs[st.ID] {
			continue
		}
		entry(h.levels, Gap).add(st.LongestGap)
		if st.MOS != nil {
			entry(h.levels, MOS).add(*st.MOS)
		}
	}
}

// stalls counts the separate places of a stream's late frames: its runs, and the frames outside them.
func stalls(s *report.Stream) float64 {
	runs, lone := 0.0, float64(s.Late)
	for _, e := range s.Heard {
		if e.Kind == report.LateFrames {
			runs, lone = runs+1, lone-e.Length/report.FrameMillis
		}
	}
	return max(runs+max(lone, 0), 1)
}
