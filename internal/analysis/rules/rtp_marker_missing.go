package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

var rtpMarkerMissing = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.marker-missing", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3551 §4.1, RFC 4867 §4.1, RFC 5993 §5.1, TS 26.445 §A.1, TS 48.103 §5.4.2.1.5",
		Title:  "A talkspurt starts without the marker",
		Checks: "Fires on the first speech frame after a SID, comfort noise or an ONSET, if its marker is 0. An error for AMR, AMR-WB " +
			"and RFC 5993 HR, a warning for other codecs, and not judged under Iu framing. Inconclusive when the packet before it " +
			"is lost or bad.",
		Heard:  "Usually nothing. A jitter buffer that adapts at talkspurts may clip the first syllable.",
		Usual:  "A gateway that repacks Iu frames, which have no marker, or that marks the ONSET and not the speech after it.",
		Fields: []string{"rtp.marker"},
	},
	Needs:   rule.RTP,
	Applies: func(c *media.Context) bool { return !c.IuFramed() },
	On:      media.Facts{media.TalkspurtEdge, media.EdgeHidden},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.Fact == media.EdgeHidden {
			if e.Context.Codec.DTX != codec.NoDTX {
				p.Unsure(e.Unknown)
			}
			return
		}
		switch f, onset := &e.Payload.Frames[0], &e.Stream.Onset; {
		case f.Kind == dissect.NoData:
		case f.Kind == dissect.Unclassified:
			p.Unsure(media.WhySnapped)
		case isDamaged(f):
			p.Unsure("frames were marked bad")
		case f.Kind == dissect.SID:
		case onset.Set && !onset.Precedes(e.PDU):
			p.Unsure("the frame after an ONSET was lost on the radio")
		case !onset.Set && e.Stream.Last.Kind != dissect.SID:
		case e.Marker:
			p.OK()
		default:
			p.FailAs(markerSeverity(e.Context), rule.Says("marker 1 on the first speech frame after a pause", "marker 0"))
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

func isDamaged(f *dissect.Frame) bool {
	return f.Quality != layers.FQCGood || f.SID == dissect.SIDInvalid
}

// markerSeverity tells the "shall" of RFC 4867 and RFC 5993 from the "should" of RFC 3551.
func markerSeverity(c *media.Context) report.Severity {
	return errorIf(c.AMRPayload() || c.Params.Carried() == dissect.GSMHR)
}
