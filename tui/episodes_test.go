package tui

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

func TestEpisodesAreDrawnOverTheirTime(t *testing.T) {
	s := &report.Stream{Heard: []report.Episode{
		{Kind: report.Dropout, Start: 0.02, Length: 80}, {Kind: report.LateFrames, Start: 0.12, Length: 40}, {Kind: report.Dropout, Start: 0.2, Length: 9000},
	}}
	l := lane{s, new(browse.Lane)}
	for _, slot := range []report.Seconds{0, 0.02, 0.1, 0.12, 0.14, 0.16} {
		l.Cells = append(l.Cells, browse.Cell{Time: slot.Duration(), Duration: frameTime, Kind: browse.Speech})
	}
	for want, a := range map[string]axis{"■■!!!■LL■ !!": {0, frameTime, 12}, "!■L": {4 * frameTime, frameTime, 3}, "!L!": {0, 4 * frameTime, 3}} {
		var drawn []rune
		for _, slot := range l.slots(a) {
			drawn = append(drawn, cmp.Or(slot.frame.glyph, ' '))
		}
		if string(drawn) != want {
			t.Errorf("on %v drew %q, want %q", a, string(drawn), want)
		}
	}
	if _, end := extent([]lane{l}); end.Seconds() != 9.2 {
		t.Errorf("the lane ends at %v, not with its last dropout", end)
	}
}

func TestADropoutAndAStallAreNoBlanks(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: synth.Talk(7, 300), Back: synth.Talk(7, 300)})
	c.AB.Omit(c.AB.Where(func(p *synth.Packet) bool { return p.Slot >= 50 && p.Slot < 150 })...)
	until := c.BA.At(200).Time + 600*time.Millisecond
	for _, p := range c.BA.Where(func(p *synth.Packet) bool { return p.Slot >= 200 }) {
		p.Time = max(p.Time, until)
	}
	u := setup{verdict: true}.open(t, c.Source()).sees("1 silent, 1 damaged", "silent from 09:00:01.1 for 2.0 s", "media.dropout")
	u.press("3").sees("›Stream 1", "█!!!!!!!!!!!!!!!!!!!!", "Stream 2", "█LLLLLL", "L█", "L late ! dropout", "!reading")
	u.press("l l l").sees("nothing arrived", "dropout from 09:00:01.1 for 2.0 s")
	u.press("7").sees("loss 0, gap 2.0 s").press("5").sees("longest gap 2.0 s, 0 late frames", "MOS ▁", "█ lowest 1.0", "Heard dropout")
	u.press("r").sees("Stream 2", "late frames", "Heard late from 09:00:04.1", "! 0 late frames")
}

func TestTheCourseOfTheMOS(t *testing.T) {
	s := &report.Stream{End: 7.99, MOSCourse: []report.MOSPoint{{MOS: 4.4}, {Start: 1, MOS: 1}, {Start: 5, MOS: 2.5}, {Start: 7, MOS: 4.4}}}
	if got := mosCourse(s, false); got != "████▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▄▄▄▄▄▄▄▄████" {
		t.Errorf("drew %s", got)
	}
}

func TestThePlacesOfAStream(t *testing.T) {
	p := canvas.NewPage(canvas.Canvas{W: 120}, labelWidth)
	describePlaces(p, &report.Stream{Places: []report.Place{
		{Name: "eth0", Packets: 400, DSCP: 46}, {Name: "eth1", Packets: 350, Missed: 50, Lost: 50, Delay: 2},
	}})
	var text strings.Builder
	for _, span := range slices.Concat(p.Lines...) {
		text.WriteString(span.Text)
	}
	if got := squeezed(text.String()); got != "Seen at eth0: 400 packets, DSCP 46 eth1: 350 packets, 50 lost on the way here, +2.0 ms, DSCP 0" {
		t.Errorf("wrote %q", got)
	}
}
