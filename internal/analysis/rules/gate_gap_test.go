package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestGapLimit(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: spurts})
	lose(c.AB.From(80)[:10]...)
	for limit, want := range map[string]int{"200ms": 0, "199ms": 1} {
		if found := gated(t, c, "thresholds: {longest_gap: "+limit+"}", "gate.gap"); len(found) != want {
			t.Errorf("%d findings under a limit of %s, want %d", len(found), limit, want)
		}
	}
}

func TestALimitFailsOnlyWhereTheFaultBegins(t *testing.T) {
	c := relayed(talk(300))
	lose(c.AB.From(150)[:40]...)
	c.BC.Omit(c.BC.From(150)[:40]...)
	found := gated(t, c, "thresholds: {longest_gap: 300ms}", "gate.gap")
	if len(found) != 2 || found[0].Severity != report.Error || found[0].Sender != c.AB[0].Src {
		t.Fatalf("got %+v, want an error of A and one more", found)
	}
	if f := found[1]; f.Severity != info || f.InheritedFrom == nil || *f.InheritedFrom != found[0].StreamID() {
		t.Errorf("the relay has %+v", f)
	}
}
