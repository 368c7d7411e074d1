package diagnosis

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"uplens/internal/report"
)

// origin returns the node at which a finding begins, and says so; or says what to capture in order to tell.
func origin(r *report.Report, g *graph, p *report.Path, f *report.Finding) (netip.Addr, string) {
	node := f.Node()
	if f.InheritedFrom != nil {
		if s := r.Stream(*f.InheritedFrom); s != nil {
			node = s.Src.Addr()
		}
	}
	claim, advice := locate(g.byStream[f.StreamID()], f, inputGoesOn(r, p, f))
	text := fmt.Sprintf("%s (%s). %s", claim, f.Rule, advice)
	return node, strings.TrimSpace(strings.NewReplacer("NODE", r.Names.Host(node), "HEIR", r.Names.Host(f.Node())).Replace(text))
}

// inputGoesOn reports whether the hop before a finding's sender carries media for a second more after its first breach.
func inputGoesOn(r *report.Report, p *report.Path, f *report.Finding) bool {
	i := slices.IndexFunc(p.Hops, func(h report.Hop) bool { return h.Src == f.Sender })
	return i > 0 && slices.ContainsFunc(p.Hops[i-1].Streams, func(id report.StreamID) bool { return r.Stream(id).End > f.Start+1 })
}

// enteredMeanwhile reports whether the rule, or the frames that were dropped, show an input during a dropout.
// The input's own stream does not: PCM may pause and resume without a trace in the report.
func enteredMeanwhile(h *hop, f *report.Finding) bool {
	dropped := h != nil && h.gateway != nil && report.FrameMillis*float64(h.gateway.Dropped) >= shortestSilence
	return dropped || strings.Contains(f.Seen, report.InputWentOn)
}

// locate words the origin of a finding on a hop, which may be nil. NODE stands for the origin, and HEIR for a node that passes its fault on.
func locate(h *hop, f *report.Finding, inputGoesOn bool) (claim, advice string) {
	const otherLeg = "If NODE is a gateway, capture its other leg too."
	sends := h != nil && h.sentBy(f.Sender)
	fed := sends && h.input != nil
	switch {
	case f.InheritedFrom != nil:
		return "It starts at NODE or before it, and HEIR passes it on", ""
	case f.Rule == sdpAnswer:
		return "The talker stopped at an answer from NODE that does not fit its offer", ""
	case f.EffectOf == noMedia:
		return "NODE has nothing to pass on, since its other leg has no media", ""
	case inputGoesOn && (f.Rule == oneWay || f.Rule == dropout && enteredMeanwhile(h, f)):
		return "It starts at NODE, whose input went on", ""
	case f.Rule == noMedia && f.Cause == report.CauseSender:
		return "It starts at NODE, whose own RTCP counts no packets sent", ""
	case f.Rule == oneWay || f.Rule == noMedia:
		return "Cannot tell whether NODE does not send, or its packets do not get here", "Capture at NODE."
	case f.Rule == unreachable:
		return "The packets are refused: " + f.Seen, ""
	case f.Rule == pathLoss && !sends:
		return "It starts at or next to NODE: the packets are seen before it, and not after it", ""
	case f.Rule == pathLoss:
		return "It starts on the way: " + f.Seen, ""
	case f.Rule == loop:
		return "It starts at NODE, which sends the packets to itself", ""
	case f.Rule == frameDropped && !sends:
		return "It starts at NODE, which is not seen to forward this direction", ""
	case f.Rule == framesMissing && fed:
		return "It starts at NODE or before it", ""
	case f.Rule == framesMissing:
		return "It starts at NODE or before it", otherLeg
	case f.Rule == badFrame && !fed:
		return "It starts at NODE or before it, as on a radio link", ""
	case fed && f.Rule.Family() == report.GatewayRules && len(deeds(h.gateway)) > 0:
		return blame(deeds(h.gateway), f.Rule)
	case fed && slices.ContainsFunc(h.input.findings, func(in *report.Finding) bool { return in.Rule == f.Rule }):
		return "NODE has it on its input too, so cannot tell how much is its own", ""
	case fed && f.Rule == dropout:
		return "It starts at NODE or before it", ""
	case fed && f.Cause == report.CauseNetwork:
		return "It starts at NODE or on the way from it, since its input does not show it", ""
	case fed:
		return "It starts at NODE, whose input does not show it", ""
	case f.Cause == report.CauseNetwork:
		return "It starts at NODE or on the way from it", "To tell which, capture at NODE."
	case sends && f.Rule.Family() == report.MediaRules:
		return "It starts at NODE or before it", otherLeg
	}
	return "It starts at NODE", ""
}

// deed is a harm that a gateway does to frames.
type deed struct {
	rule report.RuleID
	text string
}

func deeds(g *report.Gateway) (done []deed) {
	add := func(rule report.RuleID, frames uint64, what string) {
		if frames > 0 {
			done = append(done, deed{rule, fmt.Sprintf("%s: %d of %d", what, frames, g.Frames)})
		}
	}
	add(qualityMapping, g.MarkedBad, "marks good frames bad")
	add(qualityMapping, g.Remarked-min(g.MarkedBad, g.Remarked), "maps frame quality wrongly")
	add(frameDropped, g.Dropped, "drops frames")
	add(frameAltered, g.Altered, "alters frames")
	return done
}

// blame names the deed that a rule is about, and then the others.
func blame(done []deed, rule report.RuleID) (claim, others string) {
	claim = "It starts at NODE"
	lead := slices.IndexFunc(done, func(d deed) bool { return d.rule == rule })
	for i, d := range done {
		if i == lead {
			claim += ", which " + d.text
		} else {
			others += " It also " + d.text + "."
		}
	}
	return claim, strings.TrimSpace(others)
}
