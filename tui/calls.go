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
	list   canvas.Table
	ladder ladder
	shown  browse.StreamKey // the chosen stream when the cursor last went to its call
}

func newCallsView(u *ui) *callsView {
	v := &callsView{ui: u}
	v.list.Columns = []canvas.Column{
		{Title: "#", Right: true}, {Title: "Start", Right: true, Spare: 1}, {Title: "Length", Right: true, Spare: 3}, {Title: "Signalling"},
		{Title: "State", Spare: 2}, {Title: "Streams", Right: true, Spare: 4}, {Title: "Verdict"}, {Title: "Name", Room: 16},
	}
	v.list.Picked = func() {
		if v.ladder.list.At = 0; v.call() != nil && len(v.call().Streams) > 0 {
			v.choose(v.report.Stream(v.call().Streams[0]))
		}
		v.shown = v.chosen
	}
	v.list.Opened = func() { v.focus = ladderPane }
	v.ladder.list.Picked = func() { v.choose(v.ladder.rungs[v.ladder.list.At].stream) }
	v.ladder.list.Opened = func() { u.packets.open(v.selection(), v.ladder.frame()) }
	return v
}

func (*callsView) title() string { return "Calls" }

func (v *callsView) call() *report.Call {
	if len(v.report.Calls) == 0 {
		return nil
	}
	return v.report.Calls[min(v.list.At, len(v.report.Calls)-1)]
}

func (v *callsView) selection() browse.Selection {
	return browse.Selection{Calls: []report.CallID{v.call().ID}}
}

func (v *callsView) keys() []binding {
	if v.call() == nil {
		return nil
	}
	keys := append(moves(&v.list), bind("Enter", "ladder", "the call's ladder", v.list.Opened))
	if v.focus == ladderPane {
		keys = v.ladder.keys()
	}
	return append(keys, v.tab(2), v.saveKey("the call's packets", v.selection()))
}

func (v *callsView) draw(c canvas.Canvas) {
	calls := v.report.Calls
	if len(calls) == 0 {
		notice(c.Pane(true, "Calls"), "No call was signalled in this capture. Calls come from SIP, MGCP, H.248, IPBCP, BSSMAP and RANAP; "+
			"without them each leg stands alone, and the Stream view has its control exchange.")
		return
	}
	if s := v.stream(); v.chosen != v.shown && s != nil && s.Call != nil {
		v.list.At = max(slices.IndexFunc(calls, func(c *report.Call) bool { return c.ID == *s.Call }), 0)
	}
	v.shown = v.chosen
	list, rest := c.Split(min(len(calls)+2, c.H/3))
	v.list.Draw(v.pane(list, callListPane, count(len(calls), "call")), len(calls), v.focus == callListPane, func(from, n int) (lines []canvas.Line) {
		for _, call := range calls[from : from+n] {
			lines = append(lines, v.cells(call))
		}
		return lines
	})
	v.ladder.set(v.rungs(v.call()))
	v.ladder.draw(v.pane(rest, ladderPane, "Call "+words.Number(v.call().ID)), v.focus == ladderPane)
}

func (v *callsView) cells(call *report.Call) canvas.Line {
	var found []*report.Finding
	end := call.End
	for _, id := range call.Streams {
		if s := v.report.Stream(id); s != nil {
			found, end = append(found, v.found[id]...), max(end, s.End)
		}
	}
	verdict, state := tallyOf(found).cell(1), "set up"
	if len(call.Streams) == 0 {
		verdict = canvas.Wary.Of("no media")
	}
	if call.Released {
		state = "released"
	} else if call.Answered {
		state = "answered"
	}
	return canvas.Line{
		canvas.Plain.Of(words.Number(call.ID)), canvas.Plain.Sprintf("%.3f", call.Start), canvas.Plain.Sprintf("%.1f s", end-call.Start),
		canvas.Plain.Of(strings.Join(call.Protocols, ", ")), canvas.Plain.Of(state), canvas.Plain.Of(words.Number(len(call.Streams))),
		verdict, canvas.Plain.Of(call.Name),
	}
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
