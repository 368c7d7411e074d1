package tui

import (
	"fmt"
	"slices"

	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// The panes of the packets.
const (
	packetListPane = iota
	treePane
	bytesPane
	packetPanes
)

// infoRoom is what the Info column keeps before others give way.
const infoRoom = 40

const stillSearching = "The list has not come so far yet."

// packetsView is the list of packets, and the fields and octets of one.
type packetsView struct {
	*ui
	panes
	list   canvas.Table
	rows   *browse.View
	listed int      // rows, when last drawn
	drawn  struct { // the cursor, when last drawn
		frame uint64
		row   int
		done  bool // the list was whole
	}
	// frame is the packet on show. The list may not have come to it yet.
	frame     uint64
	following bool
	cancelled bool
	// sought narrows n and N to the finding that led here.
	sought findingKey

	columns     []packetColumn
	sortedBy    string // the column of the last sort
	stopSorting func()
	added       packetColumns
	foldCopies  bool
	marks       []uint64 // in order

	tree   fieldTree
	octets octetsPane
}

func newPacketsView(u *ui) *packetsView {
	v := &packetsView{ui: u, following: true, stopSorting: func() {}, tree: fieldTree{flipped: map[nodeKey]bool{}}}
	v.rows, _ = u.session.View(browse.Selection{}) // only a filter can be wrong
	v.layOut()
	v.list.Titled = v.sortBy
	v.list.Picked = func() {
		// A live capture may have dropped its oldest rows since they were drawn.
		row := v.rows.Index(v.drawn.frame) + v.list.At - v.drawn.row
		v.frame, v.following = v.rows.Frame(min(max(row, 0), v.rows.Len()-1)), v.list.At >= v.listed-1
	}
	v.list.Opened = func() { v.focus = treePane }
	v.tree.list.Picked, v.tree.list.Opened = v.tree.pick, v.tree.toggle
	return v
}

func (*packetsView) title() string { return "Packets" }

func (v *packetsView) selection() browse.Selection { return v.rows.Selection() }

// narrow lists another selection. The error is a *filter.Error.
func (v *packetsView) narrow(sel browse.Selection) error {
	was := v.selection()
	sel.FoldCopies = v.foldCopies
	sameScope := slices.Equal(was.Streams, sel.Streams) && slices.Equal(was.Calls, sel.Calls)
	if !v.cancelled && sameScope && was.Filter == sel.Filter && was.FoldCopies == sel.FoldCopies {
		return nil
	}
	rows, err := v.session.View(sel)
	if err == nil {
		v.rows.Cancel()
		v.stopSorting()
		v.rows, v.cancelled, v.sought = rows, false, findingKey{}
		v.list.Centre()
	}
	return err
}

// open shows a frame among the packets of streams or calls, or among all if it is not one of theirs.
func (v *packetsView) open(sel browse.Selection, frame uint64) bool {
	if first, last := v.session.Frames(); frame < first || frame > last {
		v.showMessage(fmt.Sprintf("Frame %d is not held: there are frames %d to %d.", frame, first, last))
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
		v.showMessage("This finding is on no single packet.")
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
	if v.open(sel, frame) {
		v.sought, v.focus = key, treePane
		v.tree.goToFinding(key, 1, true)
	}
}

func (k findingKey) matches(o *report.Occurrence) bool {
	return o.Rule == k.rule && o.Stream == k.stream
}

// goTo shows a frame, and widens the list if that lacks it.
func (v *packetsView) goTo(frame uint64) {
	if v.rows.Has(frame) {
		v.open(v.selection(), frame)
	} else {
		v.open(browse.Selection{}, frame)
	}
}

// goNear shows a frame, or the next that the list has.
func (v *packetsView) goNear(frame uint64) {
	v.frame, v.following, v.focus = frame, false, packetListPane
	v.show(v)
}

// chooseShown makes the views about the packet on show: its stream, or else its call.
func (v *packetsView) chooseShown() {
	s, d := v.report.Stream(v.tree.streamAtCursor()), v.tree.detail
	if s != nil || d == nil || len(d.Calls) == 0 {
		v.choose(s)
		return
	}
	already := v.call() != nil && slices.Contains(d.Calls, v.call().ID)
	if c := v.report.Call(d.Calls[0]); c != nil && !already {
		v.chooseCall(c)
	}
}

// bring lists the packets of a call, which may be nil, unless the packet on show is one of them or there is no other call.
func (v *packetsView) bring(c *report.Call) {
	if c == nil || len(v.report.Calls) < 2 || slices.Contains(v.selection().Calls, c.ID) || v.frame != 0 && v.tree.holds(c.Streams) {
		return
	}
	_ = v.narrow(selectionOf(c)) // only a filter can be wrong
	v.frame, v.following, v.focus = 0, false, packetListPane
}

// step goes to the next finding in this packet, or else in another of the list.
func (v *packetsView) step(by int) {
	sel, sought := v.selection(), v.sought
	if sought.rule == "" && len(sel.Streams) == 1 {
		sought.stream = sel.Streams[0]
	}
	if v.tree.goToFinding(sought, by, false) {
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
	if !ok && sought.rule == "" && v.rows.Status().Busy {
		v.showMessage(stillSearching)
		return
	}
	if !ok {
		v.showMessage(noMore(by))
		return
	}
	v.frame, v.following = o.Frame, false
	v.load()
	v.tree.goToFinding(sought, by, true)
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
	if v.following && v.opts.Endless && !v.paused && !v.rows.Sorted() {
		v.frame = v.rows.Frame(v.listed - 1)
	}
	row := max(min(v.rows.Index(v.frame), v.listed-1), 0)
	if v.frame == v.drawn.frame {
		v.list.Slide(row)
	}
	v.list.At, v.drawn.row, v.drawn.frame, v.drawn.done = row, row, v.rows.Frame(row), st.Done
	if v.drawn.frame != 0 && (v.frame == 0 || st.Done || st.Scanned >= v.frame) {
		v.frame = v.drawn.frame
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
	if v.focus == packetListPane {
		keys = append(append(keys, moves(&v.list)...), bind("Enter", "fields", "the packet's fields", v.list.Opened))
	}
	keys = append(keys, findingKeys("finding", v.step))
	if n := v.tree.node(); n != nil && v.focus != packetListPane {
		keys = append(keys, v.tab(packetPanes), bind("f", "as filter", "turn the field into a filter", func() { v.askFilter(n.Filter()) }))
	}
	keys = append(keys, v.scopeKeys()...)
	switch v.focus {
	case packetListPane:
		keys = append(keys, v.tab(packetPanes))
	case treePane:
		keys = append(keys, v.tree.keys()...)
	case bytesPane:
		keys = append(keys, moves(&v.octets.pager)...)
	}
	keys = append(append(keys, v.markKeys()...), bind("y", "copy", "copy the row, the field's value or its octets", v.yank))
	keys = append(keys, v.columnKey(), bind("o", "sort", "sort by a column", v.offerOrders), bind("d", "copies", "fold away the copies of a packet, or show them again", func() {
		v.foldCopies = !v.foldCopies
		_ = v.narrow(v.selection()) // it compiled before
	}))
	return append(keys, bindPair("] [", "[ ]", "packet", "the packet before and after, from any pane", v.neighbour))
}

// neighbour stays put while the list's cursor is not yet on the packet on show.
func (v *packetsView) neighbour(by int) {
	if v.drawn.frame != v.frame && !v.drawn.done {
		v.showMessage(stillSearching)
		return
	}
	v.list.Move(by)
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
	const what = "the listed packets"
	keys = append(keys, v.saveKey(what, sel))
	if s != nil {
		keys = append(keys, v.audioKey(s), v.playKey(s))
	}
	var call *report.Call
	if d := v.tree.detail; s != nil {
		call = v.callByID(s.Call)
	} else if d != nil && len(d.Calls) > 0 {
		call = v.report.Call(d.Calls[0])
	}
	return append(append(keys, v.ticketKeys(call, s)...), v.wiresharkKey(what, sel))
}
