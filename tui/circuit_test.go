package tui

import (
	"slices"
	"strings"
	"testing"

	"uplens/internal/dev/tdmtest"
)

func TestEveryViewSpellsTimeslots(t *testing.T) {
	u := setup{w: 80, h: 24}.open(t, tdmtest.Source(t, slices.Delete(tdmtest.TwoCalls(1), 205, 208), tdmtest.MPLS))
	for _, view := range strings.Fields("v 1 2 3 4 5 7 8") {
		if screen := u.press(view).sees("mpls:1000").picture().String(); strings.Contains(screen, "100::") {
			t.Errorf("view %s shows a reserved address:\n%s", view, screen)
		}
	}
	u.press("7 ]").sees("mpls:1000/ts17", "3 ms of speech damaged").press("Enter")
	u.press("1").find("ts17").until("only that timeslot", func(p picture) bool {
		return strings.Contains(p.String(), "ts17") && !strings.Contains(p.String(), "ts1 ")
	})
}
