package gate

import (
	"errors"
	"io"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/stored"
)

const marker report.RuleID = "rtp.marker-missing"

var (
	bsc = netip.MustParseAddrPort("10.0.0.1:4000")
	mgw = netip.MustParseAddrPort("10.0.0.2:5000")
)

// leg is a report on two streams, of which the first lost 1 packet in 100.
func leg(findings ...*report.Finding) *report.Report {
	shared := report.Outcomes{Passed: append(make([]report.RuleID, 0, 8), marker), NotApplicable: []report.RuleID{"gate.loss"}}
	return &report.Report{Findings: findings, Streams: []*report.Stream{
		{ID: 1, Src: bsc, Dst: mgw, PayloadType: new(uint8(112)), Format: dissect.AMRBE, Packets: 99, Lost: 1, Outcomes: shared},
		{ID: 2, Src: mgw, Dst: bsc, Format: dissect.AMRBE, Packets: 100, Jitter: report.MeanMax{Mean: 1, Max: 12}, Outcomes: shared},
	}}
}

func finding(rule report.RuleID, severity report.Severity, stream report.StreamID) *report.Finding {
	return &report.Finding{Rule: rule, Severity: severity, Stream: &stream, Count: 1, Sender: []netip.AddrPort{1: bsc, 2: mgw}[stream]}
}

func newGate(t *testing.T, yaml string, baseline *Baseline) *Gate {
	t.Helper()
	cfg, err := config.Parse("c.yaml", []byte("version: 1\n"+yaml))
	if err != nil {
		t.Fatal(err)
	}
	return New(cfg, baseline)
}

func conclude(g *Gate, level FailOn, reports ...*report.Report) Summary {
	var results []*Result
	for _, r := range reports {
		g.Apply(r)
		results = append(results, &Result{Report: r})
	}
	return g.Conclude(results, level).Summary
}

func TestFailOn(t *testing.T) {
	for level, want := range map[FailOn][]Verdict{OnError: {Pass, Pass, Fail}, OnWarning: {Pass, Fail, Fail}, Never: {Pass, Pass, Pass}} {
		for i, severity := range []report.Severity{report.Info, report.Warning, report.Error} {
			if got := conclude(newGate(t, "", nil), level, leg(finding(marker, severity, 1))).Verdict; got != want[i] {
				t.Errorf("%v under %s: %s, want %s", severity, level, got, want[i])
			}
		}
	}
}

func TestTheWorstVerdictOfARunWins(t *testing.T) {
	g := newGate(t, "", nil)
	results := []*Result{
		{Report: leg()}, {Report: new(report.Report)}, {Report: leg(finding(marker, report.Error, 1))}, Unread("x", errors.New("gone")),
	}
	for n, want := range []Verdict{NoVoice, Pass, NoVoice, Fail, Unreadable} {
		for range 2 {
			if got := g.Conclude(results[:n], OnWarning).Summary.Verdict; got != want {
				t.Errorf("%d results: %s, want %s", n, got, want)
			}
			slices.Reverse(results[:n])
		}
	}
}

func TestThresholds(t *testing.T) {
	for yaml, want := range map[string]Tally{
		"":                              {Verdict: Fail, Warnings: 1},
		"thresholds: {loss_percent: 1}": {Verdict: Pass, Infos: 1},
		"thresholds: {loss_percent: 0}": {Verdict: Fail, Errors: 1, Infos: 1},
		"thresholds: {jitter: 12ms}":    {Verdict: Fail, Warnings: 1},
		"thresholds: {jitter: 11.9ms}":  {Verdict: Fail, Errors: 1, Warnings: 1},
		"thresholds: {loss_percent: 1}\nseverities: {rtp.sequence-gap: error}": {Verdict: Fail, Errors: 1},
		"thresholds: {loss_percent: 0}\nseverities: {gate.loss: info}":         {Verdict: Pass, Infos: 2},
	} {
		want.Streams = 2
		if got := conclude(newGate(t, yaml, nil), OnWarning, leg(finding(report.SequenceGap, report.Warning, 1))).Tally; got != want {
			t.Errorf("%q: %+v, want %+v", yaml, got, want)
		}
	}
}

