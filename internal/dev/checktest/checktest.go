// Package checktest runs the analysis on a generated capture, for the tests of what it finds.
package checktest

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// Result is the report on a capture.
type Result struct {
	*report.Report
	t       testing.TB
	capture *synth.Capture
}

// Options reads flags of the command line.
func Options(t testing.TB, flags string) (a options.Analysis) {
	t.Helper()
	for pair := range slices.Chunk(strings.Fields(flags), 2) {
		var err error
		switch name := strings.TrimPrefix(pair[0], "--"); name {
		case "srtp-key":
			err = a.AddKeys(pair[1:], "")
		case "esp-keys":
			err = a.AddKeys(nil, pair[1])
		default:
			err = a.Add(name, pair[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return a
}

// Run analyses a capture. The flags are those of the command line, as in "--profile aoip".
func Run(t testing.TB, c *synth.Capture, flags string) Result {
	t.Helper()
	a := Options(t, flags)
	r, err := engine.Run(t.Context(), c.Source(), engine.Options{Analysis: a, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	thorough, _ := engine.Run(t.Context(), c.Source(), engine.Options{Analysis: a, Workers: 1, Thorough: true})
	if !reflect.DeepEqual(r, thorough) {
		t.Errorf("the short cut for steady packets changes the report:%v\nin full:%v", Result{r, t, c}, Result{thorough, t, c})
	}
	diagnosis.Explain(r)
	return Result{r, t, c}
}

// Of returns the stream that a packet belongs to.
func (r Result) Of(p *synth.Packet) *report.Stream {
	r.t.Helper()
	for _, s := range r.Streams {
		if s.Src == p.Src && s.Dst == p.Dst && (s.SSRC == nil || uint32(*s.SSRC) == p.SSRC) {
			return s
		}
	}
	r.t.Fatalf("none of %d streams is from %v with SSRC %#x", len(r.Streams), p.Src, p.SSRC)
	return nil
}

// Finding is a rule that must fire once at each of some packets, and nowhere else.
type Finding struct {
	Rule     report.RuleID
	Severity report.Severity
	At       synth.Packets
}

// Warning returns a Finding of that severity.
func Warning(rule report.RuleID, at ...*synth.Packet) Finding {
	return Finding{rule, report.Warning, at}
}

// Error returns a Finding of that severity.
func Error(rule report.RuleID, at ...*synth.Packet) Finding {
	return Finding{rule, report.Error, at}
}

// Finding returns the first finding of a rule.
func (r Result) Finding(rule report.RuleID) *report.Finding {
	r.t.Helper()
	i := slices.IndexFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == rule })
	if i < 0 {
		r.t.Fatalf("no %s among:%s", rule, r)
	}
	return r.Findings[i]
}

// Want checks that the report holds these findings, and no other above info.
func (r Result) Want(want ...Finding) {
	r.t.Helper()
	for _, w := range want {
		frames, count := []uint64{}, uint64(0)
		for _, f := range r.Findings {
			if f.Rule == w.Rule && f.Severity == w.Severity {
				frames, count = append(frames, f.Frames...), count+f.Count
			}
		}
		if wanted := r.capture.Numbers(w.At...); count != uint64(len(w.At)) || !slices.Equal(first(frames), first(wanted)) {
			r.t.Errorf("want %s (%v) %d times, at %v; found:%s", w.Rule, w.Severity, len(w.At), first(wanted), r)
		}
	}
	for _, f := range r.Findings {
		if f.Severity > report.Info && !slices.ContainsFunc(want, func(w Finding) bool { return w.Rule == f.Rule }) {
			r.t.Errorf("false alarm:%s", Describe(f))
		}
	}
}

func first(frames []uint64) []uint64 {
	slices.Sort(frames)
	frames = slices.Compact(frames)
	return frames[:min(len(frames), report.MaxFrames)]
}

func (r Result) String() string {
	var text strings.Builder
	for _, f := range r.Findings {
		text.WriteString(Describe(f))
	}
	return text.String()
}

// Describe puts a finding on a line of its own.
func Describe(f *report.Finding) string {
	return fmt.Sprintf("\n\t%s (%v) by %v, %d times, at %v: expected %s; seen %s",
		f.Rule, f.Severity, f.Sender, f.Count, f.Frames[:min(len(f.Frames), 8)], f.Expected, f.Seen)
}
