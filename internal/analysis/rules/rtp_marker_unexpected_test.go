package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
)

func TestFaultsOfRTPMarkerUnexpected(t *testing.T) {
	tryFaults(t, "rtp.marker-unexpected", []fault{
		{name: "in a talkspurt", legs: shallMark, script: spurts, plant: at(mark, 1, 71, 179)},
		{name: "after a lost packet", legs: shallMark, script: spurts, plant: at(mark, 20), hide: slots(19)},
		{name: "on a SID", legs: shallMark, script: spurts, plant: at(mark, 40, 51), hide: itself},
		{name: "in RFC 3551", severity: warning, legs: slices.Concat(shouldMark, pcm), script: talk(80), plant: at(mark, 20), hide: itself},
		{name: "after radio loss", legs: amrAoIP, script: talk(40) + "..." + talk(40), plant: at(mark, 43), hide: slots(39)},
	})
}

func mark(p *packet) { p.Marker = true }

func TestTheRadioMayLose25FramesOfATalkspurt(t *testing.T) {
	sides[int]{25: report.Error, 26: none}.try(t, "rtp.marker-unexpected", "", func(lost int) *capture {
		c := alone(dissect.AMRBE, pause(quiet(lost)))
		mark(c.AB.At(40 + lost))
		return c
	})
}

func TestWithAWrongTimestampATalkspurtEndsAfter30ms(t *testing.T) {
	sides[time.Duration]{29 * ms: report.Error, 30 * ms: none}.try(t, "rtp.marker-unexpected", "", func(apart time.Duration) *capture {
		c := alone(dissect.AMRBE, talk(40))
		p := c.AB.At(39)
		p.Marker, p.Timestamp, p.Time = true, p.Timestamp+37, c.AB.At(38).Time+apart
		return c
	})
}

func TestSpeechMustFollowAnONSETInTheNextSlot(t *testing.T) {
	sides[string]{"OU": report.Error, "O.U": none}.try(t, "rtp.marker-unexpected", "", func(script string) *capture {
		return alone(dissect.AMRBE, pause("F..U..."+script))
	})
}

func TestGSMMustMakeAHabitOfMarkingRadioLoss(t *testing.T) {
	// Each figure is a break of so many frames, after which speech has the marker.
	for format, severity := range map[dissect.Format]report.Severity{dissect.GSMFR: warning, dissect.GSMEFR: warning, dissect.GSMHR: report.Error} {
		sides[[4]int]{
			{1, 1, 4, 4}: none, {1, 4, 1, 3}: severity, {25, 1, 1, 1}: severity, {26, 1, 1, 1}: none,
		}.try(t, "rtp.marker-unexpected", aoip, func(breaks [4]int) *capture {
			script, resumes := talk(30), []int(nil)
			for _, lost := range breaks {
				resumes = append(resumes, len(script)+lost)
				script += quiet(lost) + talk(30)
			}
			c := alone(format, script)
			at(mark, resumes...)(c)
			return c
		})
	}
}
