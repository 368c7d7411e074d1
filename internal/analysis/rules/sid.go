package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// The SID pattern of TS 26.093 §5.2.4, in frames.
const (
	firstUpdate  = 3
	updatePeriod = 8
)

// maxLostUpdates is how many SIDs in a row are put down to the radio.
const maxLostUpdates = 2

// cadence is what the AMR SID rule remembers.
type cadence struct {
	// slip is how far off its slot the last SID was: the next may keep to either, or take the slot itself.
	slip int32
	// On the A interface, updates that are absent wait until it is clear whether that is a habit.
	onTime, absent int32
	absences       Evidence
}

// judgeSIDCadence takes each good AMR speech or SID frame.
func (s *Stream) judgeSIDCadence(p *media.PDU, f *dissect.Frame, distance int) {
	last, c := &s.heard, &s.cadence
	if last.kind == dissect.Speech && f.Kind == dissect.Speech || last.kind == dissect.Unclassified {
		return
	}
	slip := int(c.slip)
	c.slip = 0
	switch {
	case distance == 0:
		s.Doubt(SIDCadence, "the timestamps are wrong")
	case f.Kind == dissect.SID && f.SID == dissect.SIDPlain || last.kind == dissect.SID && last.sid == dissect.SIDPlain:
		s.Doubt(SIDCadence, "the type of a SID is not in the capture")
	case last.kind == dissect.Speech:
		s.judgePauseStart(p, f, distance)
	default:
		s.judgePause(p, f, distance, slip)
	}
}

func (s *Stream) judgePauseStart(p *media.PDU, f *dissect.Frame, distance int) {
	s.Pass(SIDCadence)
	if f.SID == dissect.SIDFirst {
		return
	}
	text := func() (string, string) {
		return "SID_FIRST after speech", fmt.Sprintf("SID_UPDATE %s after speech", plural(distance, "frame"))
	}
	if distance > 1 && p.Context.AoIP() {
		s.holdAbsence(p, 1, text)
		return
	}
	s.Fail(SIDCadence, p.Place, text)
	if distance == 1 {
		s.cadence.slip = updatePeriod - firstUpdate // it stood for SID_FIRST
	}
}

func (s *Stream) judgePause(p *media.PDU, f *dissect.Frame, distance, slip int) {
	last, due := &s.heard, updatePeriod
	if last.sid == dissect.SIDFirst {
		due = firstUpdate
	}
	text := func() (string, string) {
		return fmt.Sprintf("SID_UPDATE %d frames after %v", due, last.sid),
			fmt.Sprintf("%s %s after it", f.Name(p.Context.Params.Codec()), plural(distance, "frame"))
	}
	speech, update := f.Kind == dissect.Speech, f.SID == dissect.SIDUpdate
	late := distance - due
	switch elapsed := p.At - last.at; {
	case speech && late <= max(0, -slip):
		s.Pass(SIDCadence)
	case update && (late == 0 || late == -slip || distance == -slip):
		s.Pass(SIDCadence)
		s.cadence.onTime++
	case contradicts(elapsed, distance) && (speech && elapsed <= time.Duration(due+1)*frameTime || update && offBy(elapsed, due) < offBy(elapsed, distance)):
		s.Doubt(SIDCadence, "the timestamps contradict the clock")
	case p.Context.AoIP() && late > 0 && late <= maxLostUpdates*updatePeriod && (speech || update && late%updatePeriod == 0):
		s.holdAbsence(p, int32((late+updatePeriod-1)/updatePeriod), text)
	case p.Context.AoIP() && !speech && !update && late != 0 && distance > 1:
		s.holdAbsence(p, 1, text) // a short talkspurt was lost on the radio
	default:
		s.Fail(SIDCadence, p.Place, text)
		if update {
			s.cadence.slip = int32(late)
		} else if !speech && late == 0 {
			s.cadence.slip = firstUpdate - updatePeriod // it stood for an update
		}
	}
}

func contradicts(elapsed time.Duration, frames int) bool {
	return offBy(elapsed, frames) > frameTime*3/2
}

func offBy(elapsed time.Duration, frames int) time.Duration {
	return (elapsed - time.Duration(frames)*frameTime).Abs()
}

func (s *Stream) holdAbsence(p *media.PDU, sids int32, text Text) {
	const enough = 8
	c := &s.cadence
	c.absent += sids
	c.absences.Hold(&s.Ledger, Breach{Rule: SIDCadence, Place: p.Place}, text)
	if c.absent >= enough {
		c.settle(s)
	}
}

// settle blames the sender when a third of the SIDs are absent, and the radio when fewer are.
func (c *cadence) settle(s *Stream) {
	if c.absent < 3 || 2*c.absent < c.onTime {
		for i := range c.absences {
			c.absences[i].Severity = report.Info
		}
	}
	c.absences.Convict(&s.Ledger)
	c.onTime, c.absent = 0, 0
}
