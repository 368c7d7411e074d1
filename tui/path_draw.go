package tui

import (
	"fmt"
	"net/netip"
	"slices"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

const (
	// chainRows is the height of the drawing: the origin's mark, the nodes, the arrows, and the facts of each hop.
	chainRows = 7
	// A hop takes what width there is, between these.
	narrowestHop, widestHop = 21, 36
	originMark              = "▼ origin"
)

func (v *pathView) draw(c canvas.Canvas) {
	if v.settle(); v.shown == nil {
		v.noStream(c, "Path")
		return
	}
	c = c.Pane(true, "Path", canvas.Plain.Sprintf(" %s of %s", grouped(v.placeOf[v.shown.key]+1), grouped(len(v.paths))))
	summary := canvas.NewPage(c, impactWidth)
	v.describePath(summary, v.shown)
	head, rest := c.Split(min(len(summary.Lines), c.H/4))
	new(canvas.Pager).Draw(head, summary.Lines)
	chain, rest := rest.Split(min(chainRows, rest.H-3))
	row := v.rows[v.list.At]
	v.drawChain(chain.Inset(), row.hop)

	rest = rest.Pane(false, "Streams and findings")
	list, rest := rest.Split(min(len(v.rows), max(rest.H-3, rest.H/2)))
	v.list.Draw(list, len(v.rows), true, v.drawRow)
	p := canvas.NewPage(rest, labelWidth)
	if row.finding != nil {
		p.Item("Seen", canvas.Strong.Of(row.finding.Seen))
		p.Item("Origin", canvas.Plain.Of(v.originOf(row.finding)))
		p.Item("Heard", canvas.Plain.Of(ruleOf(row.finding).Heard))
		p.Item("Usually", canvas.Plain.Of(ruleOf(row.finding).Usual))
	} else if row.stream != nil {
		if g := v.gatewayInto[row.stream.ID]; g != nil {
			p.Item("Gateway", v.gatewayText(g))
		}
		describePlaces(p, row.stream)
		describeTraffic(p, row.stream)
	}
	if len(p.Lines) < rest.H {
		_, rest = rest.Split(1)
	}
	new(canvas.Pager).Draw(rest, p.Lines)
}

func (v *pathView) drawRow(c canvas.Canvas, i int) {
	switch row := v.rows[i]; {
	case row.finding != nil:
		c.Line(2, 0, severityOf(row.finding))
		c.Line(12, 0, canvas.Strong.Of(string(row.finding.Rule)), canvas.Plain.Sprintf("  %s×  %s", grouped(row.finding.Count), titleOf(row.finding)))
	case row.stream != nil:
		c.Line(0, 0, canvas.Strong.Of(streamTitle(row.stream)), v.streamSubtitle(row.stream))
	default:
		c.Line(0, 0, canvas.Grave.Of("No stream"), canvas.Plain.Of("  from "+v.nodeName(v.shown.Hops[row.hop].Src.Addr())))
	}
}

// nodesOf names the nodes of a path, from the talker to the listener.
func nodesOf(p *report.Path, known report.Names) (names []string) {
	name := func(end netip.AddrPort) string {
		if !end.IsValid() {
			return "its peer"
		}
		return known.ShortHost(end.Addr())
	}
	for _, h := range p.Hops {
		names = append(names, name(h.Src))
	}
	return append(names, name(p.LastHop().Dst))
}

// originNode returns the origin's place among the nodes, or -1. An address may stand on a path twice.
func originNode(p *report.Path) int {
	f, origin := leadOf(p), p.Origin
	if !origin.IsValid() && f != nil && weight(f) > report.Info { // a fault that is not heard
		origin = f.Node()
	}
	if !origin.IsValid() {
		return -1
	}
	hop := hopOf(p, f)
	switch h := p.Hops[hop]; {
	case f.Sender == h.Dst && origin == h.Dst.Addr():
		return hop + 1
	case origin == h.Src.Addr():
		return hop
	}
	return slices.Index(nodesOf(p, nil), circuit.Host(origin))
}

// drawChain draws the nodes in a row, as many as fit around the chosen hop.
func (v *pathView) drawChain(c canvas.Canvas, chosen int) {
	nodes, hops, origin := nodesOf(v.shown.Path, v.report.Names), v.shown.Hops, originNode(v.shown.Path)
	longest := len(originMark)
	for _, name := range nodes {
		longest = max(longest, len(name))
	}
	longest = min(longest, c.W/2-1)
	room := c.W - longest // the last node has no hop beneath it
	fit := min(max(room/max(narrowestHop, longest+2), 1), len(hops))
	width, first := min(room/fit, max(widestHop, longest+2)), min(max(chosen-fit/2, 0), len(hops)-fit)
	for i := first; i <= first+fit; i++ {
		column, tone := c.Sub((i-first)*width, 0, width, c.H), canvas.Strong
		if i == origin {
			tone = canvas.Grave
			column.Text(0, 0, tone, originMark)
		}
		column.Text(0, 1, tone, nodes[i])
		if column.Put(0, 2, tone, '■'); i == first+fit {
			break
		}
		if origin < 0 && v.shown.Origin.IsValid() && i == hopOf(v.shown.Path, leadOf(v.shown.Path)) { // a node within the hop, as on a tunnel
			c.Text((i-first)*width+width/2, 0, canvas.Grave, originMark+" "+circuit.Host(v.shown.Origin))
		}
		line, lineTone := '─', canvas.Faint
		if i == chosen {
			line, lineTone = '━', canvas.Accent
		}
		column.Repeat(1, 2, width-2, lineTone, line)
		column.Put(width-1, 2, lineTone, '►')
		for y, fact := range v.hopFacts(i) {
			column.Sub(2, 3, width-2, c.H).Line(0, y, fact)
		}
		column.OnClick(func() { v.goToHop(i) })
	}
	if fit < len(hops) {
		c.Right(3, canvas.Plain.Sprintf("hops %d-%d", first+1, first+fit))
		c.Right(4, canvas.Plain.Sprintf("of %d", len(hops)))
	}
}

// hopFacts gives a line each to a hop's format, its loss, its delay and its findings.
func (v *pathView) hopFacts(hop int) []canvas.Span {
	var found []*report.Finding
	for _, row := range v.rows {
		if row.hop == hop && row.finding != nil {
			found = append(found, row.finding)
		}
	}
	s := diagnosis.MainStream(v.report, v.shown.Hops[hop])
	if s == nil {
		return []canvas.Span{canvas.Grave.Of("nothing sent"), tallyOf(found).cell(2)}
	}
	loss := canvas.Plain.Of("loss " + lossOf(s))
	var onTheWay uint64 // seen at one place, and so not among the stream's lost packets
	for _, place := range s.Places {
		onTheWay += place.Lost
	}
	if onTheWay > 0 {
		loss = canvas.Wary.Of(grouped(s.Lost+onTheWay) + " lost")
	}
	if s.LongestGap > 0 {
		loss = canvas.Wary.Of(loss.Text + ", gap " + words.Length(s.LongestGap))
	}
	delay := fmt.Sprintf("jitter %.1f ms", s.Jitter.Max)
	if g := v.gatewayInto[s.ID]; g != nil && g.Delay.Max > 0 {
		delay = fmt.Sprintf("transit %.1f ms", g.Delay.Mean)
	}
	return []canvas.Span{canvas.Plain.Sprintf("%v on %v", s.Carries(), s.Profile), loss, canvas.Plain.Of(delay), tallyOf(found).cell(2)}
}
