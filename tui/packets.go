package tui

import (
	"fmt"
	"slices"
	"strings"

	"uplens/internal/browse"
	"uplens/internal/inspect"
	"uplens/internal/report"
	"uplens/tui/internal/canvas"
)

// The panes of the packets.
const (
	packetListPane = iota
	treePane
	bytesPane
	packetPanes
)

// packetsView is the list of packets, and the fields and octets of one.
type packetsView struct {
	*ui
	panes
	list   canvas.Table
	rows   *browse.View
	listed int // rows, when last drawn
	// frame is the packet on show. The list may not have come to it yet.
	frame     uint64
	following bool
	cancelled bool
	// sought narrows n and N to the finding that led here.
	sought findingKey

	tree   fieldTree
	octets octetsPane
}

func newPacketsView(u *ui) *packetsView {
	v := &packetsView{ui: u, following: true, tree: fieldTree{flipped: map[nodeKey]bool{}}}
	v.rows, _ = u.session.View(browse.Selection{}) // only a filter can be wrong
	v.list.Columns = []canvas.Column{
		{Title: "Frame", Right: true}, {Title: "Time", Right: true, Spare: 1}, {Title: "Source", Spare: 2}, {Title: "Destination", Spare: 4},
		{Title: "Protocol", Spare: 3}, {Title: "Length", Right: true, Spare: 5}, {Title: " "}, {Title: "Info", Room: 44},
	}
	v.list.Picked = func() { v.frame, v.following = v.rows.Frame(v.list.At), v.list.At >= v.listed-1 }
	v.list.Opened = func() { v.focus = treePane }
	v.tree.list.Picked, v.tree.list.Opened = v.tree.pick, v.tree.toggle
	return v
}

func (*packetsView) title() string { return "Packets" }

func (v *packetsView) selection() browse.Selection { return v.rows.Selection() }

// narrow lists another selection. The error is a *filter.Error.
func (v *packetsView) narrow(sel browse.Selection) error {
	if was := v.selection(); !v.cancelled && was.Filter == sel.Filter && slices.Equal(was.Streams, sel.Streams) && slices.Equal(was.Calls, sel.Calls) {
		return nil
	}
	rows, err := v.session.View(sel)
	if err == nil {
		v.rows.Cancel()
		v.rows, v.cancelled, v.sought = rows, false, findingKey{}
	}
	return err
}

// open shows a frame among the packets of streams or calls, or among all if it is not one of theirs.
func (v *packetsView) open(sel browse.Selection, frame uint64) bool {
	if first, last := v.session.Frames(); frame < first || frame > last {
		v.say(fmt.Sprintf("Frame %d is not held: there are frames %d to %d.", frame, first, last))
		return false
	}
	v.frame, v.following, v.sought, v.focus = frame, false, findingKey{}, packetListPane
	if v.load(); len(sel.Streams) > 0 && !v.tree.holds(sel.Streams) {
		sel.Streams = nil
	}
	_ = v.narrow(sel) // a filter that is given here has compiled before
	v.show(v)
	return true
}

func (v *packetsView) openFinding(f *report.Finding) {
	if len(f.Frames) == 0 {
		v.say("This finding is on no single packet.")
		return
	}
	var sel browse.Selection
	if f.Stream != nil {
		sel.Streams = []report.StreamID{*f.Stream}
	}
	key, frame := keyOfFinding(f), f.Frames[0]
	if first, _ := v.session.Frames(); frame < first {
		if o, ok := v.session.NextFinding(0, key.matches); ok {
			frame = o.Frame
		}
	}
	if v.choose(v.report.Stream(key.stream)); v.open(sel, frame) {
		v.sought, v.focus = key, treePane
		v.tree.toFault(key, 1, true)
	}
}

func (k findingKey) matches(o *report.Occurrence) bool {
	return o.Rule == k.rule && o.Stream == k.stream
}

// goTo shows a frame, and widens the list if that lacks it.
func (v *packetsView) goTo(frame uint64) bool {
	if v.rows.Has(frame) {
		return v.open(v.selection(), frame)
	}
	return v.open(browse.Selection{}, frame)
}

// step goes to the next finding in this packet, or else in another of the list.
func (v *packetsView) step(by int) {
	sel, sought := v.selection(), v.sought
	if sought.rule == "" && len(sel.Streams) == 1 {
		sought.stream = sel.Streams[0]
	}
	if v.tree.toFault(sought, by, false) {
		return
	}
	keep := sought.matches
	if sought.rule == "" {
		keep = func(o *report.Occurrence) bool {
			return (sought.stream == 0 || o.Stream == sought.stream) && v.rows.Has(o.Frame)
		}
	}
	seek := v.session.NextFinding
	if by < 0 {
		seek = v.session.PreviousFinding
	}
	o, ok := seek(v.frame, keep)
	if !ok {
		v.say(noMore(by))
		return
	}
	v.frame, v.following = o.Frame, false
	v.load()
	v.tree.toFault(sought, by, true)
}

func (v *packetsView) load() {
	v.tree.streams = v.selection().Streams
	if v.frame == v.tree.frame && (v.state.Version == v.tree.version || v.paused) {
		return
	}
	d, err := v.session.Detail(v.frame)
	v.tree.set(v.frame, v.state.Version, d, err)
}

// settle puts the cursor on the frame, or on the nearest once the list is known to lack it.
func (v *packetsView) settle(st browse.Status) {
	v.listed = v.rows.Len()
	if v.following && v.opts.Endless && !v.paused {
		v.frame = v.rows.Frame(v.listed - 1)
	}
	v.list.At = min(v.rows.Index(v.frame), v.listed-1)
	if v.frame == 0 || st.Done || !st.Busy && st.Scanned >= v.frame {
		if near := v.rows.Frame(v.list.At); near != 0 {
			v.frame = near
		}
	}
}

