package rule

import (
	"testing"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// ownFault is a Tracer that waits in vain.
type ownFault struct{}

func (ownFault) Awaits(Mark) bool            { return true }
func (ownFault) Origin(Mark) report.StreamID { return 0 }

func TestAFaultOnEveryPacketTakesBoundedRoom(t *testing.T) {
	r := &Rule{Inherits: SameFrame(), leavesMarks: true}
	for step, most := range map[time.Duration]int{media.FrameTime: 1000, 0: 2 * maxUntraced} {
		var l Ledger
		const breaches = 50_000
		for n := range breaches {
			now := time.Duration(n) * step
			l.record(&Breach{rule: r, Severity: report.Error, Place: media.Place{At: now}}, nil)
			l.Settle(now, ownFault{})
		}
		if counted := int(l.entries[0].count) + len(l.untraced); len(l.untraced) > most || len(l.marks) > most || counted != breaches {
			t.Errorf("at a step of %v, %d of %d breaches wait, with %d marks", step, len(l.untraced), counted, len(l.marks))
		}
	}
}

func TestACauseMustMakeUpMostOfAStretch(t *testing.T) {
	gap := &Rule{Info: Info{Impact: report.Damage}, Inherits: AfterHole()}
	dropout := &Rule{Info: Info{Impact: report.Silence}, Inherits: Meanwhile()}
	const ms = time.Millisecond
	for _, test := range []struct {
		in   Mark
		want bool
	}{
		{Mark{rule: gap, At: 13 * time.Second, Length: 1900 * ms}, true},
		{Mark{rule: gap, At: 13 * time.Second, Length: 1899 * ms}, false},
		{Mark{rule: dropout, At: 10 * time.Second, Length: 3 * time.Second}, true},
		{Mark{rule: dropout, At: 6 * time.Second, Length: 3 * time.Second}, false},
		{Mark{rule: dropout, At: 14 * time.Second, Length: 3 * time.Second}, false},
	} {
		l := Ledger{marks: []Mark{test.in}}
		out := Mark{rule: dropout, At: 10 * time.Second, Length: 3 * time.Second}
		if got := l.Explain(&out, Window{Since: out.At, From: out.At, To: out.At}) != nil; got != test.want {
			t.Errorf("%v at %v explains it: %v", test.in.Length, test.in.At, got)
		}
	}
}
