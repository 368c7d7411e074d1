package diagnosis

import (
	"fmt"
	"slices"
	"testing"

	"uplens/internal/report"
)

func listCauses(c scene) (list []string) {
	for _, cause := range Causes(c.explain()) {
		list = append(list, fmt.Sprintf("%s %v: %d in %d calls, %d inherited", cause.Rule, cause.Node, len(cause.Findings), cause.Calls, len(cause.Inherited)))
	}
	return list
}

func TestOneFaultOfOneNodeIsOneCause(t *testing.T) {
	c := newScene()
	for port := range 100 {
		s := c.stream(end(1, port), end(2, port))
		c.call(s)
		c.fault(s, report.SequenceGap, report.Damage, 20)
	}
	other := c.stream(end(3, 1), end(2, 1000))
	c.fault(other, report.SequenceGap, report.Damage, 1000)
	c.fault(other, "rtp.marker-missing", report.Risk, 9000).Severity = report.Error
	c.Findings[0].Waived = "known"
	want := []string{
		"rtp.sequence-gap 10.0.0.1: 99 in 99 calls, 0 inherited", "rtp.sequence-gap 10.0.0.3: 1 in 0 calls, 0 inherited",
		"rtp.sequence-gap 10.0.0.1: 1 in 1 calls, 0 inherited", "rtp.marker-missing 10.0.0.3: 1 in 0 calls, 0 inherited",
	}
	if got := listCauses(c); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func TestAnInheritedFindingGoesOnlyToWhatCanCauseIt(t *testing.T) {
	for rule, want := range map[report.RuleID][]string{
		"rtp.marker-missing": {"rtp.marker-missing 10.0.0.1: 1 in 0 calls, 1 inherited"},
		report.SequenceGap:   {"rtp.sequence-gap 10.0.0.1: 1 in 0 calls, 1 inherited"},
		"rtp.port":           {"rtp.port 10.0.0.1: 1 in 0 calls, 0 inherited", "rtp.marker-missing 10.0.0.2: 1 in 0 calls, 0 inherited"},
	} {
		c := newScene()
		in, out := c.relayed()
		if f := c.fault(in, rule, report.Risk, 20); rule == report.SequenceGap {
			f.Impact = report.Damage
		}
		inherit(c.fault(out, "rtp.marker-missing", report.Risk, 20), in)
		if got := listCauses(c); !slices.Equal(got, want) {
			t.Errorf("%q", got)
		}
	}
}

func TestUnmetExpectationsStayApart(t *testing.T) {
	c := newScene()
	for _, expected := range []string{"2 streams of AMR", "1 stream of PCM"} {
		c.Findings = append(c.Findings, &report.Finding{Rule: report.GateExpectation, Severity: report.Error, Cause: report.CauseCapture, Expected: expected})
	}
	if got := listCauses(c); len(got) != 2 {
		t.Errorf("%q", got)
	}
}

// A search of the calls for each finding would take minutes here.
func TestManyCallsWithoutMedia(t *testing.T) {
	const n = 50_000
	sender := end(1, 10)
	c := newScene()
	for frame := range uint64(n) {
		c.call().Messages = []report.Message{{Frame: frame}}
		c.Findings = append(c.Findings, &report.Finding{
			Rule: noMedia, Severity: report.Warning, Cause: report.CauseNetwork, Impact: report.Silence, Frames: []uint64{frame}, Sender: sender,
		})
	}
	if got := listCauses(c); !slices.Equal(got, []string{"call.no-media 10.0.0.1: 50000 in 50000 calls, 0 inherited"}) {
		t.Errorf("%q", got)
	}
	if all := Conversations(c.Report); len(all) != n || all[n-1].Call.ID != n || all[n-1].Hearing != Silent {
		t.Errorf("%d calls", len(all))
	}
}
