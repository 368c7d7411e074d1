package tui

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"

	"uplens/dissect"
	"uplens/internal/browse"
	"uplens/internal/options"
	"uplens/internal/report"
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
		u.complain(err)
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
		if u.say("Analysing again."); i > 0 {
			*list = append(*list, options.Scoped[T]{Value: values[i-1], Selector: selector})
			u.say(fmt.Sprintf("Analysing again, as with %s %s@%v", flag, choices[i], selector))
		}
		u.choose(s)
		u.paused = false
		u.session.Reanalyse(with)
	})
}

func (u *ui) noStream(c canvas.Canvas, title string) {
	text := "There is no voice stream. The overview says what to try."
	if !u.state.Done {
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
	for _, o := range v.legs[legOf(s)] {
		if together(o, s) {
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
		v.ladder.draw(v.pane(control, controlPane, "Control"), v.focus == controlPane)
	}
	c = v.pane(c, factsPane, streamTitle(s), canvas.Plain.Of("  "+route(s)+"  "), tallyOf(v.found[s.ID]).cell(2))
	p := canvas.NewPage(c, labelWidth)
	describeFormat(p, s)
	describeTraffic(p, s)
	for _, g := range v.report.Gateways {
		if g.In == s.ID || g.Out == s.ID {
			p.Item("Gateway", gatewayText(g))
		}
	}
	describeModes(p, s)
	describeRFCIs(p, s)
	describeOutcomes(p, s)
	v.facts.Draw(c, p.Lines)
}

func describeFormat(p *canvas.Page, s *report.Stream) {
	p.Item("Format", canvas.Strong.Of(formatOf(s)), canvas.Plain.Sprintf(", %s: %s", s.Detection.Basis, s.Detection.Evidence))
	p.Item("Profile", canvas.Strong.Of(profileOf(s)), canvas.Plain.Of(": "+s.Detection.Profile))
	p.Item("Mode set", canvas.Plain.Of(s.ModeSet))
	var header phrases
	if s.SSRC != nil {
		header = append(header, "SSRC "+s.SSRC.String())
	}
	if s.PayloadType != nil {
		header = append(header, "payload type "+strconv.Itoa(int(*s.PayloadType)))
	}
	if s.Muxed {
		header = append(header, "multiplexed")
	}
	if s.Call != nil {
		header = append(header, "call "+number(*s.Call))
	}
	p.Item("RTP", header.span())
}

func describeTraffic(p *canvas.Page, s *report.Stream) {
	packets := phrases{fmt.Sprintf("%s from %.3f s to %.3f s", grouped(s.Packets), s.Start, s.End), grouped(s.Lost) + " lost"}
	packets.add(s.Duplicates, "%s copies")
	packets.add(s.Reordered, "%s reordered")
	p.Item("Packets", packets.span())
	var frames phrases
	frames.add(s.Frames.Speech, "%s speech in "+count(s.Talkspurts, "talkspurt"))
	frames.add(s.Frames.Data, "%s data")
	frames.add(s.Frames.SID, "%s SID")
	frames.add(s.Frames.NoData, "%s NO_DATA")
	frames.add(s.Frames.Bad, "%s bad")
	frames.add(s.Frames.Recovered, "%s recovered")
	frames.add(s.Frames.Unreadable, "%s unreadable")
	p.Item("Frames", frames.span())
	p.Item("Quality", canvas.Plain.Sprintf("MOS %s, jitter %.1f ms (at most %.1f)", mosOf(s), s.Jitter.Mean, s.Jitter.Max))
	if r := s.RTCP; r != nil {
		p.Item("RTCP", canvas.Plain.Sprintf("the receiver reports %d lost and %.1f ms of jitter", r.Lost, r.Jitter))
	}
	p.Item("DTMF", canvas.Plain.Of(s.DTMF))
}

func describeModes(p *canvas.Page, s *report.Stream) {
	if len(s.Modes) == 0 {
		return
	}
	p.Heading("Time in each mode")
	rate := func(mode string) float64 {
		kbits, _ := strconv.ParseFloat(mode, 64) // a mode is named by its rate
		return kbits
	}
	for _, mode := range slices.SortedFunc(maps.Keys(s.Modes), func(a, b string) int { return cmp.Compare(rate(b), rate(a)) }) {
		share := float64(s.Modes[mode]) / float64(max(s.Frames.Speech, 1))
		p.Add(slices.Concat(canvas.Line{canvas.Plain.Sprintf("%-*s", labelWidth, mode)}, bar(share, 30),
			canvas.Line{canvas.Plain.Sprintf(" %3.0f%%  %.2f s", 100*share, float64(s.Modes[mode])*frameTime.Seconds())})...)
	}
}

func describeRFCIs(p *canvas.Page, s *report.Stream) {
	if len(s.RFCIs) == 0 {
		return
	}
	if s.RFCIsInferred {
		p.Heading("RFCI table, inferred from lengths: no Initialisation was captured")
	} else {
		p.Heading("RFCI table")
	}
	p.Add(canvas.Faint.Sprintf("%-*s%-16s%s", labelWidth, "RFCI", "Frame", "Sub-flow bits"))
	for _, r := range s.RFCIs {
		p.Add(canvas.Plain.Sprintf("%-*d%-16s%s", labelWidth, r.RFCI, r.Frame, joined(r.Sizes)))
	}
}

func outcomesText(s *report.Stream) string {
	o := &s.Outcomes
	return fmt.Sprintf("%s passed, %d failed, %d could not be judged, %d do not apply.",
		count(len(o.Passed), "rule"), len(o.Failed), len(o.Inconclusive), len(o.NotApplicable))
}

func describeOutcomes(p *canvas.Page, s *report.Stream) {
	p.Heading("Rules")
	p.Prose(canvas.Plain.Of(outcomesText(s)))
	p.Item("Failed", canvas.Strong.Of(joined(s.Outcomes.Failed)))
	for _, d := range s.Outcomes.Inconclusive {
		p.Item("Unjudged", canvas.Plain.Sprintf("%s: %s", d.Rule, d.Reason))
	}
	for _, d := range s.Outcomes.Partial {
		p.Item("In part", canvas.Plain.Sprintf("%s, unjudged %s: %s", d.Rule, count(d.Count, "time"), d.Reason))
	}
	p.Item("Passed", canvas.Plain.Of(joined(s.Outcomes.Passed)))
}
