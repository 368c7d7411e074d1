package tui

import (
	"cmp"
	"maps"
	"slices"

	"uplens/tui/internal/canvas"
)

// describeCapture adds what there is to say beyond the streams.
func (u *ui) describeCapture(p *canvas.Page) {
	const mostGateways = 4
	in := &u.report.Input
	if u.state.Err != nil {
		p.Item("Error", canvas.Grave.Of(u.state.Err.Error()))
	}
	var held phrases
	held.add(in.Voice, "%s voice")
	held.add(in.Signalling, "%s signalling")
	for _, why := range slices.SortedFunc(maps.Keys(in.Skipped), func(a, b string) int {
		return cmp.Or(cmp.Compare(in.Skipped[b], in.Skipped[a]), cmp.Compare(a, b))
	}) {
		held = append(held, grouped(in.Skipped[why])+" skipped ("+why+")")
	}
	p.Item("Packets", held.span())
	if in.Dropped > 0 {
		p.Item("Dropped", canvas.Wary.Of(count(in.Dropped, "packet")+" by the kernel or the capturing tool, not by a sender"))
	}
	for _, g := range u.report.Gateways[:min(len(u.report.Gateways), mostGateways)] {
		p.Item("Gateway", gatewayText(g))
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
	advise := func(advice ...string) {
		p.Heading("What to try")
		for _, text := range advice {
			p.Prose(canvas.Plain.Of(text))
		}
	}
	switch in := &o.report.Input; {
	case o.live():
		p.Gap()
		p.Prose(canvas.Plain.Of("Listening. A stream appears within three seconds of its first packet."))
	case !o.state.Done:
		p.Gap()
		p.Prose(canvas.Plain.Of("Reading…"))
	case in.Packets == 0:
		advise("The capture has no packets. Check the interface and the capture filter, and that a call was up.")
	case in.Signalling > 0:
		advise("There is signalling but no media, which may take another path. Capture where it passes, and let all UDP through.",
			"6 shows the calls that were signalled, and Enter the packets.")
	default:
		advise("Capture while a call is up, and let all UDP through. Encrypted tunnels cannot be read: capture inside them.",
			"If this is RTP too short or too damaged to recognise, name its format and port, as in --decode-as amr-be@:4000.",
			"Enter shows the packets.")
	}
	o.about.Draw(c, p.Lines)
}
