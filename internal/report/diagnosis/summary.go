package diagnosis

import (
	"fmt"
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/report/words"
)

// throughout is the share of a stream that a silence must cover for the listener to hear nothing.
const throughout = 0.7

// describe fills in a path's summary and origin.
func describe(r *report.Report, g *graph, p *report.Path) {
	var last *report.Stream
	if ids := p.Hops[len(p.Hops)-1].Streams; len(ids) > 0 {
		last = g.byStream[ids[0]].main()
	}
	p.Summary = Ends(r, p) + ": " + heard(r, p, last) + "."
	if p.Impact.Heard() {
		p.Origin = p.Findings[0].Node()
		p.Summary += " " + origin(r, g, p.Findings[0])
	}
}

// Ends names the talker and the listener.
func Ends(r *report.Report, p *report.Path) string {
	first, last := p.Hops[0], p.Hops[len(p.Hops)-1]
	if !last.Dst.IsValid() {
		return first.Src.Addr().String() + " and its peer"
	}
	ends := first.Src.Addr().String() + " -> " + last.Dst.Addr().String()
	if len(p.Hops) > 1 && len(last.Streams) > 0 && len(first.Streams) > 0 {
		if side := sideNames[r.Stream(last.Streams[0]).Profile]; side != "" && side != sideNames[r.Stream(first.Streams[0]).Profile] {
			ends += " (the " + side + " side)"
		}
	}
	return ends
}

var sideNames = map[dissect.Profile]string{dissect.ProfileIu: "Iu", dissect.ProfileNb: "Nb", dissect.ProfileNbSIP: "Nb", dissect.ProfileAoIP: "A"}

// heard says what the listener got from the last stream of the path, which is nil where none was sent.
func heard(r *report.Report, p *report.Path, last *report.Stream) string {
	var mos string
	if p.MOS != nil {
		mos = fmt.Sprintf(", MOS %.1f", *p.MOS)
	}
	switch {
	case p.Impact == report.Silence:
		return silence(r, p.Findings[0], last)
	case p.Impact == report.Damage:
		return damage(r, p.Findings[0]) + mos
	case last.Format == dissect.Other:
		return "cannot tell what was heard, since the payload is encrypted or in no known format"
	case p.Impact == report.Risk:
		return "clear" + mos + ", though some receivers will fail on " + string(p.Findings[0].Rule)
	case last.Frames.Data > 0:
		return "data, intact"
	}
	return "clear" + mos
}

func silence(r *report.Report, f *report.Finding, last *report.Stream) string {
	if last == nil || f.Extent >= throughout*min(1000*float64(last.End-last.Start), 20*float64(last.Packets)) && f.Start-last.Start < 1 {
		return "hears nothing"
	}
	if e, others := longest(r.Stream(f.StreamID()), f); e != nil {
		return "silent " + during(r, e, others)
	}
	return "silent from " + words.TimeOfDay(f.Time)
}

func damage(r *report.Report, f *report.Finding) string {
	if e, others := longest(r.Stream(f.StreamID()), f); e != nil {
		return "choppy " + during(r, e, others)
	}
	return "damaged for " + words.Length(f.Extent) + " in all, from " + words.TimeOfDay(f.Time)
}

// longest returns the longest episode that a finding names, and how many others it does.
func longest(s *report.Stream, f *report.Finding) (found *report.Episode, others int) {
	if s == nil {
		return nil, 0
	}
	for i := range s.Heard {
		if e := &s.Heard[i]; slices.Contains(f.Frames, e.Frame) {
			others++
			if found == nil || e.Length > found.Length {
				found = e
			}
		}
	}
	return found, others - 1
}

func during(r *report.Report, e *report.Episode, others int) string {
	text := "from " + words.TimeOfDay(r.Input.TimeAt(e.Start)) + " for " + words.Length(e.Length)
	if e.After != "" {
		text += ", just after " + e.After
	}
	if others > 0 {
		text += ", and " + words.Count(others, "more time")
	}
	return text
}

// origin says where a finding begins, or what to capture in order to tell.
func origin(r *report.Report, g *graph, f *report.Finding) string {
	node, h := f.Node().String(), g.byStream[f.StreamID()]
	fault := " (" + string(f.Rule) + ")."
	own := h != nil && h.src == f.Sender
	switch {
	case own && h.gateway != nil && strings.HasPrefix(string(f.Rule), "gateway.") && !h.gateway.Transcodes:
		deeds, _, _ := strings.Cut(words.Gateway[uint64](h.gateway), ";")
		return "It starts at " + node + ", which " + deeds + fault
	case own && h.input != nil && f.Cause == report.CauseNetwork:
		return "It starts at " + node + ", or between it and the capture point: its input did not have the fault" + fault
	case own && h.input != nil:
		return "It starts at " + node + ", whose input went on" + fault
	case f.Cause == report.CauseNetwork:
		return "It starts at " + node + " or on the way from it" + fault + " To tell which, capture at " + node + "."
	case own && r.CallOf(f) == nil:
		return "It starts at " + node + " or before it" + fault + " If that is a gateway, capture its other leg."
	}
	return "It starts at " + node + fault
}