func TestAThresholdIsAnOutcomeOfEachStream(t *testing.T) {
	r, g := leg(finding(marker, report.Warning, 2)), newGate(t, "thresholds: {loss_percent: 0.5}", nil)
	g.Apply(r)
	if f := r.Findings[0]; f.Rule != "gate.loss" || f.Sender != bsc || f.Seen != "1%: 1 of 100 packets" {
		t.Errorf("first finding: %+v", f)
	}
	lossy, whole := r.Streams[0].Outcomes, r.Streams[1].Outcomes
	got := [][]report.RuleID{lossy.Passed, lossy.Failed, whole.Passed, whole.Failed, whole.NotApplicable}
	if want := [][]report.RuleID{{marker}, {"gate.loss"}, {marker, "gate.loss"}, nil, {}}; !reflect.DeepEqual(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestAWaiverCoversItsSenderAndNotThePeer(t *testing.T) {
	for selector, want := range map[string][2]string{
		"": {"r", "r"}, ", select: 10.0.0.1": {"r", ""}, ", select: ':5000'": {"", "r"}, ", select: pt=112": {"r", ""}, ", select: pt=0": {},
	} {
		a, b, other := finding(marker, report.Error, 1), finding(marker, report.Error, 2), finding(report.SequenceGap, report.Info, 1)
		sum := conclude(newGate(t, "waivers: [{rule: rtp.marker-missing, reason: r"+selector+"}]", nil), OnWarning, leg(a, b, other))
		if got := [2]string{a.Waived, b.Waived}; got != want || other.Waived != "" {
			t.Errorf("%q: waived %q and %q, want %q", selector, got, other.Waived, want)
		}
		if (sum.Verdict == Pass) != (selector == "") || (len(sum.UnusedWaivers) == 1) != (want == [2]string{}) {
			t.Errorf("%q: %+v", selector, sum)
		}
	}
}

func TestAWaiverIsUsedIfAnyCaptureOfTheRunUsesIt(t *testing.T) {
	g := newGate(t, "waivers:\n- {rule: rtp.marker-missing, reason: a}\n- {rule: gate.loss, reason: b}", nil)
	sum := conclude(g, OnWarning, leg(), leg(finding(marker, report.Error, 1)))
	if want := []UnusedWaiver{{"c.yaml", 4, "gate.loss", "", "b", ""}}; !slices.Equal(sum.UnusedWaivers, want) || sum.Waived != 1 {
		t.Fatalf("%+v", sum)
	}
}

func readBaseline(r io.Reader) (*Baseline, error) {
	reports, err := stored.Read(r)
	return newBaseline(reports), err
}

const earlier = `{"schema": 1, "later": {"key": []}, "streams": [{"id": 7, "src": "10.0.0.2:1"}], "findings": [
	{"rule": "rtp.marker-missing", "severity": "warning", "stream": 9, "sender": "10.0.0.1:6000", "frames": [1]},
	{"rule": "rtp.sequence-gap", "severity": "warning", "stream": 7},
	{"rule": "gate.expectation", "severity": "error", "stream": null, "expected": "at least 3 streams"}]}`

func TestBaselineMatchesByRuleAndSenderAddress(t *testing.T) {
	for _, text := range []string{earlier, `{"schema": 1, "reports": [{"schema": 1, "findings": []}, ` + earlier + `]}`} {
		b, err := readBaseline(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		g := newGate(t, "expect: [{at_least: 3}, {at_least: 4}]", b)
		r := leg(finding(marker, report.Warning, 1), finding(marker, report.Warning, 2))
		sum := conclude(g, OnWarning, r)
		var got []bool
		for _, f := range r.Findings {
			got = append(got, f.InBaseline)
		}
		if !slices.Equal(got, []bool{true, false, true, false}) || !slices.Equal(sum.Gone, []Fault{{Rule: report.SequenceGap, Sender: mgw.Addr()}}) {
			t.Errorf("in the baseline: %v; gone: %v", got, sum.Gone)
		}
		worse := finding(marker, report.Error, 1)
		if g.Grade(worse, nil); worse.InBaseline {
			t.Error("a warning in the baseline excuses an error")
		}
	}
}

var badBaselines = map[string]string{
	"": "empty or cut short", earlier[:150]: "cut short", "[]": `expected "{"`, "{}": "lacks", `{"schema": 1}`: "lacks",
	`{"schema": 2}`: "it has schema 2", "call.pcap: 3 packets": "invalid character", earlier + earlier: "more follows",
	`{"schema": 1, "findings": [{"rule": "a.b"}]}`:       "a finding lacks",
	`{"schema": 1, "findings": [{"severity": "grave"}]}`: "unknown severity",
}

func TestABadBaselineIsRefused(t *testing.T) {
	for text, want := range badBaselines {
		if _, err := readBaseline(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", text, err, want)
		}
	}
}

func FuzzBaseline(f *testing.F) {
	f.Add(earlier)
	for text := range badBaselines {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if b, err := readBaseline(strings.NewReader(text)); err == nil && len(b.gone()) > strings.Count(text, "{") {
			t.Fatal("more faults than findings")
		}
	})
}
