package tui

import (
	"slices"
	"strings"

	"uplens/internal/view/browse"
	"uplens/internal/view/filter"
	"uplens/internal/view/inspect"
	"uplens/tui/internal/canvas"
)

// filterPrompt adds completion and history to a prompt.
type filterPrompt struct {
	*prompt
	example  string
	recalled int // a place in the history
	// While Tab goes round the suggestions: the text that they are for, the one taken, and the result.
	typed, completed string
	taken            int
}

func (u *ui) askFilter(text string) {
	p := &filterPrompt{recalled: len(u.filters), taken: -1, example: "rtp.marker == 1    uplens.severity >= warning    ip.addr == 10.0.0.0/8"}
	p.prompt = u.ask("Filter", text, u.filterPackets)
	p.advice = p.listSuggestions
	p.more = func() []binding {
		return []binding{p.completeKey(), bindPair("Down Up", "↑↓", "history", "", p.stepHistory)}
	}
}

func (u *ui) filterPackets(text string) error {
	sel := u.packets.selection()
	if sel.Filter = strings.TrimSpace(text); u.view() != u.packets {
		sel.Streams, sel.Calls = nil, nil
	}
	if err := (browse.Selection{Filter: text}).Check(); err != nil {
		return err
	}
	if sel.Filter != "" {
		u.filters = append(slices.DeleteFunc(u.filters, func(old string) bool { return old == sel.Filter }), sel.Filter)
	}
	u.show(u.packets)
	u.packets.focus = packetListPane
	return u.packets.narrow(sel)
}

func (p *filterPrompt) completeKey() binding {
	return bindPair("Tab Backtab", "Tab", "complete", "", p.complete)
}

func (p *filterPrompt) stepHistory(by int) {
	history := append(slices.Clip(p.ui.filters), "")
	p.recalled = min(max(p.recalled+by, 0), len(history)-1)
	p.setText(history[p.recalled])
}

func (p *filterPrompt) suggestions() (start int, list []filter.Suggestion) {
	if text := p.field.GetText(); text != p.completed || p.taken < 0 {
		p.typed, p.taken = text, -1
	}
	return filter.Complete(p.typed, inspect.Fields)
}

func (p *filterPrompt) complete(by int) {
	start, list := p.suggestions()
	if len(list) == 0 {
		return
	}
	if p.taken += by; p.taken < 0 {
		p.taken = len(list) - 1
	}
	p.taken %= len(list)
	p.completed = p.typed[:start] + list[p.taken].Text
	p.setText(p.completed)
}

func (p *filterPrompt) listSuggestions(c canvas.Canvas) (lines []canvas.Line) {
	start, list := p.suggestions()
	if strings.TrimSpace(p.typed) == "" && p.taken < 0 {
		return []canvas.Line{{canvas.Faint.Of("Such as: " + p.example)}}
	}
	if start == len(p.typed) && len(list) > 0 && list[0].Title != "" && p.taken < 0 { // all the fields
		return nil
	}
	most := min(c.H/3, 10)
	from := max(p.taken-most+1, 0)
	for i := from; i < min(len(list), from+most); i++ {
		tone := canvas.Plain
		if i == p.taken {
			tone = canvas.Selected
		}
		lines = append(lines, canvas.Line{tone.Sprintf("%-30s", list[i].Text), canvas.Faint.Of(" " + list[i].Title)})
	}
	if rest := len(list) - from - most; rest > 0 {
		lines = append(lines, canvas.Line{canvas.Faint.Sprintf("and %d more", rest)})
	}
	return lines
}
