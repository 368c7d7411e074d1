package gate

import (
	"testing"
	"time"

	"uplens/internal/report"
)

// lossy is a capture in which one stream lost so many of 1000 packets.
func lossy(name string, lost uint64) *report.Report {
	f := finding(report.SequenceGap, report.Warning, 1)
	r := leg(f)
	r.Input.Name, f.Count, r.Streams[0].Lost, r.Streams[0].Packets = name, lost, lost, 1000-lost
	return r
}

func TestABaselineDoesNotExcuseAFaultThatHasGrown(t *testing.T) {
	for _, yaml := range []string{"", "thresholds: {loss_percent: 1}"} {
		before := lossy("a", 30)
		newGate(t, yaml, nil).Apply(before)
		for lost, want := range map[uint64]Verdict{15: Pass, 30: Pass, 48: Pass, 250: Fail} {
			r := lossy("b", lost)
			got := conclude(newGate(t, yaml, newBaseline([]*report.Report{before})), OnWarning, r).Verdict
			if got != want || (r.Findings[0].Grown != "") != (want == Fail) {
				t.Errorf("%q, %d lost: %s, want %s; grown: %q", yaml, lost, got, want, r.Findings[0].Grown)
			}
		}
	}
}

func TestTheWorstCaptureOfABaselineStillPasses(t *testing.T) {
	all := []*report.Report{lossy("worst", 250)}
	for range 500 {
		all = append(all, lossy("usual", 10))
	}
	for name, want := range map[string]Verdict{"worst": Pass, "usual": Fail} {
		if got := conclude(newGate(t, "", newBaseline(all)), OnWarning, lossy(name, 250)).Verdict; got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}

func TestAWaiverExpires(t *testing.T) {
	for day, want := range map[string]Verdict{"2020-02-29": Fail, "9999-01-01": Pass} {
		g := newGate(t, "waivers: [{rule: rtp.marker-missing, reason: r, expires: "+day+"}]", nil)
		sum := conclude(g, OnWarning, leg(finding(marker, report.Error, 1)))
		if sum.Verdict != want || want == Fail && sum.UnusedWaivers[0].Expired != day {
			t.Errorf("%s: %+v", day, sum)
		}
		w := g.cfg.Waivers[0]
		if midnight := w.Expires.Add(24 * time.Hour); w.Expired(midnight.Add(-time.Second)) || !w.Expired(midnight) {
			t.Errorf("%s is not the last day", day)
		}
	}
}
