package tui

import (
	"fmt"
	"slices"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// The panes of the calls.
const (
	callListPane = iota
	ladderPane
)

// callsView is the calls, and the ladder of one.
type callsView struct {
	*ui
	panes
	table  sortedTable[*report.Call]
	ladder ladder
}

func newCallsView(u *ui) *callsView {
	v := &callsView{ui: u}
	v.table.columns = v.columns()
	v.table.Picked = func() {
		c := itemAt(v.rows(), v.table.At)
		v.chooseCall(c)
		v.ladder.list.At = 0
	}
	v.table.Opened = func() { v.focus = ladderPane }
	v.ladder.list.Picked = func() { v.choose(v.ladder.rungs[v.ladder.list.At].stream) }
	v.ladder.list.Opened = func() { u.packets.open(selectionOf(v.row()), v.ladder.frame()) }
	return v
}

func (v *callsView) columns() []column[*report.Call] {
	type call = *report.Call
	length := func(c call) float64 { return float64(v.spanOfCall(c).end - v.spanOfCall(c).start) }
	return []column[call]{
		measureColumn("#", 0, func(c call) string { return words.Number(c.ID) }, func(c call) float64 { return -float64(c.ID) }),
		measureColumn("Start", 0, func(c call) string { return v.clock(c.Start) }, func(c call) float64 { return -float64(c.Start) }),
		measureColumn("Length", 3, func(c call) string { return fmt.Sprintf("%.1f s", length(c)) }, length),
		textColumn(canvas.Column{Title: "From"}, func(c call) string { return c.From }),
		textColumn(canvas.Column{Title: "To"}, func(c call) string { return c.To }),
		textColumn(canvas.Column{Title: "IMSI", Spare: 2}, func(c call) string { return c.IMSI }),
		textColumn(canvas.Column{Title: "Signalling", Spare: 4}, func(c call) string { return strings.Join(c.Protocols, ", ") }),
		measureColumn("Streams", 5, func(c call) string { return words.Number(len(c.Streams)) }, func(c call) float64 { return float64(len(c.Streams)) }),
		{canvas.Column{Title: "Verdict"}, v.verdictOf, func(a, b call) int { return compareWorst(v.foundInCall[a.ID], v.foundInCall[b.ID]) }},
		textColumn(canvas.Column{Title: "State", Room: 16}, stateOf),
	}
}

func (v *callsView) verdictOf(c *report.Call) canvas.Span {
	if len(c.Streams) == 0 {
		return canvas.Wary.Of("no media")
	}
	return tallyOf(v.foundInCall[c.ID]).cell(1)
}

// stateOf says how far a call came, or why it ended.
func stateOf(c *report.Call) string {
	switch {
	case c.ReleaseCause != "":
		return c.ReleaseCause
	case c.Released:
		return "released"
	case c.Answered:
		return "answered"
	}
	return "set up"
}

func selectionOf(c *report.Call) browse.Selection {
	return browse.Selection{Calls: []report.CallID{c.ID}}
}

func (*callsView) title() string { return "Calls" }

func (v *callsView) length() int { return len(v.calls) }

func (v *callsView) rows() []*report.Call { return v.table.sorted(v.digest, v.calls) }

// row returns the call under the cursor: the chosen one, or else the first.
func (v *callsView) row() *report.Call {
	v.table.At = max(slices.Index(v.rows(), v.call()), 0)
	return itemAt(v.rows(), v.table.At)
}

func (v *callsView) keys() []binding {
	c := v.row()
	if c == nil {
		return nil
	}
	keys := append(moves(&v.table), bind("Enter", "ladder", "the call's ladder", v.table.Opened))
	if v.focus == ladderPane {
		keys = v.ladder.keys()
	}
	const what = "the call's packets"
	keys = append(append(keys, v.ticketKeys(c, nil)...), v.table.sortKey(), v.tab(2), v.saveKey(what, selectionOf(c)), v.wiresharkKey(what, selectionOf(c)))
	if s := v.stream(); s != nil && v.call() == c {
		keys = append(keys, v.playKey(s))
	}
	return keys
}

func (v *callsView) draw(c canvas.Canvas) {
	call := v.row()
	if call == nil {
		notice(c.Pane(true, "Calls"), "No call was signalled in this capture. Calls come from SIP, MGCP, H.248, IPBCP, BSSMAP and RANAP; "+
			"without them each leg stands alone, and the Stream view has its control exchange.")
		return
	}
	list, rest := c.Split(min(len(v.calls)+2, c.H*2/5))
	v.table.draw(v.pane(list, callListPane, countOf(len(v.calls), len(v.report.Calls), "call"), canvas.Faint.Of("  times in UTC")), v.focus == callListPane)
	v.ladder.set(v.rungs(call))
	var more canvas.Line
	if call.IMSI != "" {
		more = append(more, canvas.Plain.Of("  IMSI "+call.IMSI))
	}
	v.ladder.draw(v.pane(rest, ladderPane, "Call "+words.Number(call.ID), append(more, canvas.Faint.Of("  "+call.Name))...), v.report, v.focus == ladderPane)
}

// rungs is a call's signalling, with the control PDUs, the start and the stop of each of its streams.
func (v *callsView) rungs(call *report.Call) []rung {
	rungs := appendMessages(nil, call.Messages)
	for _, id := range call.Streams {
		s := v.report.Stream(id)
		if s == nil {
			continue
		}
		media := func(frame uint64, at report.Seconds, tone canvas.Tone, label string) {
			m := report.Message{Frame: frame, Time: at, Src: s.Src, Dst: s.Dst, Protocol: "RTP", Label: fmt.Sprintf("#%d %s", id, label)}
			rungs = append(rungs, rung{m, s, tone})
		}
		if s.Packets > uint64(len(s.Control)) {
			media(s.FirstFrame, s.Start, canvas.Strong, "starts, "+formatOf(s))
			if verdict := tallyOf(v.found[id]).cell(1); v.state.Done || call.Released {
				media(s.LastFrame, s.End, verdict.Tone, "stops, "+verdict.Text)
			}
		}
		rungs = appendMessages(rungs, s.Control)
	}
	return rungs
}
