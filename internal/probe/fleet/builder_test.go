package fleet

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/probe/monitor"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

// lossyRun returns the records of a monitor that saw a relay pass a gap on.
func lossyRun(t *testing.T, start time.Duration) []byte {
	script := synth.Talk(7, 300)
	c := synth.Gateway(synth.Leg{Format: dissect.AMRBE, Script: script, Back: script, Start: start}, synth.Leg{Format: dissect.AMROA})
	for _, p := range slices.Concat(c.AB.From(150)[:30], c.BC.From(150)[:30]) {
		p.Lost = true
	}
	var lines bytes.Buffer
	m, err := monitor.New(monitor.Options{Probe: "lab", Config: new(config.Config), Idle: time.Minute, Output: &lines, Notice: t.Logf})
	must(t, err)
	must(t, m.Run(c.Source()))
	return lines.Bytes()
}

func TestOriginsAndTimesHoldAcrossRuns(t *testing.T) {
	r := collect(lossyRun(t, 0), lossyRun(t, time.Minute)).Report(gate.OnError, time.Time{}, nil).Results[0].Report
	inherited := 0
	for _, f := range r.Findings {
		s := r.Stream(f.StreamID())
		if f.Start < s.Start || f.Start > s.End || !r.Input.TimeAt(f.Start).Equal(f.Time) {
			t.Errorf("%s at %v s, %v, is not within its stream of %v to %v s", f.Rule, f.Start, f.Time, s.Start, s.End)
		}
		if f.InheritedFrom == nil || f.Rule != report.SequenceGap {
			continue
		}
		inherited++
		if origin := r.Stream(*f.InheritedFrom); (origin.Start - s.Start).Duration().Abs() > time.Second {
			t.Errorf("stream %d inherits from stream %d, which is of another run", s.ID, origin.ID)
		}
	}
	if inherited != 2 || len(r.Paths) != 4 {
		t.Errorf("%d inherited gaps and %d paths, want 2 and 4", inherited, len(r.Paths))
	}
}

func TestAStreamInProgressHasNoPath(t *testing.T) {
	c, followed := newCollector(), ""
	for line := range bytes.Lines(lossyRun(t, 0)) {
		var r record.Record
		if must(t, json.Unmarshal(line, &r)); r.Type == record.TypeStream {
			break
		} else if r.Finding != nil {
			followed += FindingLine(&r) + "\n"
		}
		c.Add(line)
	}
	if r := c.Report(gate.OnError, time.Time{}, nil).Results[0].Report; len(r.Streams) == 0 || len(r.Paths) != 0 {
		t.Errorf("%d streams make %d paths", len(r.Streams), len(r.Paths))
	}
	if !strings.Contains(followed, "info rtp.sequence-gap from 192.0.2.2:40000 (inherited from stream 1)") {
		t.Errorf("those who follow read:\n%s", followed)
	}
}

func TestInheritedLossNamesAStreamOfItsOwnRun(t *testing.T) {
	r := collect(lossyRun(t, 0), lossyRun(t, time.Minute)).Report(gate.OnError, time.Time{}, nil).Results[0].Report
	var origins []report.StreamID
	for _, s := range r.Streams {
		if s.InheritedLoss != (report.InheritedLoss{}) {
			origins = append(origins, s.InheritedLoss.From)
		}
	}
	if want := []report.StreamID{1, 5}; !slices.Equal(origins, want) {
		t.Errorf("the loss begins in the streams %v, want %v", origins, want)
	}
}

func TestAQueryForOneRuleCallsNoDamagedPathClear(t *testing.T) {
	c := NewCollector(Query{Rules: []report.RuleID{"amr.length"}}, gate.New(new(config.Config), nil))
	c.Add(lossyRun(t, 0))
	r := c.Report(gate.OnError, time.Time{}, nil).Results[0].Report
	if len(r.Streams) != 4 {
		t.Errorf("%d streams, want 4", len(r.Streams))
	}
	for _, p := range r.Paths {
		t.Errorf("a path without its findings: %s", p.Summary)
	}
}
