package tui

import (
	"time"

	"uplens/internal/report"
	"uplens/internal/view/browse"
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
	moved     bool // until then the cursor is on the first finding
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

func (v *timelineView) goTo(c *browse.Cell) { v.place(c.Time, c.Frame) }

func (v *timelineView) place(t time.Duration, exact uint64) {
	v.cursor, v.exact, v.following, v.moved = t, exact, false, true
}

// Move moves the cursor by columns.
func (v *timelineView) Move(by int) {
	columns := time.Duration(min(max(by, -v.columns()), v.columns()))
	v.place(min(max(v.cursor+columns*v.axis.step, v.whole.from), v.end-1), 0)
	v.following = by >= canvas.Far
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
	if c := v.cell(); c != nil && (!v.following || !v.live()) {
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
	if v.seenPacket = c.Frame; v.packets.tree.goToFinding(findingKey{stream: l.stream.ID}, 1, true) {
		v.packets.focus = treePane
	}
}

func (v *timelineView) keys() []binding {
	if len(v.shown) == 0 {
		return nil
	}
	keys := []binding{
		bindPair("+ - = _", "+/-", "zoom", "zoom in and out, down to single frames; also the wheel", v.zoom),
		findingKeys("finding of the lane", func(by int) {
			if !v.seek(by, func(c *browse.Cell) bool { return c.Severity > 0 }) {
				v.showMessage(noMore(by))
			}
		}),
		bind("Enter", "packet", "the packet under the cursor", v.open),
		bindPair("Down Up j k Tab Backtab", "↑↓", "lane", "the lane above and below; also j, k and Tab", func(by int) {
			v.moved = true
			v.choose(v.shown[(v.at+len(v.shown)+by)%len(v.shown)].stream)
		}),
		bindPair("Right Left l h", "←→", "move", "back and forth; also h and l", v.advance),
		bind("0", "whole", "the whole call", func() { v.step = 0 }),
		bindPair("PgDn PgUp Ctrl-F Ctrl-B", "PgDn PgUp", "", "a screen on and back", func(by int) { v.Move(by * v.axis.columns) }),
		bindPair("G g End Home", "g G", "", "the start and the end; also Home and End", func(by int) { v.Move(by * canvas.Far) }),
	}
	return append(append(keys, v.streamKeys(v.shown[v.at].stream)...), v.otherStreams())
}
