package tui

import (
	"slices"
	"time"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// settle fetches the lanes, and lays the axis so that the cursor is in sight.
func (v *timelineView) settle(s *report.Stream, columns int) {
	streams := v.relatedStreams(s)
	if lanes := v.lanesOf(streams); !v.paused || !slices.EqualFunc(lanes, v.shown, func(a, b lane) bool { return a.stream == b.stream && len(b.Cells) > 0 }) {
		v.shown = lanes
	}
	v.at = slices.Index(streams, s)
	from, to := extent(v.shown)
	if cells, frame := v.shown[v.at].Cells, v.packets.frame; frame != v.seenPacket && !v.packets.following {
		if i := slices.IndexFunc(cells, func(c browse.Cell) bool { return c.Frame == frame && c.Kind != browse.Lost }); i >= 0 {
			v.goTo(&cells[i])
			v.seenPacket = frame
		}
	}
	if cells := v.shown[v.at].Cells; v.following && v.opts.Endless {
		v.cursor = to
	} else if !v.moved && len(cells) > 0 {
		first := cells[max(slices.IndexFunc(cells, func(c browse.Cell) bool { return c.Severity > report.Info }), 0)]
		v.cursor, v.exact = first.Time, first.Frame
	}
	v.whole, v.end = fitted(from, to, columns), to
	if to == from {
		v.axis = v.whole
		return
	}
	v.cursor = max(min(v.cursor, to-1), from)
	if v.step == 0 || v.step >= v.whole.step && !v.live() {
		v.axis = v.whole
		return
	}
	if column := v.axis.column(v.cursor); v.axis.step != v.step || v.axis.columns != columns || column < labelledFrame || column >= columns-labelledFrame {
		// Columns stay on one grid, so that the picture does not shimmer as it moves.
		start := min(v.cursor-time.Duration(columns/2)*v.step, to-time.Duration(columns-1)*v.step)
		v.axis = axis{from + max(start-from, 0).Truncate(v.step), v.step, columns}
	}
}

func (v *timelineView) draw(c canvas.Canvas) {
	s := v.stream()
	if s == nil {
		v.shown = nil
		v.noStream(c, "Timeline")
		return
	}
	v.settle(s, c.Inset().W)
	scale := canvas.Plain.Sprintf("  %.2f s to %.2f s, %s a column", v.axis.from.Seconds(), v.axis.time(v.axis.columns).Seconds(), millis(v.axis.step))
	c = c.Pane(true, "Timeline", scale)

	const around = 7 // the ruler, the least of the plot, the cursor's lines and the legend
	each := min(max((c.H-around)/len(v.shown), 3), 5)
	fit := min(max((c.H-around)/each, 1), len(v.shown))
	v.top = min(max(v.top, v.at-fit+1), v.at, len(v.shown)-fit)
	ruler, rest := c.Split(1)
	drawRuler(ruler.Inset(), v.axis)
	cursor, symbols := v.axis.column(v.cursor), legend{}
	ruler.Inset().Put(cursor, 0, canvas.Heading, '▼')
	var chosen []slot
	for i := v.top; i < v.top+fit; i++ {
		var area canvas.Canvas
		area, rest = rest.Split(each)
		l := v.shown[i]
		slots := l.slots(v.axis)
		if symbols.drawLane(area, l, v.route(l.stream), slots, i == v.at); i == v.at {
			chosen = slots
		}
		drawCursor(area.Inset(), cursor, slots, i == v.at)
		area.Inset().OnMouse(func(m canvas.Mouse) { v.click(l.stream, m) })
	}
	if fit < len(v.shown) {
		ruler.Right(0, canvas.Plain.Sprintf(" lanes %d-%d of %d ", v.top+1, v.top+fit, len(v.shown)))
	}
	rest = rest.Inset()
	lines := append(v.describeCursor(rest.H > 12), symbols.lines(rest)...)
	plot, rest := rest.Split(min(max(rest.H-len(lines), 2), 9))
	drawJitter(plot, v.shown[v.at], chosen)
	for y, line := range lines {
		rest.Line(0, y+min(max(rest.H-len(lines), 0), 1), line...)
	}
}

func drawCursor(c canvas.Canvas, x int, slots []slot, chosen bool) {
	if x < 0 || x >= len(slots) {
		return
	}
	s := slots[x]
	if chosen {
		tone := canvas.Lit
		if slices.Contains(modeBars, s.frame.glyph) && !c.ASCII() { // a bar would hide the background
			tone = canvas.Strong
		}
		legend{}.put(c.Sub(x, 1, 1, 1).Filled(tone), 0, 0, s.frame)
	}
	if s.signal.rank == 0 && (c.H >= 4 || s.finding.rank == 0) {
		c.Put(x, 2, canvas.Accent, '│')
	}
}

func (v *timelineView) click(s *report.Stream, m canvas.Mouse) {
	v.choose(s)
	v.at = max(slices.IndexFunc(v.shown, func(l lane) bool { return l.stream == s }), 0)
	v.place(v.axis.time(m.X), 0)
	if m.Wheel != 0 {
		v.zoom(-m.Wheel)
	} else if m.Double {
		v.open()
	}
}

// describeCursor gives a line for the cell under the cursor, and one for its findings, or several.
func (v *timelineView) describeCursor(roomy bool) []canvas.Line {
	lines := make([]canvas.Line, 2)
	if roomy {
		lines = make([]canvas.Line, 5)
	}
	c, episode := v.cell(), v.shown[v.at].episodeAt(v.cursor)
	if episode != nil { // unless a finding takes its line
		lines[len(lines)-1] = v.episodeText(episode)
	}
	if c == nil {
		lines[0] = canvas.Line{canvas.Strong.Sprintf("%.3f s  ", v.cursor.Seconds()), canvas.Plain.Of("nothing arrived")}
		return lines
	}
	lines[0] = canvas.Line{canvas.Strong.Sprintf("%.3f s  ", c.Time.Seconds()), canvas.Plain.Of(describeCell(c, v.shown[v.at].stream.Format.Codec()))}
	found := slices.DeleteFunc(v.session.FindingsAt(c.Frame), func(o report.Occurrence) bool { return o.Entry != int(c.Entry) })
	for i, o := range found[:min(len(found), len(lines)-1)] {
		lines[1+i] = canvas.Line{severityTones[o.Severity].Sprintf("%v %s", o.Severity, o.Rule), canvas.Plain.Of(": " + o.Seen)}
	}
	return lines
}

// drawPreview draws a stream's whole timeline at the foot of c if that leaves enough rows, and returns the rest.
func (v *timelineView) drawPreview(c canvas.Canvas, s *report.Stream, enough int) canvas.Canvas {
	const (
		around = 3
		// mostPackets keeps a move of the overview's cursor from starting a long search.
		mostPackets = 200_000
	)
	each := 3
	if c.H-enough < each+around || s.LastFrame-s.FirstFrame > mostPackets {
		return c
	}
	streams := v.relatedStreams(s)
	if len(streams)*each+around > c.H-enough {
		streams = slices.DeleteFunc(streams, func(o *report.Stream) bool { return o != s && (o != v.reverse(s) || 2*each+around > c.H-enough) })
	}
	each = min((c.H-enough-around)/len(streams), 4)
	rest, c := c.Split(c.H - len(streams)*each - around)
	c.OnClick(func() { v.show(v) })
	c = c.Pane(false, "Timeline")
	lanes, symbols := v.lanesOf(streams), legend{}
	from, to := extent(lanes)
	a := fitted(from, to, c.Inset().W)
	drawRuler(c.Inset(), a)
	for i, l := range lanes {
		symbols.drawLane(c.Sub(0, 1+i*each, c.W, each), l, v.route(l.stream), l.slots(a), l.stream == s)
	}
	c.Inset().Line(0, c.H-1, symbols.lines(c.Inset())[0]...)
	return rest
}
