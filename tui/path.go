package tui

import (
	"cmp"
	"slices"

	"uplens/internal/report"
	"uplens/tui/internal/canvas"
)

// pathRow is a stream of a hop, a finding on it, or with neither, a hop on which nothing was sent.
type pathRow struct {
	hop     int
	stream  *report.Stream
	finding *report.Finding
}

// is reports whether two rows, of two reports, are one.
func (r pathRow) is(o pathRow) bool {
	switch {
	case r.finding != nil || o.finding != nil:
		return r.finding != nil && o.finding != nil && sameFinding(r.finding, o.finding)
	case r.stream != nil && o.stream != nil:
		return r.stream.ID == o.stream.ID
	}
	return r.hop == o.hop
}

// pathView is the nodes between one talker and one listener, and what happened on each hop.
type pathView struct {
	*ui
	list canvas.List
	key  pathKey
	// keyFor is the subject when key was set. Once another is chosen, the view goes to its path.
	keyFor subject
	on     *pathRow // the row that the user went to; until then the cursor is on the worst finding

	// As last drawn.
	shown *pathEntry
	rows  []pathRow
}

func newPathView(u *ui) *pathView {
	v := &pathView{ui: u}
	v.list.Picked = func() {
		row := v.rows[v.list.At]
		v.choose(row.stream)
		v.on, v.keyFor = &row, v.subject
	}
	v.list.Opened = v.open
	return v
}

func (*pathView) title() string { return "Path" }

func (v *pathView) length() int { return len(v.paths) }

// follow makes a path the one that the views are about.
func (v *pathView) follow(p *pathEntry) {
	v.choose(v.stream()) // for a path without any
	if p.call.Call != nil {
		v.chooseCall(p.call.Call)
	}
	v.choose(v.telling(p))
	v.key, v.keyFor, v.on = p.key, v.subject, nil
}

func (v *pathView) settle() {
	place, known := v.placeOf[v.key]
	if p := v.chosenPath(); p != nil && (!known || v.keyFor != v.subject) {
		v.key, v.keyFor, v.on = p.key, v.subject, nil
		place = v.placeOf[v.key]
	}
	v.shown, v.rows = itemAt(v.paths, place), nil
	if v.mute != 0 && v.chosenPath() == nil {
		v.shown = nil
	}
	if v.shown == nil {
		return
	}
	for i, h := range v.shown.Hops {
		if len(h.Streams) == 0 {
			v.rows = append(v.rows, pathRow{hop: i})
		}
		for _, id := range h.Streams {
			v.rows = append(v.rows, pathRow{hop: i, stream: v.report.Stream(id)})
		}
		for _, f := range v.shown.Findings {
			if hopOf(v.shown.Path, f) == i {
				v.rows = append(v.rows, pathRow{i, v.report.Stream(f.StreamID()), f})
			}
		}
	}
	wanted := cmp.Or(v.on, &pathRow{finding: leadOf(v.shown.Path)})
	v.list.At = max(slices.IndexFunc(v.rows, wanted.is), 0)
}

// hopOf places a finding on a path. One on a stream of the other direction goes to the hop of the sender that it blames.
func hopOf(p *report.Path, f *report.Finding) int {
	if i := slices.IndexFunc(p.Hops, func(h report.Hop) bool { return slices.Contains(h.Streams, f.StreamID()) }); i >= 0 {
		return i
	}
	return max(slices.IndexFunc(p.Hops, func(h report.Hop) bool { return h.Src == f.Sender }), 0)
}

func (v *pathView) open() {
	v.list.Picked()
	if row := v.rows[v.list.At]; row.finding != nil {
		v.packets.openFinding(row.finding)
	} else if row.stream != nil {
		v.show(v.details)
	}
}

func (v *pathView) goToHop(hop int) {
	if i := slices.IndexFunc(v.rows, func(r pathRow) bool { return r.hop == hop }); i >= 0 {
		v.list.Move(i - v.list.At)
	}
}

func (v *pathView) step(by int) {
	for i := v.list.At + by; i >= 0 && i < len(v.rows); i += by {
		if v.rows[i].finding != nil {
			v.list.Move(i - v.list.At)
			return
		}
	}
	v.showMessage(noMore(by))
}

func (v *pathView) keys() []binding {
	if v.settle(); v.shown == nil {
		return nil
	}
	keys, row := moves(&v.list), v.rows[v.list.At]
	if row.finding != nil {
		keys = append(keys, bind("Enter", "show the bits", "the first packet with this finding", v.open))
	} else if row.stream != nil {
		keys = append(keys, bind("Enter", "stream", "all that is known of this stream", v.open))
	}
	keys = append(keys, bindPair("Right Left l h", "←→", "hop", "the hop before and after; also h and l", func(by int) { v.goToHop(row.hop + by) }))
	if other := v.otherDirection(v.shown); other != nil {
		keys = append(keys, reverseKey(func() { v.follow(other) }))
	}
	keys = append(keys, findingKeys("finding of the path", v.step),
		bindPair("] [", "[ ]", "path", "the path before and after, as the verdict lists them", func(by int) {
			v.follow(itemAt(v.paths, max(v.placeOf[v.shown.key]+by, 0)))
		}))
	if row.stream == nil {
		return append(keys, v.ticketKeys(v.shown.call.Call, nil)...)
	}
	return append(keys, v.fileKeys(row.stream)...)
}
