package tui

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

// rung is a message, or the start or the stop of a stream.
type rung struct {
	report.Message
	stream *report.Stream // of media
	tone   canvas.Tone
}

func appendMessages(rungs []rung, messages []report.Message) []rung {
	for _, m := range messages {
		m.Label = m.Text()
		rungs = append(rungs, rung{Message: m})
	}
	return rungs
}

// ladder draws rungs between the hosts that they pass between.
type ladder struct {
	list  canvas.List
	rungs []rung
	hosts []netip.Addr
}

func (l *ladder) set(rungs []rung) {
	slices.SortStableFunc(rungs, func(a, b rung) int { return cmp.Compare(a.Frame, b.Frame) })
	l.rungs, l.hosts, l.list.At = rungs, nil, max(min(l.list.At, len(rungs)-1), 0)
	for _, r := range rungs {
		for _, host := range []netip.Addr{r.Src.Addr(), r.Dst.Addr()} {
			if !slices.Contains(l.hosts, host) {
				l.hosts = append(l.hosts, host)
			}
		}
	}
}

func (l *ladder) frame() uint64 { return l.rungs[l.list.At].Frame }

func (l *ladder) keys() []binding {
	if len(l.rungs) == 0 {
		return nil
	}
	return append(moves(&l.list), bind("Enter", "packet", "the packet of this message", l.list.Opened))
}

// draw puts the hosts above the rungs, and beneath them the selected one in full.
func (l *ladder) draw(c canvas.Canvas, of *report.Report, focused bool) {
	const margin, widest = 10, 56
	if len(l.rungs) == 0 {
		return
	}
	head, body := c.Inset().Row(0), c.Sub(0, 1, c.W, min(c.H-2, len(l.rungs)))
	gap := max(min((head.W-margin-1)/max(len(l.hosts)-1, 1), widest), 1)
	place := func(host netip.Addr) int { return margin + gap*slices.Index(l.hosts, host) }
	head.Text(4, 0, canvas.Faint, "Time")
	free := margin
	for i, host := range l.hosts {
		name := of.Names.ShortHost(host)
		if room := max((head.W-margin)/len(l.hosts)-1, 2); len([]rune(name)) > room {
			name = "…" + string([]rune(name)[len([]rune(name))-room+1:])
		}
		x := min(place(host)-canvas.Width(name)/2, head.W-(len(l.hosts)-i)*(canvas.Width(name)+1)+1)
		free = head.Text(max(x, free), 0, canvas.Strong, name) + 1
	}
	l.list.Draw(body, len(l.rungs), focused, func(c canvas.Canvas, i int) {
		r := &l.rungs[i]
		c.Text(0, 0, canvas.Faint, fmt.Sprintf("%8.3f", r.Time))
		for _, host := range l.hosts {
			c.Put(place(host), 0, canvas.Faint, '│')
		}
		r.draw(c, place(r.Src.Addr()), place(r.Dst.Addr()))
	})
	r := &l.rungs[l.list.At]
	c.Inset().Line(0, body.H+1, canvas.Faint.Sprintf("Frame %d  %s  %s  %d → %d  ", r.Frame, words.TimeOfDay(of.Input.TimeAt(r.Time)), r.Protocol, r.Src.Port(), r.Dst.Port()), canvas.Plain.Of(r.Label))
}

// draw puts the label on the arrow, or beside it where there is more room.
func (r *rung) draw(c canvas.Canvas, from, to int) {
	if from == to {
		text := fmt.Sprintf(" %d → %d %s ", r.Src.Port(), r.Dst.Port(), r.Label)
		c.Text(max(min(from+1, c.W-canvas.Width(text)), 9), 0, r.tone, text)
		return
	}
	left, right, shaft := min(from, to), max(from, to), '─'
	if r.stream != nil {
		shaft = '═'
	}
	c.Repeat(left+1, 0, right-left-1, canvas.Accent, shaft)
	if to > from {
		c.Put(right-1, 0, canvas.Accent, '►')
	} else {
		c.Put(left+1, 0, canvas.Accent, '◄')
	}
	label, on := " "+r.Label+" ", c.Sub(left+2, 0, right-left-3, 1)
	if beside := c.Sub(right+1, 0, c.W, 1); canvas.Width(label) > on.W && beside.W > on.W {
		beside.Text(0, 0, r.tone, label)
	} else {
		on.Text(max(on.W-canvas.Width(label), 0)/2, 0, r.tone, label)
	}
}
