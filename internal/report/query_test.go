package report

import (
	"testing"
	"time"

	"uplens/internal/input/capture"
)

func TestMomentInACaptureOverMidnight(t *testing.T) {
	in := &Input{Start: capture.Time(time.Date(2025, 3, 3, 23, 59, 0, 0, time.UTC).UnixNano()), Duration: 120}
	for text, want := range map[string]Seconds{
		"12.5": 12.5, "90s": 90, "0": 0, "23:59:30.5": 30.5, "00:00": 60, "23:58": -60, "0:05": 360, "01:00:10+01:00": 70,
		"2025-03-04T01:00:00+01:00": 60, "2025-03-03 23:59:10": 10,
	} {
		m, err := ParseMoment(text)
		if got := m.In(in); err != nil || got != want || m.IsZero() {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "NaN", "inf", "25:00", "noon"} {
		if _, err := ParseMoment(text); err == nil {
			t.Errorf("%q was taken for a time", text)
		}
	}
}

func TestHasParty(t *testing.T) {
	c := &Call{Name: "A1b2@host", From: "12025550107", To: "+1-303-555-0199", IMSI: "262420123456789", Aliases: []string{"sip:bob@example.org"}}
	for text, want := range map[string]bool{
		"+1 (202) 555-0107": true, "3035550199": true, "2624201": true, "a1B2": true, "BOB@": true, "5550108": false, "alice": false, "()": false,
	} {
		if got := c.HasParty(text); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}
