package tui

import (
	"slices"
	"time"

	"uplens/internal/browse"
	"uplens/internal/report"
	"uplens/tui/internal/canvas"
)

const (
	// labelledFrame is how many columns a frame takes at the deepest zoom, where it bears its name.
	labelledFrame = 8
	finestStep    = frameTime / labelledFrame
	liveStep      = 8 * frameTime
)

// timelineView is the streams of a leg or of a gateway, frame by frame on one axis.
type timelineView struct {
	*ui
	cursor    time.Duration
	step      time.Duration // of a column; 0 shows the whole
	following bool
	// exact is the packet that the cursor was put on, where a column holds several.
	exact uint64

	// As last drawn.
	shown       []lane
	at, top     int // the chosen lane, and the first in sight
	axis, whole axis
	end         time.Duration
	seenPacket  uint64
}

func newTimelineView(u *ui) *timelineView {
	v := &timelineView{ui: u, following: true}
	if u.opts.Endless {
		v.step = liveStep
	}
	return v
}

func (*timelineView) title() string { return "Timeline" }

// cell returns the cell under the cursor, or of those in its column the one that most deserves a look.
func (v *timelineView) cell() (best *browse.Cell) {
	l, column := v.shown[v.at], v.axis.column(v.cursor)
	codec := l.stream.Format.Codec()
	rank := func(c *browse.Cell) int {
		if c.Frame == v.exact && c.Time == v.cursor {
			return canvas.Far
		}
		return max(findingSymbols[c.Severity].rank, signalSymbol(c, c.Request).rank, frameSymbol(c, codec).rank)
	}
	from, to := l.search(v.axis.time(column)), l.search(v.axis.time(column+1))
	if from > 0 && from == to && v.axis.column(l.Cells[from-1].Time+l.Cells[from-1].Duration) > column {
		from--
	}
	for i := from; i < to; i++ {
		if c := &l.Cells[i]; best == nil || rank(c) > rank(best) {
			best = c
		}
	}
	return best
}

func (v *timelineView) goTo(c *browse.Cell) { v.cursor, v.exact, v.following = c.Time, c.Frame, false }

// Move moves the cursor by columns.
func (v *timelineView) Move(by int) {
	columns := time.Duration(min(max(by, -v.columns()), v.columns()))
	v.cursor = min(max(v.cursor+columns*v.axis.step, v.whole.from), v.end-1)
	v.exact, v.following = 0, by >= canvas.Far
}

func (v *timelineView) columns() int { return int((v.end-v.whole.from)/v.axis.step) + 1 }

// advance moves by a column, or by a frame where frames are wider.
func (v *timelineView) advance(by int) {
	if v.axis.step >= frameTime {
		v.Move(by)
	} else if !v.seek(by, func(*browse.Cell) bool { return true }) {
		v.Move(by * int(frameTime/v.axis.step))
	}
}

// seek goes to the next cell of the chosen lane that is wanted.
func (v *timelineView) seek(by int, wanted func(*browse.Cell) bool) bool {
	l := v.shown[v.at]
	i := l.search(v.cursor)
	for j := i; j < len(l.Cells) && l.Cells[j].Time == v.cursor; j++ {
		if l.Cells[j].Frame == v.exact {
			i = j + max(by, 0)
		}
	}
	for i += min(by, 0); i >= 0 && i < len(l.Cells); i += by {
		if c := &l.Cells[i]; wanted(c) {
			v.goTo(c)
			return true
		}
	}
	return false
}

// zoom goes by halves, on steps that are whole frames or whole parts of one.
func (v *timelineView) zoom(by int) {
	if c := v.cell(); c != nil && !(v.following && v.live()) {
		v.goTo(c)
	}
	step := finestStep
	for by > 0 && step*3 <= v.axis.step || by < 0 && step <= v.axis.step {
		step *= 2
	}
	if v.step = step; step >= v.whole.step {
		v.step = 0
	}
}

func (v *timelineView) open() {
	l := v.shown[v.at]
	c := v.cell()
	if c == nil && len(l.Cells) > 0 {
		c = &l.Cells[min(l.search(v.cursor), len(l.Cells)-1)]
	}
	if c == nil || !v.packets.open(browse.Selection{Streams: []report.StreamID{l.stream.ID}}, c.Frame) {
		return
	}
	if v.seenPacket = c.Frame; v.packets.tree.toFault(findingKey{stream: l.stream.ID}, 1, true) {
		v.packets.focus = treePane
	}
}

