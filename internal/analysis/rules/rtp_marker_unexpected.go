package rules

import (
	"fmt"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var rtpMarkerUnexpected = &rule.Rule{
	Info: rule.Info{
		ID: "rtp.marker-unexpected", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 3551 §4.1, RFC 4867 §4.1, RFC 5993 §5.1, TS 26.445 §A.1, TS 48.103 §5.4.2.1.5",
		Title:  "The marker is set where no talkspurt starts",
		Checks: "Fires on marker 1 inside a talkspurt, on a SID, or on an ONSET that no speech follows; on aoip, also after up to 25 " +
			"AMR frames lost on the radio, and from the third time that it follows up to 3 lost frames of FR, EFR or HR. " +
			"Severities are those of rtp.marker-missing. Not judged under Iu framing.",
		Heard:  "Usually nothing. A jitter buffer that starts again at each marker makes speech stutter.",
		Usual:  "A sender that sets the marker after every gap in the timestamps, or on every packet.",
		Fields: []string{"rtp.marker"},
	},
	Needs: rule.RTP,
	On:    media.Facts{media.TalkspurtEdge}, Until: media.Facts{media.InTalkspurt},
	Check: func(p *rule.Pass, e *media.Event) {
		f, onset := &e.Payload.Frames[0], &e.Stream.Onset
		if f.Kind != dissect.Speech && onset.Precedes(e.PDU) {
			failMarker(p, e, onset.Place, "a NO_DATA frame that no speech follows")
		}
		switch {
		case e.Fact == media.InTalkspurt:
			p.OK()
		case f.Kind == dissect.NoData || f.Kind == dissect.Unclassified || isDamaged(f):
		case f.Kind == dissect.SID && e.Marker:
			failMarker(p, e, e.Place, "a SID")
		case f.Kind == dissect.SID:
			p.OK()
		case e.Marker && !onset.Set && e.Stream.Last.Kind == dissect.Speech:
			checkMarkerInSpeech(p, e, f)
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

const maxRadioLoss = 25 // frames; a longer break may be a hold

func checkMarkerInSpeech(p *rule.Pass, e *media.Event, f *dissect.Frame) {
	last := &e.Stream.Last
	follows := e.Timestamp == last.Timestamp+uint32(last.Ticks)
	if !last.Timed {
		follows = e.At-last.At < media.FrameTime*3/2
	}
	switch distance := last.FramesTo(e.Timestamp, f.Ticks); {
	case follows:
		failMarker(p, e, e.Place, "a frame inside a talkspurt")
	case distance == 0 || !e.Context.AoIP():
	case e.Context.GSMPayload():
		checkMarkerAfterGSMBreak(p, e, distance-1)
	case !e.Context.AMRPayload():
	case distance-1 <= maxRadioLoss:
		failAfterRadioLoss(p, e, distance-1)
	default:
		p.Unsure("speech broke off for longer than radio loss explains")
	}
}

// markedBreaks is what a stream of FR, EFR or HR has shown of markers that follow speech, with no SID between.
type markedBreaks struct {
	short int
	// barePauses is set by a break so long that the sender must be leaving its SIDs out.
	barePauses bool
}

// checkMarkerAfterGSMBreak waits for a habit: one such break may be a short pause, whose only SID the radio lost.
func checkMarkerAfterGSMBreak(p *rule.Pass, e *media.Event, lost int) {
	const shortBreak, habit = 3, 3
	seen := rule.Memory[markedBreaks](p)
	seen.barePauses = seen.barePauses || lost > maxRadioLoss
	if lost > shortBreak || seen.barePauses {
		return
	}
	seen.short++
	if seen.short >= habit {
		failAfterRadioLoss(p, e, lost)
	}
}

func failAfterRadioLoss(p *rule.Pass, e *media.Event, lost int) {
	failMarker(p, e, e.Place, fmt.Sprintf("the first frame after %d lost on the radio", lost))
}

func failMarker(p *rule.Pass, e *media.Event, at media.Place, on string) {
	p.Record(rule.Breach{Severity: markerSeverity(e.Context), Place: at}, func() (string, string) {
		return "marker 0, except where a talkspurt starts", "marker 1 on " + on
	})
}
