package monitor

import (
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

func TestRecordsMetricsAndEvidenceTellOfTheOrigin(t *testing.T) {
	script := synth.Talk(7, 300)
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Script: script, Back: script, Signalling: synth.SIP}, synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP})
	for _, p := range slices.Concat(c.AB.From(150)[:10], c.BC.From(150)[:10]) {
		p.Lost = true
	}
	cfg, err := config.Parse("c.yaml", []byte("version: 1\nthresholds: {transit: 1us, longest_gap: 100ms}\nseverities: {gate.transit: info}"))
	must(t, err)
	dir := t.TempDir()
	m, records := recordsOf(t, Options{Config: cfg, MaxPeers: 8, Evidence: evidenceIn(dir)}, c)
	var gaps []*record.Finding
	var summary []string
	for _, r := range records {
		if r.Call != nil {
			summary = append(summary, r.Call.Summary...)
		} else if r.Finding != nil && r.Finding.Rule == report.SequenceGap {
			gaps = append(gaps, r.Finding)
		}
	}
	if len(gaps) != 2 {
		t.Fatalf("%d records of the gap, want one for each hop", len(gaps))
	}
	own, passed := gaps[0], gaps[1]
	if own.InheritedFrom != nil || !own.Impact.Heard() || !own.Time.Equal(synth.Epoch.Add(c.AB.At(160).Time)) {
		t.Errorf("the first hop has %+v", own)
	}
	if passed.InheritedFrom == nil || *passed.InheritedFrom != *own.Stream || passed.Severity != report.Info {
		t.Errorf("the second hop has %+v", passed)
	}
	if !strings.Contains(strings.Join(summary, "\n"), "clear") || len(summary) < 2 || len(m.ended) != 0 {
		t.Errorf("the summaries are %q, and %d streams are still kept", summary, len(m.ended))
	}
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("%d evidence files, want 1", len(files))
	}
	wantMetrics(t, m, `breaches_total{rule="rtp.sequence-gap"} 1`, `peer_impacts_total{impact="damage",peer="192.0.2.1"} 2`,
		`findings_total{rule="gate.transit",severity="info"} 2`, `findings_total{rule="gate.gap",severity="error"} 1`,
		`stream_late_ratio_bucket{profile="rtp",le="0"} 4`,
		`stream_longest_gap_seconds_bucket{profile="rtp",le="0.1"} 2`, `stream_longest_gap_seconds_bucket{profile="rtp",le="0.2"} 4`)
}

func TestACallWhoseStreamIsForgottenGetsNoSummary(t *testing.T) {
	ended := endedStreams{}
	for id := range report.StreamID(maxEnded + 1) {
		ended.keep(&report.Stream{ID: id + 1, Call: new(report.CallID(1))}, nil, nil)
	}
	c := &report.Call{ID: 1, Streams: []report.StreamID{1, maxEnded}}
	if ended.summarise(c, report.Input{}); c.Summary != nil || len(ended) != maxEnded/2 {
		t.Errorf("summary %q, and %d streams kept", c.Summary, len(ended))
	}
}

func TestACallsSummaryTakesInTheThresholds(t *testing.T) {
	script := synth.Talk(7, 300)
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: script, Back: script, Signalling: synth.SIP})
	cfg, err := config.Parse("c.yaml", []byte("version: 1\nthresholds: {mos: 4.45}"))
	must(t, err)
	checked, err := engine.Run(t.Context(), c.Source(), engine.Options{})
	must(t, err)
	gate.New(cfg, nil).Apply(checked)
	want := checked.Calls[0].Summary
	_, records := recordsOf(t, Options{Config: cfg}, c)
	got := records[slices.IndexFunc(records, func(r record.Record) bool { return r.Call != nil })].Call.Summary
	if !slices.Equal(got, want) || !strings.Contains(want[0], "over a configured limit") {
		t.Errorf("got %q, and a check gives %q", got, want)
	}
}

func TestMediaThatGoesOnFromAWrongEndpointIsNotCalledSilent(t *testing.T) {
	const rule = "call.wrong-endpoint"
	stream := func(id report.StreamID, src, dst string) *report.Stream {
		return &report.Stream{
			ID: id, Src: netip.MustParseAddrPort(src), Dst: netip.MustParseAddrPort(dst), Call: new(report.CallID(1)),
			Format: dissect.AMRBE, Packets: 500, Frames: report.Frames{Speech: 500}, End: 10,
		}
	}
	astray, onward := stream(1, "192.0.2.1:4000", "192.0.2.2:4000"), stream(2, "192.0.2.2:4000", "192.0.2.3:4000")
	onward.Outcomes.Passed = []report.RuleID{rule}
	ended, c := endedStreams{}, &report.Call{ID: 1, Streams: []report.StreamID{1, 2}}
	ended.keep(astray, []*report.Finding{{Rule: rule, Severity: report.Warning, Stream: &astray.ID, Sender: astray.Src, Impact: report.Silence, Extent: 10000}}, nil)
	ended.keep(onward, nil, nil)
	ended.summarise(c, report.Input{})
	if want := "192.0.2.1:4000 -> 192.0.2.2:4000: clear, if the receiver tolerates call.wrong-endpoint from 192.0.2.1."; !slices.Contains(c.Summary, want) {
		t.Errorf("got %q, want %q", c.Summary, want)
	}
}
