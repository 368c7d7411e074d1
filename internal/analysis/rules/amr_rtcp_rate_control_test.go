package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfAMRRTCPRateControl(t *testing.T) {
	tryFaults(t, "amr.rtcp-rate-control", []fault{
		{name: "TMMBR", legs: with(amrAoIP, func(l *synth.Leg) { l.RTCP = true }), plant: func(c *capture) packets {
			p := c.RTCP[len(c.RTCP)-1]
			p.RTCP = append(p.RTCP, layers.RTCP{Type: layers.RTCPTransportFeedback, Count: 3, Data: make([]byte, 12)})
			return packets{p}
		}},
	})
}
