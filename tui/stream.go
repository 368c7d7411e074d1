package tui

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// The panes of a stream.
const (
	factsPane = iota
	controlPane
)

// streamView is all that is known of one stream.
type streamView struct {
	*ui
	panes
	facts  canvas.Pager
	ladder ladder
}

func newStreamView(u *ui) *streamView {
	v := &streamView{ui: u}
	v.ladder.list.Opened = func() { u.packets.open(browse.Selection{}, v.ladder.frame()) }
	return v
}

func (*streamView) title() string { return "Stream" }

func (v *streamView) keys() []binding {
	s := v.stream()
	if s == nil {
		return nil
	}
	keys := append(moves(&v.facts), bind("Enter", "packets", "the stream's packets", func() {
		v.packets.open(browse.Selection{Streams: []report.StreamID{s.ID}}, v.firstHeld(s))
	}))
	if v.focus == controlPane {
		keys = v.ladder.keys()
	}
	keys = append(keys,
		bind("f", "format", "read the leg as another format, and analyse again", func() {
			override(v.ui, s, "--decode-as", dissect.Formats(), s.Format, func(a *options.Analysis) *[]options.Scoped[dissect.Format] { return &a.Formats })
		}),
		bind("p", "profile", "hold the leg to another profile, and analyse again", func() {
			override(v.ui, s, "--profile", dissect.Profiles(), s.Profile, func(a *options.Analysis) *[]options.Scoped[dissect.Profile] { return &a.Profiles })
		}))
	if len(v.ladder.rungs) > 0 {
		keys = append(keys, v.tab(2))
	}
	return append(append(keys, v.streamKeys(s)...), v.otherStreams())
}

// firstHeld is the stream's first frame, or the oldest that a live capture still has.
func (u *ui) firstHeld(s *report.Stream) uint64 {
	first, _ := u.session.Frames()
	return max(first, s.FirstFrame)
}

func (u *ui) otherStreams() binding {
	return bindPair("] [", "[ ]", "stream", "the stream before and after, as the overview lists them", func(by int) {
		rows, s := u.overview.sorted(), u.stream()
		if i := slices.IndexFunc(rows, func(r streamRow) bool { return r.stream == s }) + by; i >= 0 && i < len(rows) {
			u.choose(rows[i].stream)
		}
	})
}

// override offers the values of a flag for a stream's leg, and starts the analysis again.
func override[T fmt.Stringer](u *ui, s *report.Stream, flag string, values []T, current T, setting func(*options.Analysis) *[]options.Scoped[T]) {
	// A selector picks by either end, and the higher port is the less likely to be shared with other legs.
	end := slices.MaxFunc([]netip.AddrPort{s.Src, s.Dst}, func(a, b netip.AddrPort) int { return cmp.Or(cmp.Compare(a.Port(), b.Port()), a.Compare(b)) })
	selector, err := options.ParseSelector(end.String())
	if err != nil {
		u.showError(err)
		return
	}
	choices := []string{"automatic"}
	for _, value := range values {
		choices = append(choices, value.String())
	}
	u.offer(fmt.Sprintf("%s for the streams of %v", flag, end), choices, current.String(), func(i int) {
		with := u.session.State().Analysis
		list := setting(&with)
		*list = slices.DeleteFunc(slices.Clone(*list), func(old options.Scoped[T]) bool { return old.Selector.String() == selector.String() })
		if u.showMessage("Analysing again."); i > 0 {
			*list = append(*list, options.Scoped[T]{Value: values[i-1], Selector: selector})
			u.showMessage(fmt.Sprintf("Analysing again, as with %s %s@%v", flag, choices[i], selector))
		}
		u.choose(s)
		u.paused = false
		u.session.Reanalyse(with)
	})
}

func (u *ui) noStream(c canvas.Canvas, title string) {
	text := "There is no voice stream. The overview says what to try."
	if u.mute != 0 {
		text = fmt.Sprintf("Call %d has no media. 6 shows its signalling.", u.mute)
	} else if !u.state.Done {
		text = "No voice stream yet."
	}
	notice(c.Pane(true, title), text)
}

func (v *streamView) draw(c canvas.Canvas) {
	s := v.stream()
	if s == nil {
		v.noStream(c, "Stream")
		return
	}
	var rungs []rung
	for _, o := range v.legs[browse.LegOf(s)] {
		if overlapInTime(o, s) {
			rungs = appendMessages(rungs, o.Control)
		}
	}
	if v.ladder.set(rungs); len(rungs) == 0 {
		v.focus = factsPane
	} else {
		var control canvas.Canvas
		if c.W >= wide {
			c, control = c.Beside(c.W / 2)
		} else {
			c, control = c.Split(c.H - min(len(rungs)+3, c.H/3))
		}
		v.ladder.draw(v.pane(control, controlPane, "Control"), v.report, v.focus == controlPane)
	}
	c = v.pane(c, factsPane, streamTitle(s), canvas.Plain.Of("  "+v.route(s)+"  "), tallyOf(v.found[s.ID]).cell(2))
	p := canvas.NewPage(c, labelWidth)
	describeFormat(p, s)
	describeTraffic(p, s)
	v.describeHeard(p, s, c.ASCII())
	describePlaces(p, s)
	for _, g := range v.report.Gateways {
		if g.In == s.ID || g.Out == s.ID {
			p.Item("Gateway", v.gatewayText(g))
		}
	}
	describeModes(p, s)
	describeRFCIs(p, s)
	describeOutcomes(p, s)
	v.facts.Draw(c, p.Lines)
}
