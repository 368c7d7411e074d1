package tui

import (
	"cmp"
	"testing"

	"uplens/internal/report"
	"uplens/internal/view/browse"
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

func TestTheCourseOfTheMOS(t *testing.T) {
	s := &report.Stream{MOSCourse: []report.MOSPoint{{MOS: 4.4}, {MOS: 1}, {MOS: 2.5}, {MOS: 4.4}}}
	if got := mosCourse(s, false); got != "████████▁▁▁▁▁▁▁▁▄▄▄▄▄▄▄▄████████" {
		t.Errorf("drew %s", got)
	}
}
