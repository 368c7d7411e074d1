package tui

import (
	"strings"

	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

func describeSelection(sel browse.Selection) string {
	var parts []string
	if len(sel.Streams) > 0 {
		parts = append(parts, "stream "+words.Join(sel.Streams))
	}
	if len(sel.Calls) > 0 {
		parts = append(parts, "call "+words.Join(sel.Calls))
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
		v.chooseShown()
	}
	tree, octets := rest.Split(rest.H - max(rest.H/3, 5))
	if c.W >= wide {
		tree, octets = rest.Beside(c.W - octetsWidth - 2)
	}
	v.tree.draw(v.pane(tree, treePane, "Frame "+words.Number(v.frame)), v.focus == treePane)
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
	if v.rows.Sorted() {
		more = append(more, canvas.Plain.Of("  by "+v.sortedBy))
	}
	if v.foldCopies {
		more = append(more, canvas.Plain.Of("  copies folded"))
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
	info := &v.list.Columns[len(v.list.Columns)-1]
	info.Room = infoRoom
	if len(v.selection().Streams) == 1 {
		info.Room += 10
	}
	v.list.Draw(c, v.listed, v.focus == packetListPane, v.lines)
}
