package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var gatewayFrameDropped = &rule.Rule{
	Info: rule.Info{
		ID: "gateway.frame-dropped", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "RFC 3550 §7.1, TS 26.102 §8.2.1, §8.2.4, §8.2.5",
		Title:  "Frames enter a gateway and do not leave it",
		Checks: "Fires on a good speech or SID frame that enters a gateway and does not leave it. Frames that came out of order, or " +
			"during a hold, are exempt. Inconclusive where the outgoing leg lost packets or carried an event. Also fires on a gateway that " +
			"stops for good, or never forwards one direction, once it has been sent speech for 2 s while the listener is there; for 5 s " +
			"if both directions stop and there is no signalling. Not before the answer, after the release, or when the frames leave on another leg. " +
			"Info for frames that come before the outgoing leg is initialised.",
		Heard:  "Concealed frames, or dead pauses if it is the SIDs that are dropped. Silence, from half a second on.",
		Usual:  "A mode or a SID that has no RFCI on the other leg, a jitter buffer that overflows, or overload. A relay that stops may have locked on to an SSRC.",
		Fields: []string{"rtp.payload"},
	},
	Causes: []report.RuleID{"media.dropout", "rtp.frames-missing", "amr.sid-cadence", "iuup.frame-number"},
	On:     media.Facts{media.Dropped}, Until: media.Facts{media.Forwarded},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Forwarded {
			p.OK()
			return
		}
		b := rule.Breach{Length: e.Length, Impact: report.Silence}
		switch e.Relay.Outage {
		case media.NoOutage:
			b = rule.Breach{}
		case media.NeverForwarded:
			b.Sender = e.Stream.Dst()
		case media.Uninitialised:
			b.Severity, b.Impact = report.Info, report.NoImpact
		}
		b.Spoilable = fromOsmux(e)
		p.FailIfKnown(b, func() (string, string) {
			return fmt.Sprintf("every frame of stream %d passed on", e.Relay.InStream), describeDrop(e)
		})
	},
}

// fromOsmux reports whether the frames entered in datagrams that their gateway may have split otherwise than the check did.
func fromOsmux(e *media.Event) bool { return e.Relay.In.Params.Format == dissect.OsmuxAMR }

func describeDrop(e *media.Event) string {
	switch r := &e.Relay; r.Outage {
	case media.Interrupted:
		return "nothing leaves for half a second or more, while speech goes on entering"
	case media.Stopped:
		return "it stops sending, while speech goes on entering"
	case media.NeverForwarded:
		return fmt.Sprintf("speech enters for %.1f s and none leaves for %v, though the other direction is relayed", e.Length.Seconds(), e.Stream.Src())
	case media.Uninitialised:
		return fmt.Sprintf("frames enter for %d ms before the Initialisation of this leg, and cannot leave", e.Length.Milliseconds())
	default:
		return fmt.Sprintf("the %s in frame %d never leaves", frameName(r.In), r.InFrame)
	}
}

func frameName(f media.RelayedFrame) string {
	return (&dissect.Frame{Codec: f.Codec, Kind: f.Kind, Mode: f.Mode}).Name(f.Params.Codec())
}
