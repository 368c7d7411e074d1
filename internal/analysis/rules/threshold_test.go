package rules_test

import (
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/rules"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

const ms = time.Millisecond

// tickSlots is longer than the 250 ms between the ticks on which a wait runs out.
const tickSlots = 14

// none is the verdict of a rule that finds nothing.
const none report.Severity = 0

// sides gives the verdict for the values next to a threshold.
type sides[T comparable] map[T]report.Severity

// try builds a call for each value, and checks the severity of the rule's worst finding.
func (s sides[T]) try(t *testing.T, rule report.RuleID, flags string, build func(T) *capture) {
	t.Helper()
	if _, ok := rules.Lookup(rule); !ok {
		t.Fatal("no such rule:", rule)
	}
	for value, want := range s {
		r, worst := checktest.Run(t, build(value), flags), none
		for _, f := range r.Findings {
			if f.Rule == rule {
				worst = max(worst, f.Severity)
			}
		}
		if worst != want {
			t.Errorf("at %v, %s is %q, want %q; found:%s", value, rule, worst, want, r)
		}
	}
}

// alone is a call in which only A sends.
func alone(format dissect.Format, script string) *capture {
	return synth.New(synth.Leg{Format: format, Script: script, OneWay: true})
}

// quiet is the script of n slots in which nothing is sent.
func quiet(n int) string { return strings.Repeat(".", n) }

// askedDown is a call in which B, who talks throughout, asks in slot 50 for mode 1 at most.
func askedDown(format dissect.Format, script string) *capture {
	return synth.New(synth.Leg{
		Format: format, Modes: layers.Modes(0, 1, 2), Script: script, Back: talk(len(script)), Requests: []synth.Request{{At: 50, Mode: 1}},
	})
}

// slowAfterPause is silent while askedDown's time to react runs out, and then has n frames of the barred mode.
func slowAfterPause(n int) string {
	return synth.Talk(2, 40) + synth.Pause(50) + synth.Talk(2, n) + synth.Talk(1, 20)
}

// relayed is a call in which B passes A's frames on from Iu framing to RFC 4867.
func relayed(script string) *capture {
	return synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: script, Back: talk(len(script))}, synth.Leg{Format: dissect.AMROA})
}

func delay(list packets, by time.Duration) {
	for _, p := range list {
		p.Time += by
	}
}

func lose(list ...*packet) {
	for _, p := range list {
		p.Lost = true
	}
}

// renegotiate has the answer to a new offer come at a time.
func renegotiate(c *capture, when time.Duration) {
	reinvite(c, when-(c.Signalling[2].Time-c.Signalling[0].Time))
}

// lastOfSize is a call in which A's last payload has so many octets.
func lastOfSize(leg synth.Leg, octets int) *capture {
	leg.Script = talk(40)
	c := synth.New(leg)
	c.AB.At(39).EditPayload = func(b []byte) []byte { return synth.Resize(octets - len(b))(b) }
	return c
}
