package monitor

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/probe/record"
	"uplens/internal/report"
)

func TestAFaultThatARelayPassesOnIsRecordedAndNotCounted(t *testing.T) {
	leg := synth.Leg{Format: dissect.AMROA}
	c := synth.Gateway(leg, leg)
	c.AB.Onsets()[1].Marker, c.BC.Onsets()[1].Marker = false, false
	m, records := recordsOf(t, Options{MaxPeers: 8}, c)
	if !slices.ContainsFunc(records, func(r record.Record) bool {
		return r.Type == record.TypeFinding && r.Finding.InheritedFrom != nil && r.Finding.Severity == report.Info
	}) {
		t.Error("no record of the inherited finding")
	}
	wantMetrics(t, m, `findings_total{rule="rtp.marker-missing",severity="error"} 1`, `breaches_total{rule="rtp.marker-missing"} 1`)
}
