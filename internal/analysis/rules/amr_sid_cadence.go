package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/layers"
)

var amrSIDCadence = &rule.Rule{
	Info: rule.Info{
		ID: "amr.sid-cadence", Severity: report.Warning, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "TS 26.093 §5, TS 26.193 §5, TS 26.102 §8.1.3, §9.1.2, §10.1.2",
		Title:  "SIDs are off their pattern",
		Checks: "Fires when a pause departs from SID_FIRST, a SID_UPDATE 3 frames later, and one every 8 after that: a SID is early, " +
			"late, absent or of the wrong type. On aoip and abis, where the radio loses some, absent SIDs are info until they are at least " +
			"three, and a third of those due. Up to 12 extra updates in successive frames, as after a handover, are allowed. " +
			"In RFC 4867, a pause of AMR-WB may open with a SID_UPDATE, as it does from an EVS encoder. Inconclusive across a loss.",
		Heard:  "Comfort noise that is stale or pulses, or pauses that go dead.",
		Usual:  "A gateway that drops or retimes SIDs, or an encoder with a DTX timer of its own.",
		Fields: []string{"amr.sid.sti", "amr.nb.toc.ft", "amr.wb.toc.ft", "iuup.rfci"},
	},
	Applies: func(c *media.Context) bool { return c.Codec.HasAMRFrames() && !c.Osmux() },
	On:      media.Facts{media.Transition, media.Break, media.End},
	Check: func(p *rule.Pass, e *media.Event) {
		switch last := &e.Stream.Last; {
		case e.Fact == media.Break:
			if !inPrimaryMode(e) {
				p.Unsure(e.Unknown)
			}
			if c := rule.Recall[sidCadence](p); c != nil {
				c.early = nil
			}
		case e.Fact == media.End:
			if c := rule.Recall[sidCadence](p); c != nil {
				c.failEarly(p)
				c.settle(p)
			}
		case !e.Frame.Codec.IsAMR() || inPrimaryMode(e):
		case last.Kind == dissect.SID || last.Kind == dissect.Speech && e.Frame.Kind != dissect.Speech:
			rule.Memory[sidCadence](p).check(p, e)
		case e.Frame.Kind == dissect.SID:
			rule.Memory[sidCadence](p).unplaced = true
		}
	},
	Inherits: rule.AfterHole(outOfTurn...),
}

// The SID pattern of TS 26.093 §5.2.4, in frames.
const (
	firstUpdate  = 3
	updatePeriod = 8
)

// maxLostUpdates is how many SIDs in a row are put down to the radio.
const maxLostUpdates = 2

// After a handover the encoder sends extra updates, in successive frames from one of the first five
// after an update, and then goes on with its pattern (the handover debt of TS 26.073).
const (
	maxExtraUpdates = 12
	latestExtra     = 5
)

type sidCadence struct {
	// extras counts the extra updates since the last whole period; afterExtra is set when the last SID was one.
	extras     int
	afterExtra bool
	// unplaced is set when nothing is known before the last SID, which may have been an extra one.
	unplaced bool
	// early is an update that is at fault, unless another follows at once.
	early *rule.Breach
	// slip is how far off its slot the last SID was: the next may keep to either, or take the slot itself.
	slip int
	// On the A interface, updates that are absent wait until it is clear whether that is a habit.
	onTime, absent int
	absences       []rule.Breach
}

func (c *sidCadence) check(p *rule.Pass, e *media.Event) {
	f, last, slip, afterExtra := e.Frame, &e.Stream.Last, c.slip, c.afterExtra
	maybeAfterExtra := c.unplaced && last.SID == dissect.SIDUpdate
	c.slip, c.afterExtra, c.unplaced = 0, c.isExtra(e), false
	if c.afterExtra {
		c.early = nil
	}
	c.failEarly(p)
	if last.Kind == dissect.Speech || e.Distance >= updatePeriod {
		c.extras = 0
	}
	switch {
	case c.afterExtra:
		c.extras++
		c.slip = (slip+updatePeriod+1)%updatePeriod - updatePeriod
	case e.Distance == 0:
		p.Unsure("the timestamps are wrong")
	case f.Kind == dissect.SID && f.SID == dissect.SIDPlain, last.Kind == dissect.SID && last.SID == dissect.SIDPlain:
		p.Unsure("the type of a SID is not in the capture")
	case last.Kind == dissect.Speech:
		c.checkPauseStart(p, e)
	case maybeAfterExtra && f.SID == dissect.SIDUpdate && e.Distance < updatePeriod:
		p.Unsure("the update before it may be an extra one")
	case afterExtra && f.SID == dissect.SIDUpdate && e.Distance > 1 && e.Distance <= updatePeriod:
		p.OK()
	default:
		c.checkPause(p, e, slip)
	}
}