func (v *packetsView) keys() []binding {
	var keys []binding
	if st := v.rows.Status(); st.Busy && v.selection().Filter != "" && !v.cancelled {
		keys = append(keys, bind("Esc", "cancel", "cancel the filtering", func() {
			v.rows.Cancel()
			v.cancelled = true
		}))
	}
	switch v.focus {
	case packetListPane:
		keys = append(append(keys, moves(&v.list)...), bind("Enter", "fields", "the packet's fields", v.list.Opened))
	case treePane:
		keys = append(keys, v.tree.keys()...)
	case bytesPane:
		keys = append(keys, moves(&v.octets.pager)...)
	}
	keys = append(keys, findingKeys("finding", v.step), v.tab(packetPanes),
		bindPair("] [", "[ ]", "", "the packet before and after, from any pane", v.list.Move))
	if n := v.tree.node(); n != nil && v.focus != packetListPane {
		keys = append(keys, bind("f", "as filter", "turn the field into a filter", func() { v.askFilter(n.Filter()) }))
	}
	return append(keys, v.scopeKeys()...)
}

func (v *packetsView) scopeKeys() (keys []binding) {
	sel, s := v.selection(), v.report.Stream(v.tree.streamAtCursor())
	only := func(s *report.Stream) func() {
		return func() {
			v.choose(s)
			_ = v.narrow(browse.Selection{Streams: []report.StreamID{s.ID}, Filter: sel.Filter}) // it compiled before
		}
	}
	const help = "all packets, or only those of this stream"
	if describeSelection(sel) != "" {
		keys = append(keys, bind("a", "all", help, func() { _ = v.narrow(browse.Selection{}) }))
	} else if s != nil {
		keys = append(keys, bind("a", "this stream", help, only(s)))
	}
	if s != nil {
		if other := v.reverse(s); other != nil {
			keys = append(keys, bind("r", "reverse", "the packets of the other direction", only(other)))
		}
	}
	return append(keys, v.saveKey("the listed packets", sel))
}

func describeSelection(sel browse.Selection) string {
	var parts []string
	if len(sel.Streams) > 0 {
		parts = append(parts, "stream "+joined(sel.Streams))
	}
	if len(sel.Calls) > 0 {
		parts = append(parts, "call "+joined(sel.Calls))
	}
	if sel.Filter != "" {
		parts = append(parts, sel.Filter)
	}
	return strings.Join(parts, ", ")
}

func (v *packetsView) draw(c canvas.Canvas) {
	st := v.rows.Status()
	v.waiting = v.waiting || !st.Done
	v.settle(st)
	list, rest := c.Split(max(c.H/3, 5))
	v.drawList(list, st)
	if v.frame == 0 || v.listed == 0 && !st.Busy {
		v.tree.set(0, 0, nil, nil)
		return
	}
	v.load()
	if v.focus != packetListPane || !v.following {
		v.choose(v.report.Stream(v.tree.streamAtCursor()))
	}
	tree, octets := rest.Split(rest.H - max(rest.H/3, 5))
	if c.W >= wide {
		tree, octets = rest.Beside(c.W - octetsWidth - 2)
	}
	v.tree.draw(v.pane(tree, treePane, "Frame "+number(v.frame)), v.focus == treePane)
	v.octets.draw(v.pane(octets, bytesPane, "Bytes", v.tree.place()), &v.tree)
}

func (v *packetsView) drawList(c canvas.Canvas, st browse.Status) {
	var more canvas.Line
	switch {
	case st.Err != nil:
		more = append(more, canvas.Grave.Of("  "+st.Err.Error()))
	case v.cancelled:
		more = append(more, canvas.Wary.Sprintf("  cancelled at frame %d", st.Scanned))
	case st.Busy:
		more = append(more, canvas.Wary.Sprintf("  searching %d%%", 100*st.Scanned/max(v.state.Read, 1)))
	case v.live() && !v.following:
		more = append(more, canvas.Faint.Of("  G follows"))
	}
	if text := describeSelection(v.selection()); text != "" {
		more = append(more, canvas.Plain.Of("  "+text))
	}
	if v.sought.rule != "" {
		more = append(more, canvas.Faint.Sprintf("  n/N: %s", v.sought.rule))
	}
	if c = v.pane(c, packetListPane, count(v.listed, "packet"), more...); v.listed == 0 {
		if !st.Busy && v.selection().Filter != "" {
			notice(c, "No packet matches. / changes the filter, and a lists all packets.")
		}
		return
	}
	v.list.Draw(c, v.listed, v.focus == packetListPane, func(from, n int) (lines []canvas.Line) {
		for _, row := range v.rows.Rows(from, n) {
			lines = append(lines, packetCells(&row))
		}
		return lines
	})
}

func packetCells(r *inspect.Row) canvas.Line {
	info := canvas.Plain
	if r.Severity > report.Info {
		info = severityTones[r.Severity]
	}
	return canvas.Line{
		canvas.Plain.Of(number(r.Frame)), canvas.Faint.Sprintf("%.6f", r.Time.Seconds()), canvas.Plain.Of(r.Source), canvas.Plain.Of(r.Destination),
		canvas.Plain.Of(r.Protocol), canvas.Faint.Of(number(r.Length)), severityMark(r.Severity), info.Of(r.Info),
	}
}
