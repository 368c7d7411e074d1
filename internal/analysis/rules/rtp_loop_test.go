package rules_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestALoop(t *testing.T) {
	const ms = time.Millisecond
	for name, test := range map[string]struct {
		to     string
		copies int
		apart  time.Duration
		want   uint64
	}{
		"eight times":        {"192.0.2.1:200", 7, ms, 10},
		"thirty times":       {"192.0.2.1:200", 29, ms / 2, 10},
		"seven times":        {"192.0.2.1:200", 6, ms, 0},
		"10 ms apart":        {"192.0.2.1:200", 7, 10 * ms, 10},
		"a stuck sender":     {"192.0.2.1:200", 7, 11 * ms, 0},
		"to another address": {"192.0.2.2:200", 7, ms, 0},
	} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(100), OneWay: true, A: netip.MustParseAddrPort("192.0.2.1:100"), B: netip.MustParseAddrPort(test.to)})
		for _, p := range c.AB.From(50)[:10] {
			for i := range test.copies {
				c.Repeat(p, time.Duration(i+1)*test.apart)
			}
		}
		var count uint64
		found := checktest.Run(t, c, "").Findings
		if i := slices.IndexFunc(found, func(f *report.Finding) bool { return f.Rule == "rtp.loop" }); i >= 0 {
			count = found[i].Count
		}
		if count != test.want {
			t.Errorf("%s: %d packets loop, want %d", name, count, test.want)
		}
	}
}
