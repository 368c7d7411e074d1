package render

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
)

// The HTML report's drawing of a path: its nodes in a row.

const (
	drawnPaths    = 8 // of a call
	drawnFindings = 6 // of a hop
)

type htmlCall struct {
	Title string
	Paths []htmlPath
	More  int
	Notes []string
}

type htmlPath struct {
	Summary string
	Hearing diagnosis.Hearing
	Tone    tone
	Steps   []htmlStep
}

// htmlStep is a node, and the hop that leaves it.
type htmlStep struct {
	Node   string
	Notes  []string
	Origin bool
	Hop    *htmlHop // nil at the listener
}

type htmlHop struct {
	Title, Link string
	Empty       bool
	Lines       []htmlCell
}

// drafter draws the paths of one report.
type drafter struct {
	*report.Report
	anchors map[report.StreamID]string
	// feeding has the gateway that carries most frames into a stream.
	feeding map[report.StreamID]*report.Gateway
}

func newHTMLCalls(r *report.Report, o opening, anchors map[report.StreamID]string) (calls []htmlCall) {
	d := drafter{r, anchors, map[report.StreamID]*report.Gateway{}}
	for _, g := range r.Gateways {
		if known := d.feeding[g.Out]; known == nil || g.Frames > known.Frames {
			d.feeding[g.Out] = g
		}
	}
	for _, c := range o.calls {
		call := htmlCall{Title: c.title, More: max(len(c.Paths)-drawnPaths, 0), Notes: c.notes()}
		for _, p := range c.Paths[:len(c.Paths)-call.More] {
			call.Paths = append(call.Paths, d.path(p))
		}
		calls = append(calls, call)
	}
	return calls
}

func (d drafter) path(p *report.Path) htmlPath {
	hearing := diagnosis.HearingOf(d.Report, p)
	drawn := htmlPath{Summary: p.Summary, Hearing: hearing, Tone: hearingTones[hearing]}
	var nodes []netip.Addr
	for _, h := range p.Hops {
		step := htmlStep{Node: nodeName(d.Names, h.Src), Hop: d.hop(p, h)}
		if s := diagnosis.MainStream(d.Report, h); s != nil && d.feeding[s.ID] != nil {
			step.Notes = transit(d.feeding[s.ID])
		}
		drawn.Steps, nodes = append(drawn.Steps, step), append(nodes, h.Src.Addr())
	}
	end := p.LastHop().Dst
	drawn.Steps, nodes = append(drawn.Steps, htmlStep{Node: nodeName(d.Names, end)}), append(nodes, end.Addr())
	if p.Origin.IsValid() {
		// One host may stand at several places, so the port decides where it can.
		sender := diagnosis.Lead(p).Sender
		i := slices.IndexFunc(p.Hops, func(h report.Hop) bool { return h.Src == sender && sender.Addr() == p.Origin })
		if i < 0 {
			i = slices.Index(nodes, p.Origin)
		}
		if i >= 0 {
			drawn.Steps[i].Origin = true
		} else { // a router, or the end of a tunnel
			at := shownAt(p, diagnosis.Lead(p))
			hop := drawn.Steps[max(slices.IndexFunc(p.Hops, func(h report.Hop) bool { return h.Src == at }), 0)].Hop
			hop.Lines = append(hop.Lines, htmlCell{Text: "origin: " + d.Names.Host(p.Origin), Tone: grave})
		}
	}
	return drawn
}

func nodeName(names report.Names, end netip.AddrPort) string {
	if !end.IsValid() {
		return "its peer"
	}
	return names.Host(end.Addr())
}

func transit(g *report.Gateway) []string {
	switch {
	case g.Transcodes:
		return []string{"transcodes"}
	case g.Uncompared == report.Repacked:
		return []string{"repacks"}
	case g.Uncompared != "":
		return nil
	}
	return []string{fmt.Sprintf("delay %.1f ms", g.Delay.Mean)}
}

func (d drafter) hop(p *report.Path, h report.Hop) *htmlHop {
	drawn := &htmlHop{Title: "no media", Empty: true}
	if s := diagnosis.MainStream(d.Report, h); s != nil {
		drawn = &htmlHop{Title: fmt.Sprintf("%v, stream %d", s.Carries(), s.ID), Link: d.anchors[s.ID]}
		drawn.Lines = append([]htmlCell{{Text: measures(s)}}, placeLines(s)...)
	}
	var found []htmlCell
	for _, f := range p.Findings {
		if shownAt(p, f) != h.Src {
			continue
		}
		cell := htmlCell{Text: string(f.Rule)}
		_, cell.Tone = standing(f)
		if f.InheritedFrom != nil {
			cell.Text += " (inherited)"
		}
		if !slices.Contains(found, cell) {
			found = append(found, cell)
		}
	}
	if more := len(found) - drawnFindings; more > 0 {
		found = append(found[:drawnFindings], htmlCell{Text: fmt.Sprintf("and %d more", more)})
	}
	drawn.Lines = append(drawn.Lines, found...)
	return drawn
}

// shownAt returns the source of the hop that shows a finding: that of its stream, or else that of its sender.
func shownAt(p *report.Path, f *report.Finding) netip.AddrPort {
	for _, h := range p.Hops {
		if slices.Contains(h.Streams, f.StreamID()) {
			return h.Src
		}
	}
	return cmp.Or(f.Sender, p.Hops[0].Src)
}

func measures(s *report.Stream) string {
	phrases := []string{"no loss", fmt.Sprintf("jitter %.1f ms", s.Jitter.Max)}
	if lost := s.NetworkLost(); lost > 0 {
		phrases[0] = fmt.Sprintf("%d lost (%.1f%%)", lost, s.NetworkLossPercent())
	} else if slices.ContainsFunc(s.Places, func(p report.Place) bool { return p.Lost > 0 }) {
		phrases = phrases[1:] // the place has the count
	}
	if s.LongestGap > 0 {
		phrases = append(phrases, "gap "+words.Length(s.LongestGap))
	}
	return words.Join(words.NonZero(phrases, s.Late, "%d late"))
}

// placeLines lists where the capture saw a stream, in the order of travel.
func placeLines(s *report.Stream) (lines []htmlCell) {
	for i, place := range s.Places {
		line := htmlCell{Text: "at " + place.Name}
		if i > 0 {
			line.Text += fmt.Sprintf(", %+.1f ms", place.Delay)
		}
		if place.Lost > 0 {
			line.Text, line.Tone = fmt.Sprintf("%s, %d lost on the way here", line.Text, place.Lost), wary
		}
		lines = append(lines, line)
	}
	return lines
}
