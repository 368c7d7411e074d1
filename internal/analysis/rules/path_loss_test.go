package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func lostAtSecondHop(r record) []sighting {
	if r.forth && r.within(2000*ms, 3000*ms) {
		return r.hops(3, 1, 2)
	}
	return r.hops(3)
}

func TestLossBetweenTwoHopsNamesTheirNode(t *testing.T) {
	c := eightSeconds(synth.Leg{})
	r := observe(t, c, lostAtSecondHop)
	if f := findingOf(r, "path.loss"); f.Count != 1 || f.Sender != node(2) || f.Impact != report.Silence || f.Extent != 1000 {
		t.Errorf("%+v", f)
	}
	s, want := forthOf(r, c), []report.Place{
		{Name: "GTP-U 203.0.113.1 -> 203.0.113.2 TEID 0x2", Packets: 400, DSCP: 46},
		{Name: "GTP-U 203.0.113.2 -> 203.0.113.3 TEID 0x3", Packets: 350, Missed: 50, Lost: 50, Delay: 2, DSCP: 46},
		{Name: "GTP-U 203.0.113.3 -> 203.0.113.4 TEID 0x4", Packets: 350, Missed: 50, Delay: 4, DSCP: 46},
	}
	if !slices.Equal(s.Places, want) || *s.MOS > 3.5 || s.LongestGap != 1000 {
		t.Errorf("MOS %v, longest gap %v, places %+v", *s.MOS, s.LongestGap, s.Places)
	}
}

func TestPathLossIsNotTheCapturesLoss(t *testing.T) {
	// during gives what is seen of each direction for a while, in place of two hops.
	during := func(from, to time.Duration, forth, back func(record) []sighting) func(record) []sighting {
		return func(r record) []sighting {
			switch {
			case !r.within(from, to):
				return r.hops(2)
			case r.forth:
				return forth(r)
			}
			return back(r)
		}
	}
	without := func(hops ...byte) func(record) []sighting {
		return func(r record) []sighting { return r.hops(2, hops...) }
	}
	tapped := func(second func(record) sighting) func(record) []sighting {
		return func(r record) []sighting {
			if r.forth && r.within(2000*ms, 2100*ms) {
				return []sighting{r.routed(0, 300*ms)}
			}
			return []sighting{r.routed(0, 300*ms), second(r)}
		}
	}
	for name, test := range map[string]struct {
		places func(record) []sighting
		want   report.Severity
	}{
		"nothing is lost":              {without(), none},
		"one packet":                   {during(2000*ms, 2020*ms, without(1), without()), warning},
		"the link fails both ways":     {during(2000*ms, 3000*ms, without(1), without(1)), warning},
		"the tap fails":                {during(2000*ms, 3000*ms, without(1), without(0)), none},
		"the first place misses them":  {during(2000*ms, 3000*ms, without(0), without()), none},
		"the node stops for good":      {during(4000*ms, time.Hour, without(1), without()), warning},
		"the tap stops for good":       {during(4000*ms, time.Hour, without(1), without(0, 1)), none},
		"the tap begins late":          {during(0, 3000*ms, without(1), without(0)), none},
		"the capture ends on the way":  {during(7900*ms, time.Hour, without(1), without()), none},
		"a router, under skewed taps":  {tapped(func(r record) sighting { return r.routed(1, 0) }), warning},
		"a mirror of the same link":    {tapped(func(r record) sighting { return r.mirrored(301 * ms) }), none},
		"a handover, and back again":   {during(2000*ms, 4000*ms, func(r record) []sighting { return append(r.hops(2, 1), r.tunnel(2, 9, 46, ms)) }, without()), none},
		"held up for longer than 2 s":  {during(2000*ms, 2200*ms, func(r record) []sighting { return append(r.hops(2, 1), r.tunnel(2, 3, 46, 2900*ms)) }, without()), none},
		"a hole opens between the two": {during(2000*ms, 2100*ms, func(r record) []sighting { return r.hops(2, 1)[:max(1-(r.at-2000*ms)/(20*ms), 0)] }, without()), none},
	} {
		if f := findingOf(observe(t, eightSeconds(synth.Leg{}), test.places), "path.loss"); f.Severity != test.want {
			t.Errorf("%s: %+v", name, f)
		}
	}
	if f := findingOf(observe(t, eightSeconds(synth.Leg{RTCP: true}), lostAtSecondHop), "path.loss"); f.Count != 0 {
		t.Errorf("the receiver got them: %+v", f)
	}
}
