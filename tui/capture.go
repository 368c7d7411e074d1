package tui

import (
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

// describeCapture adds what there is to say beyond the streams.
func (u *ui) describeCapture(p *canvas.Page) {
	const mostGateways = 4
	in := &u.report.Input
	if u.state.Err != nil {
		p.Item("Error", canvas.Grave.Of(u.state.Err.Error()))
	}
	held := words.NonZero(nil, words.Grouped(in.Voice), "%v voice")
	held = words.NonZero(held, words.Grouped(in.Signalling), "%v signalling")
	held = append(held, words.ByCount[words.Grouped](in.Skipped, "%v skipped (%s)")...)
	p.Item("Packets", canvas.Plain.Of(words.Join(held)))
	if in.Dropped > 0 {
		p.Item("Dropped", canvas.Wary.Of(count(in.Dropped, "packet")+" by the kernel or the capturing tool, not by a sender"))
	}
	for _, g := range u.report.Gateways[:min(len(u.report.Gateways), mostGateways)] {
		p.Item("Gateway", u.gatewayText(g))
	}
	for _, note := range in.Notes {
		p.Item("Note", canvas.Plain.Of(note))
	}
	if n := u.state.Unindexed; n > 0 {
		p.Item("Note", canvas.Plain.Of(grouped(n)+" later breaches are counted, but not marked on their packets."))
	}
}

// drawNoVoice says what the capture does hold, and what to try.
func (o *overview) drawNoVoice(c canvas.Canvas) {
	title := "No voice stream"
	if !o.state.Done {
		title = "No voice stream yet"
	}
	c = c.Pane(true, title)
	p := canvas.NewPage(c, labelWidth)
	o.describeCapture(p)
	for _, f := range o.report.Findings {
		p.Item("Finding", severityOf(f), canvas.Plain.Sprintf(" %s: %s", f.Rule, f.Seen))
	}
	switch {
	case o.live():
		p.Gap()
		p.Prose(canvas.Plain.Of("Listening. A stream appears within three seconds of its first packet."))
	case !o.state.Done:
		p.Gap()
		p.Prose(canvas.Plain.Of("Reading…"))
	default:
		p.Heading("What to try")
		for _, text := range words.Advice(o.report, "6 shows the calls that were signalled, and Enter the packets.", "Enter shows the packets.") {
			p.Prose(canvas.Plain.Of(text))
		}
	}
	o.about.Draw(c, p.Lines)
}