func (c *sidCadence) isExtra(e *media.Event) bool {
	updates := e.Frame.Kind == dissect.SID && e.Frame.SID == dissect.SIDUpdate && e.Stream.Last.SID == dissect.SIDUpdate
	return updates && e.Stream.Last.Kind == dissect.SID && e.Distance == 1 && c.extras < maxExtraUpdates && !onTimeByClock(e, updatePeriod)
}

func (c *sidCadence) failEarly(p *rule.Pass) {
	if c.early != nil {
		p.Record(*c.early, nil)
		c.early = nil
	}
}

func (c *sidCadence) checkPauseStart(p *rule.Pass, e *media.Event) {
	p.OK()
	text := func() (string, string) {
		return "SID_FIRST after speech", fmt.Sprintf("SID_UPDATE %s after speech", words.Count(e.Distance, "frame"))
	}
	switch {
	case e.Frame.SID == dissect.SIDFirst:
	case e.Distance == 1:
		p.Require(mayBeEVSEncoder(e), text)
		c.slip = updatePeriod - firstUpdate // it stood for SID_FIRST
	case e.Context.LosesOnRadio():
		c.addAbsence(p, e, 1, text)
	default:
		p.Fail(text)
	}
}

// mayBeEVSEncoder reports whether the frames may come from the IO mode of EVS, which opens a pause with a
// SID_UPDATE. A phone may use that as its AMR-WB encoder (GSMA IR.92 §3.2.1), and a gateway relay it to Iu.
func mayBeEVSEncoder(e *media.Event) bool {
	return e.Frame.Codec == layers.CodecAMRWB && (e.Context.Params.Format != dissect.IuUPAMRWB || e.Stream.Own().Relays)
}

func (c *sidCadence) checkPause(p *rule.Pass, e *media.Event, slip int) {
	f, last, due := e.Frame, &e.Stream.Last, updatePeriod
	if last.SID == dissect.SIDFirst {
		due = firstUpdate
	}
	text := func() (string, string) {
		return fmt.Sprintf("SID_UPDATE %d frames after %v", due, last.SID), fmt.Sprintf("%s %s after it", f.Name(e.Context.Codec.ID), words.Count(e.Distance, "frame"))
	}
	speech, update, late := f.Kind == dissect.Speech, f.SID == dissect.SIDUpdate, e.Distance-due
	lostUpdates := late > 0 && late <= maxLostUpdates*updatePeriod && (speech || update && late%updatePeriod == 0)
	lostTalkspurt := !speech && !update && late != 0 && e.Distance > 1
	switch {
	case speech && late <= max(0, -slip):
		p.OK()
	case update && (late == 0 || late == -slip || e.Distance == -slip):
		p.OK()
		c.onTime++
	case onTimeByClock(e, due):
		p.Unsure("the timestamps contradict the clock")
	case e.Context.LosesOnRadio() && lostUpdates:
		c.addAbsence(p, e, (late+updatePeriod-1)/updatePeriod, text)
	case e.Context.LosesOnRadio() && lostTalkspurt:
		c.addAbsence(p, e, 1, text)
	case update && due == updatePeriod && e.Distance <= latestExtra && c.extras < maxExtraUpdates:
		c.early, c.slip = &rule.Breach{Place: e.Place}, late
		c.early.Expected, c.early.Seen = text()
	default:
		p.Fail(text)
		c.extras = maxExtraUpdates // no handover explains what follows a fault
		if update {
			c.slip = late
		} else if !speech && late == 0 {
			c.slip = firstUpdate - updatePeriod // it stood for an update
		}
	}
}

// onTimeByClock reports whether the frame came when it was due, whatever its timestamp says.
func onTimeByClock(e *media.Event, due int) bool {
	elapsed := e.At - e.Stream.Last.At
	offBy := func(frames int) time.Duration { return (elapsed - time.Duration(frames)*media.FrameTime).Abs() }
	speechInTime := e.Frame.Kind == dissect.Speech && elapsed <= time.Duration(due+1)*media.FrameTime
	updateNearSlot := e.Frame.SID == dissect.SIDUpdate && offBy(due) < offBy(e.Distance)
	return offBy(e.Distance) > media.FrameTime*3/2 && (speechInTime || updateNearSlot)
}

func (c *sidCadence) addAbsence(p *rule.Pass, e *media.Event, sids int, text rule.Text) {
	const enough = 8
	b := rule.Breach{Place: e.Place}
	b.Expected, b.Seen = text()
	p.Foresee()
	c.absences, c.absent = append(c.absences, b), c.absent+sids
	if c.absent >= enough {
		c.settle(p)
	}
}

// settle blames the sender when a third of the SIDs are absent, and the radio when fewer are.
func (c *sidCadence) settle(p *rule.Pass) {
	for _, b := range c.absences {
		b.Severity = warningIf(c.absent >= 3 && 2*c.absent >= c.onTime)
		p.Record(b, nil)
	}
	c.absences, c.onTime, c.absent = c.absences[:0], 0, 0
}
