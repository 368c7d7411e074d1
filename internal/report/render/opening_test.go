package render

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
	"uplens/internal/report/series"
)

// explained gives the reports of a run their paths. The first has a dropout, after what its input is named.
func explained(run *gate.Run) *gate.Run {
	r := run.Results[0].Report
	s := r.Streams[1]
	s.Heard = []report.Episode{{Kind: report.Dropout, Frame: 9, Start: 2, Length: 4000, After: r.Input.Name}}
	r.Findings = append(r.Findings, &report.Finding{
		Rule: "media.dropout", Severity: report.Warning, Impact: report.Silence, Extent: 4000, Stream: &s.ID, Sender: s.Src,
		Cause: report.CauseSender, Count: 1, Frames: []uint64{9}, Start: 2, Time: r.Input.TimeAt(2),
	})
	s.Frames.Speech = s.Packets
	report.SortFindings(r.Findings)
	diagnosis.Explain(r)
	return run
}

func TestEveryFormOpensWithWhatWasHeard(t *testing.T) {
	const sentence = "[2001:db8::3]:6000: silent from 00:00:02.0 for 4.0 s, just after a digit. It starts at 192.0.2.2, whose input went on"
	run := explained(single(fixture("a digit")))
	inOrder(t, check(t, Text, run, Options{}), "Call 1 (a digit)", sentence, "warning media.dropout", "when 00:00:02.0 UTC", "error rtp.marker-missing",
		"heard Usually nothing", "usually A gateway")
	inOrder(t, check(t, JUnit, run, Options{}), `name="what was heard"><system-out>`, sentence, "warning media.dropout", `name="readable"`)
	inOrder(t, check(t, HTML, run, Options{}), sentence, `"node"><b>192.0.2.1`, "iuup-amr, stream 1", "2 lost (0.6%)", "rtp.sequence-gap",
		`"node origin"><b>192.0.2.2`, "delay 0.2 ms", "amr-oa, stream 2", "media.dropout", `"node"><b>2001:db8::3`, "Causes")
	inOrder(t, listing(t, Calls, Text, run.Results[0].Report), sentence, "HEARD", "silent")
	inOrder(t, listing(t, Calls, CSV, run.Results[0].Report), "heard,summary", "silent,", sentence)
}

// crowd is a call from each of the hosts. Host 1 is sound, and the others lose packets.
func crowd(hosts ...byte) *report.Report {
	r := new(report.Report)
	for i, host := range hosts {
		s := &report.Stream{
			ID: report.StreamID(i + 1), Call: new(report.CallID(i + 1)), Format: dissect.AMRBE, Packets: 100, Frames: report.Frames{Speech: 100}, MOS: new(4.3),
			Src: netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, 0, host}), uint16(i)), Dst: netip.MustParseAddrPort("10.0.1.1:4"),
		}
		r.Streams, r.Calls = append(r.Streams, s), append(r.Calls, &report.Call{ID: *s.Call, Streams: []report.StreamID{s.ID}})
		if host > 1 {
			r.Findings = append(r.Findings, &report.Finding{
				Rule: report.SequenceGap, Severity: report.Warning, Impact: report.Damage, Extent: 20, Count: 1, Stream: &s.ID, Sender: s.Src,
			})
		}
	}
	diagnosis.Explain(r)
	return r
}

func TestOneNodesCallsDoNotHideAnothers(t *testing.T) {
	run := single(crowd(1, 2, 2, 2, 2, 3, 4, 5, 6))
	text := check(t, Text, run, Options{})
	inOrder(t, text, "Call 2,", "also the worst fault of 3 more calls", "Call 6,", "Call 7,", "Of 9 directions: 8 damaged, 1 clear with MOS 4.3.",
		"4 times from 10.0.0.2, in 4 streams of 4 calls", "also from 10.0.0.5 (1 time), 10.0.0.6 (1 time)")
	if strings.Count(text, "\nCall ") != 3 || strings.Count(text, "\nwarning ") != 3 || strings.Count(text, "  usually ") != 1 {
		t.Error(text)
	}
	if all := check(t, Text, run, Options{Verbose: true}); strings.Count(all, "\nCall ") != 9 || strings.Count(all, "\n  count ") != 8 {
		t.Error(all)
	}
}

