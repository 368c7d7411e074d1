package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var osmuxLength = &rule.Rule{
	Info: rule.Info{
		ID: "osmux.length", Severity: report.Error, Cause: report.CauseSender, Impact: report.Damage,
		Clause: "Osmocom's Osmux",
		Title:  "A batch overruns the datagram or leaves a stub",
		Checks: "Fires when the frames that a batch's header calls for run past the end of the datagram, or are followed by octets that " +
			"are no batch. Circuits that lose batches in that datagram get no sequence gap for them.",
		Heard:  "A burst of noise or a gap, in this call and in every call that comes later in the datagram.",
		Usual:  "A sender that mixes frame types under one header at a mode change or a SID, as libosmo-netif does before 1.3.",
		Fields: []string{"osmux.ctr", "osmux.amr_ft"},
	},
	Applies: (*media.Context).Osmux,
	On:      media.Facts{media.DefectPayload}, Until: media.Facts{media.SoundPayload},
	Check: func(p *rule.Pass, e *media.Event) {
		checkDefect(p, e, media.BadLength, func() (string, string) {
			o := &e.Payload.Osmux
			frames := words.Count(int(o.Frames), layers.CodecAMR.FrameName(o.FrameType)+" frame")
			return fmt.Sprintf("%d octets for %s", o.Size()-layers.OsmuxHeaderLen, frames),
				words.Count(int(e.Size)-layers.OsmuxHeaderLen, "octet") + " to the end of the datagram, with no batch after it"
		})
	},
	Causes: []report.RuleID{"gateway.frame-altered", "gateway.frame-dropped", report.OsmuxSequenceGap},
	Spoils: []report.RuleID{
		"gateway.frame-altered", "gateway.frame-dropped", "amr.padding", "amr.mode-jump", "amr.mode-period", "amr.sid-cadence",
		"amr.cmr-invalid", "media.late", "rtp.marker-missing", "rtp.marker-unexpected", "rtp.timestamp-drift",
	},
}
