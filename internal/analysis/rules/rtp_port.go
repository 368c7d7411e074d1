package rules

import (
	"fmt"
	"net/netip"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpPort = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.port", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 48.103 §5.3",
		Title:  "The RTP port is odd, differs for sending and receiving, or carries RTCP",
		Checks: "On aoip, fires once a stream on an odd RTP port, or on a node that sends from one port and receives on another. " +
			"Where signalling or --profile gives the profile, also on RTCP between the RTP ports.",
		Heard:  "One-way speech where a firewall or the peer checks the source port. An odd port cannot be multiplexed.",
		Usual:  "A sending socket that is not bound to the announced port, a port range that starts on an odd number, a NAT, or rtcp-mux.",
		Fields: []string{"udp.srcport"},
	},
	Needs:   rule.RTP,
	Applies: (*media.Context).AoIP,
	On:      media.Facts{media.AnsweredElsewhere, media.RTCPOnRTPPort, media.End}, Until: media.Facts{media.HasPayload},
	Addressing: true,
	Check: func(p *rule.Pass, e *media.Event) {
		s := e.Stream
		switch e.Fact {
		case media.AnsweredElsewhere:
			failTwoPorts(p, e, e.Port)
		case media.RTCPOnRTPPort:
			checkRTCPPort(p, e)
		case media.End: // a receiver that sends nothing has no stream of its own to carry the finding
			if p.Passed() && !s.Peer().Sends {
				checkEvenPort(p, s.Dst())
			}
		default:
			p.OK()
			checkEvenPort(p, s.Src())
			if c := e.Context; c.Listens.IsValid() && e.At >= c.EnforceFrom {
				failTwoPorts(p, e, c.Listens.Port())
			}
		}
	},
}

func checkEvenPort(p *rule.Pass, end netip.AddrPort) {
	if end.Port()&1 != 0 && p.Once() {
		p.Record(rule.Breach{Sender: end}, rule.Says("an even RTP port", fmt.Sprintf("port %d", end.Port())))
	}
}

// checkRTCPPort needs a stated profile: a VoIP call may have a payload type of AoIP by chance, and share its port (RFC 5761).
func checkRTCPPort(p *rule.Pass, e *media.Event) {
	c, end := e.Stream.Speech, e.Stream.Leg.Ends[e.From]
	hasPorts := end.Port() != 0 // a node's trace may leave them out
	if c != nil && c.AoIP() && c.ProfileStated && hasPorts && p.Once() {
		p.Record(byRTCPSender(e), rule.Says("RTCP on the port after that of RTP", fmt.Sprintf("RTCP on the RTP port %d", end.Port())))
	}
}

func failTwoPorts(p *rule.Pass, e *media.Event, receives uint16) {
	if p.Once() {
		p.Fail(rule.Says("one port for sending and receiving", fmt.Sprintf("port %d for sending, and %d for receiving", e.Stream.Src().Port(), receives)))
	}
}