func TestManyHealthyCallsGetOneLine(t *testing.T) {
	text := check(t, Text, single(crowd(1, 1, 1, 1)), Options{})
	inOrder(t, text, "4 calls Of 4 directions: 4 clear with MOS 4.3. Nodes", "10.0.0.1 4 0% 0% 4.3 none", "Streams")
}

func TestTheOpeningFollowsTheGate(t *testing.T) {
	r := crowd(2)
	gate.New(&config.Config{Severities: map[report.RuleID]report.Severity{report.SequenceGap: report.Info}}, nil).Apply(r)
	inOrder(t, check(t, Text, single(r), Options{}), "clear, MOS 4.3.", "info rtp.sequence-gap", "PASS")
}

func TestAnInheritedFaultIsALineOfItsCause(t *testing.T) {
	r := crowd(2, 3)
	r.Findings[1].Severity, r.Findings[1].InheritedFrom = report.Info, &r.Streams[0].ID
	text := check(t, Text, single(r), Options{})
	if inOrder(t, text, "warning rtp.sequence-gap", "passed on by 10.0.0.3 in stream 2"); strings.Contains(text, "info rtp") {
		t.Error(text)
	}
}

func TestAnOriginBetweenNodesIsMarkedOnItsHop(t *testing.T) {
	r := crowd(2)
	r.Findings[0].Rule, r.Findings[0].Sender = "path.loss", netip.MustParseAddrPort("10.9.9.9:0")
	diagnosis.Explain(r)
	inOrder(t, check(t, HTML, single(r), Options{}), `"node"><b>10.0.0.2`, "path.loss", "origin: 10.9.9.9", `"node"><b>10.0.1.1`)
}

func TestAPlotDrawsADropoutAndTheMOS(t *testing.T) {
	s := &report.Stream{
		Heard:     []report.Episode{{Kind: report.Dropout, Frame: 9, Start: 3, Length: 4000}},
		MOSCourse: []report.MOSPoint{{Start: 1, MOS: 4.5}, {Start: 3, MOS: 1}},
	}
	// Nine steps of a second are 100 units each, from 170.
	svg := drawPlot(streamRow{Stream: s}, &series.Series{Start: time.Second, Step: time.Second, Samples: make([]series.Sample, 9)})
	inOrder(t, string(svg), ">dropout<", `class="episode" x="370.0"`, `width="400.0"`, ">4.0 s<", ">MOS<", `d="M170 96.0H370.0V138.0H1070"`)
}

func TestAHopShowsItsPlaces(t *testing.T) {
	r := crowd(2)
	r.Stream(r.Findings[0].StreamID()).Places = []report.Place{{Name: "<eth0>"}, {Name: "eth1", Delay: 2, Lost: 50}}
	diagnosis.Explain(r)
	inOrder(t, check(t, HTML, single(r), Options{}), "at &lt;eth0&gt;", "at eth1, ", "2.0 ms, 50 lost on the way here")
}

func TestNoOtherPathIsSuggestedWhereRTCPCountsNoPackets(t *testing.T) {
	for cause, suggested := range map[report.Cause]bool{report.CauseSender: false, report.CauseNetwork: true} {
		r := &report.Report{Input: report.Input{Packets: 6, Signalling: 6}, Calls: []*report.Call{{}}}
		r.Findings = []*report.Finding{{Rule: report.NoMedia, Cause: cause}}
		if advice := adviceLines(r)[0]; strings.Contains(advice, "another path") != suggested {
			t.Errorf("%s: %s", cause, advice)
		}
	}
}
