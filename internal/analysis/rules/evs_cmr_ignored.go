package rules

import (
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var evsCMRIgnored = &rule.Rule{
	Info: rule.Info{
		ID: "evs.cmr-ignored", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.445 §A.2.2.1.1, TS 26.114 §7.5.2.1.2",
		Title:  "EVS speech stays above the requested rate or bandwidth",
		Checks: "Fires on speech above the rate or the bandwidth that the other direction requests, more than 500 ms (the reaction " +
			"threshold) and 6 speech frames after the request. A request stands until the next CMR, or a loss.",
		Heard:  "Speech that breaks up at the edge of a cell, where a lower rate would have held.",
		Usual:  "An encoder with a fixed rate, or a gateway that does not pass the request on to the far encoder.",
		Fields: []string{"evs.frame_type", "rtp.payload"},
	},
	Applies: (*media.Context).EVSPayload,
	On:      media.Facts{media.Disobeyed, media.Complied}, Until: media.Facts{media.Obeyed},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.Obeyed || !e.Barred.RateControl && carriesEVS(e) {
			checkLimit(p, e, func() (string, string) {
				b := &e.Barred
				request, frame := layers.CodecAMRWB.FrameName(b.Top), "speech at "+b.Codec.FrameName(b.Mode)
				if b.EVSRequest != 0 {
					request = b.EVSRequest.String()
				}
				if b.Bandwidth != 0 {
					frame += ", " + b.Bandwidth.String() + ","
				}
				return "the CMR for " + request, frame
			})
		}
	},
	Inherits: rule.WhileRelayed("amr.cmr-ignored", "iuup.rate-control-ignored"),
}
