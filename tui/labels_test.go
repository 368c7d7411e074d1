package tui

import (
	"net/netip"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestAGatewayIsWordedAsInTheReport(t *testing.T) {
	g := &report.Gateway{
		Host: netip.MustParseAddr("192.0.2.1"), In: 1, Out: 2, Frames: 3000, Dropped: 1, Remarked: 1202, MarkedBad: 1200,
		Delay: report.MeanMax{Mean: 0.2, Max: 1},
	}
	const want = "192.0.2.1, stream 1 → 2: marked 1,200 good frames bad, mapped the quality of 2 frames wrongly, " +
		"dropped 1 of 3,000; transit delay 0.20 ms on average, 1.00 ms at most"
	if got := (&digest{report: new(report.Report)}).gatewayText(g).Text; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAStreamShowsWhereRTCPPlacesItsLoss(t *testing.T) {
	t.Parallel()
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 500, NoDTX: true, RTCP: true})
	c.AB[5].Lost = true
	setup{w: 200, h: 50}.open(t, c.Source()).press("5").sees("(1 before the capture point, 0 after it)")
}
