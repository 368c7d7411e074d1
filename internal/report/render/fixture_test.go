package render

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

var checkFormats = []Format{Text, JSON, JUnit, HTML}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fixture is a report that uses every field, with wire as each text that packets or users choose.
func fixture(wire string) *report.Report {
	rnc, mgw, peer := netip.MustParseAddrPort("192.0.2.1:4000"), netip.MustParseAddrPort("192.0.2.2:5000"), netip.MustParseAddrPort("[2001:db8::3]:6000")
	message := report.Message{Frame: 1, Src: rnc, Dst: mgw, Protocol: "SIP", Label: wire}
	in := &report.Stream{
		ID: 1, Src: rnc, Dst: mgw, SSRC: new(report.SSRC(0x1234abcd)), PayloadType: new(uint8(96)),
		Format: dissect.IuUPAMR, Profile: dissect.ProfileIu, Call: new(report.CallID(1)), Reverse: 3,
		Packets: 320, Lost: 2, Frames: report.Frames{Speech: 300, SID: 20, Data: 1, Recovered: 1, Unreadable: 1}, Modes: map[string]uint64{"12.2": 300},
		Jitter: report.MeanMax{Mean: 0.4, Max: 1.9}, MOS: new(4.1), DTMF: "159#", Reaction: 80, FirstFrame: 2, LastFrame: 700, End: 7,
		RTCP:      &report.ReceiverReport{Reports: 2, Lost: 7, Jitter: 3, LostBefore: 2, LostAfter: 5},
		Detection: report.Detection{Basis: report.Detected, Evidence: wire, Profile: "it has Iu framing"},
		ModeSet:   "7", RFCIs: []report.RFC{{Sizes: []int{81, 103, 60}, Frame: "12.2"}}, RFCIsInferred: true, Control: []report.Message{message},
		Outcomes: report.Outcomes{
			Passed: []report.RuleID{"iuup.header-crc"}, Failed: []report.RuleID{"rtp.sequence-gap"}, NotApplicable: []report.RuleID{"mux.length"},
			Inconclusive: []report.Doubt{{Rule: "iuup.rfci-unknown", Reason: "no Initialisation was captured", Count: 1}},
			Partial:      []report.Doubt{{Rule: "iuup.header-crc", Reason: "snapped", Count: 4}},
		},
	}
	out := &report.Stream{
		ID: 2, Src: mgw, Dst: peer, Format: dissect.AMROA, Profile: dissect.ProfileRTP, Muxed: true, Packets: 254,
		Detection: report.Detection{Basis: report.Signalled},
		Outcomes:  report.Outcomes{Failed: []report.RuleID{"rtp.marker-missing", "amr.mode-jump", "amr.padding"}},
	}
	return &report.Report{
		Schema: report.Schema,
		Input: report.Input{
			Name: wire, Container: "pcap", Packets: 700, Duration: 7, Voice: 574, Signalling: 6, Dropped: 9,
			Skipped: map[string]uint64{"not voice": 120}, Notes: []string{wire},
		},
		Streams:  []*report.Stream{in, out},
		Calls:    []*report.Call{{ID: 1, Streams: []report.StreamID{1}, Name: wire, Protocols: []string{"SIP"}, Messages: []report.Message{message}}, {ID: 2}},
		Paths:    []*report.Path{},
		Gateways: []*report.Gateway{{Host: mgw.Addr(), In: 1, Out: 2, Frames: 320, Dropped: 66, Remarked: 254, MarkedBad: 254, Delay: report.MeanMax{Mean: 0.2, Max: 1}}},
		Findings: []*report.Finding{
			{Rule: "amr.padding", Severity: report.Error, Stream: &out.ID, Count: 1, Frames: []uint64{5}, Cause: report.CauseSender, Sender: mgw, Waived: wire},
			{Rule: "amr.mode-jump", Severity: report.Error, Stream: &out.ID, Count: 1, Cause: report.CauseSender, Sender: mgw, InBaseline: true},
			{
				Rule: "rtp.marker-missing", Severity: report.Error, Stream: &out.ID, Count: 2, Frames: []uint64{131, 672},
				Clause: "RFC 4867 §4.1", Expected: "marker 1", Seen: wire, Cause: report.CauseSender, Sender: mgw,
			},
			{Rule: "rtp.sequence-gap", Severity: report.Warning, Stream: &in.ID, Count: 150, Frames: []uint64{40}, Cause: report.CauseNetwork, Sender: rnc},
			{Rule: "capture.dropped", Severity: report.Info, Count: 9, Cause: report.CauseCapture},
		},
	}
}

func conclude(level gate.FailOn, results ...*gate.Result) *gate.Run {
	return gate.New(new(config.Config), nil).Conclude(results, level)
}

func single(r *report.Report) *gate.Run { return conclude(gate.OnWarning, &gate.Result{Report: r}) }

// batch has an input of each verdict but pass.
func batch(wire string) *gate.Run {
	run := conclude(gate.OnWarning, &gate.Result{Report: fixture(wire)}, gate.Unread(wire, errors.New(wire)),
		&gate.Result{Report: &report.Report{Schema: report.Schema}})
	run.Summary.UnusedWaivers = []gate.UnusedWaiver{{File: wire, Line: 3, Rule: "amr.length", Selector: ":4000", Reason: wire}}
	run.Summary.Gone = []gate.Fault{{Rule: "amr.length", Sender: netip.IPv6Loopback()}, {Rule: report.GateExpectation, Expected: wire}}
	return run
}

// trunk is n streams with the same fault. All but the last come from one address.
func trunk(n int) *report.Report {
	r, model := &report.Report{Schema: report.Schema}, fixture("text")
	for _, rule := range rules.All() {
		model.Streams[0].Outcomes.Passed = append(model.Streams[0].Outcomes.Passed, rule.ID)
	}
	for i := 1; i <= n; i++ {
		s, f := *model.Streams[0], *model.Findings[2]
		s.ID, s.Src = report.StreamID(i), netip.MustParseAddrPort(fmt.Sprintf("10.0.0.%d:%d", 1+i/n, i%65536))
		f.Stream, f.Sender = &s.ID, s.Src
		r.Streams, r.Findings = append(r.Streams, &s), append(r.Findings, &f)
	}
	return r
}

func check(t testing.TB, format Format, run *gate.Run, opts Options) string {
	t.Helper()
	var out strings.Builder
	if err := Check(&out, format, run, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// inOrder checks that the parts come one after another, whatever the spacing.
func inOrder(t *testing.T, text string, parts ...string) {
	t.Helper()
	rest := strings.Join(strings.Fields(text), " ")
	for _, part := range parts {
		var ok bool
		if _, rest, ok = strings.Cut(rest, part); !ok {
			t.Fatalf("%q is missing or out of order in:\n%s", part, text)
		}
	}
}