func (v *timelineView) keys() []binding {
	if len(v.shown) == 0 {
		return nil
	}
	keys := []binding{
		bindPair("+ - = _", "+/-", "zoom", "zoom in and out, down to single frames; also the wheel", v.zoom),
		bindPair("Right Left l h", "←→", "move", "back and forth; also h and l", v.advance),
		bindPair("Down Up j k Tab Backtab", "↑↓", "lane", "the lane above and below; also j, k and Tab", func(by int) {
			v.choose(v.shown[(v.at+len(v.shown)+by)%len(v.shown)].stream)
		}),
		findingKeys("finding of the lane", func(by int) {
			if !v.seek(by, func(c *browse.Cell) bool { return c.Severity > 0 }) {
				v.say(noMore(by))
			}
		}),
		bind("Enter", "packet", "the packet under the cursor", v.open),
		bind("0", "whole", "the whole call", func() { v.step = 0 }),
		bindPair("PgDn PgUp Ctrl-F Ctrl-B", "PgDn PgUp", "", "a screen on and back", func(by int) { v.Move(by * v.axis.columns) }),
		bindPair("G g End Home", "g G", "", "the start and the end; also Home and End", func(by int) { v.Move(by * canvas.Far) }),
	}
	return append(append(keys, v.streamKeys(v.shown[v.at].stream)...), v.otherStreams())
}

// settle fetches the lanes, and lays the axis so that the cursor is in sight.
func (v *timelineView) settle(s *report.Stream, columns int) {
	streams := v.companions(s)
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
	if v.following && v.opts.Endless {
		v.cursor = to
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
	column := min(max(v.axis.column(v.cursor), 0), columns-1)
	if jumped := v.axis.column(v.cursor) - column; jumped < -2*labelledFrame || jumped > 2*labelledFrame {
		column = columns / 2
	}
	if v.axis.step != v.step || v.axis.columns != columns || v.axis.column(v.cursor) != column {
		span := time.Duration(columns) * v.step
		start := max(min(v.cursor-time.Duration(column)*v.step, to-span), from)
		if v.axis = (axis{start, v.step, columns}); v.axis.column(v.cursor) >= columns {
			v.axis.from += v.step
		}
	}
}

func (v *timelineView) draw(c canvas.Canvas) {
	s := v.stream()
	if s == nil {
		v.shown = nil
		v.noStream(c, "Timeline")
		return
	}
	if v.axis.step == 0 {
		v.axis.step = finestStep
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
		if symbols.drawLane(area, l, slots, i == v.at); i == v.at {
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
		legend{}.put(c.Sub(x, 1, 1, 1).Filled(canvas.Lit), 0, 0, s.frame)
	}
	if s.signal.rank == 0 && (c.H >= 4 || s.finding.rank == 0) {
		c.Put(x, 2, canvas.Accent, '│')
	}
}

func (v *timelineView) click(s *report.Stream, m canvas.Mouse) {
	v.choose(s)
	v.cursor, v.exact, v.following = v.axis.time(m.X), 0, false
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
	c := v.cell()
	if c == nil {
		lines[0] = canvas.Line{canvas.Strong.Sprintf("%.3f s  ", v.cursor.Seconds()), canvas.Plain.Of("nothing was sent")}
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
		each, around = 3, 3
		// mostPackets keeps a move of the overview's cursor from starting a long search.
		mostPackets = 200_000
	)
	if c.H-enough < each+around || s.LastFrame-s.FirstFrame > mostPackets {
		return c
	}
	streams := v.companions(s)
	if len(streams)*each+around > c.H-enough {
		streams = slices.DeleteFunc(streams, func(o *report.Stream) bool { return o != s && (o != v.reverse(s) || 2*each+around > c.H-enough) })
	}
	rest, c := c.Split(c.H - len(streams)*each - around)
	c.OnClick(func() { v.show(v) })
	c = c.Pane(false, "Timeline")
	lanes, symbols := v.lanesOf(streams), legend{}
	from, to := extent(lanes)
	a := fitted(from, to, c.Inset().W)
	drawRuler(c.Inset(), a)
	for i, l := range lanes {
		symbols.drawLane(c.Sub(0, 1+i*each, c.W, each), l, l.slots(a), l.stream == s)
	}
	c.Inset().Line(0, c.H-1, symbols.lines(c.Inset())[0]...)
	return rest
}
