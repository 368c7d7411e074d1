package protocol

import (
	"cmp"
	"time"

	"uplens/internal/analysis/media"
)

// A delay in the network passes; a drift stays.
const (
	driftPersists  = time.Second
	driftAtEnd     = 400 * time.Millisecond
	driftSettling  = time.Second
	clockErrorPart = 10000 // 100 ppm
	tapSlack       = 100 * time.Millisecond
	// burstSpacing is sooner than any packet follows another, unless both were held.
	burstSpacing = media.FrameTime / 4
	// minLeap is the least change of the offset from one PDU to the next that is no jitter.
	minLeap = 200 * time.Millisecond
)

// drift compares the time that the timestamps count with that of the capture.
type drift struct {
	set         bool
	timestamp   uint32
	since, last time.Duration // of its first PDU and its latest
	// due is when the last PDU would have come if both clocks ran alike.
	due    time.Duration
	beyond *excursion
}

// excursion is a run of PDUs beyond the threshold.
type excursion struct {
	first        media.Place
	last, offset time.Duration
	// onset is the way to its first PDU.
	onset leap
}

func (x *excursion) persists() bool { return x.last-x.first.At >= driftPersists }

// leap is the change of the offset from one PDU to the next.
type leap struct {
	from, to, size time.Duration
	// overLoss is set if packets are missing in between. Resumes marks a talkspurt, whose timestamps may have stood still in the pause.
	overLoss, resumes bool
}

// unwitnessed reports whether it may be a step forward of the clock, which the other direction had not begun in time to show.
func (l *leap) unwitnessed(peer moment) bool {
	return l.size >= minLeap && !l.resumes && (!peer.set || peer.at > l.from)
}

// matches reports whether another sender leapt as far at the same moment.
func (l *leap) matches(other *leap) bool {
	bothResume := l.resumes && other.resumes && l.size > 0
	back := max(-l.size, 0) // a step back puts the times after it so much too early
	together := l.from <= other.to+back && other.from <= l.to+back
	return l.size.Abs() >= minLeap && (l.size-other.size).Abs() <= tapSlack && together && !bothResume
}

func (d *drift) add(s *Stream, p *media.PDU) {
	if !d.set {
		*d = drift{set: p.Context.Tick != 0, timestamp: p.Timestamp, since: p.At, last: p.At, due: p.At}
		return
	}
	step := time.Duration(int32(p.Timestamp-d.timestamp)) * p.Context.Tick
	previous, change := d.last, leap{d.last, p.At, p.At - d.last - step, p.Gap > 0, p.Marker}
	if change.size.Abs() >= minLeap {
		s.own().leap = change
	}
	d.due, d.timestamp, d.last = d.due+step, p.Timestamp, p.At
	offset, age, limit := p.At-d.due, p.At-d.since, s.Leg.Drift
	switch size := max(offset, -offset); {
	case age < driftSettling && offset < 0 && (size <= limit || p.At-previous < burstSpacing):
		d.due = p.At // the first PDUs were delayed
	case len(*s.Leg.ClockFaults) > 0 && s.Leg.ClockFaults.DoubtfulBetween(previous, p.At):
		s.At(p.Place).Unless("the capture's clock may have stepped").Raise(media.Drifted)
		*d = drift{}
	case size <= limit || size <= limit+age/clockErrorPart:
		s.Note(media.InStep, p)
		if d.beyond != nil && d.beyond.persists() { // it has waited for the other direction
			d.raise(s, "")
		}
		d.beyond = nil
	case offset > media.MaxPause:
		s.At(p.Place).Unless("the capture's clock leaps ahead").Raise(media.Drifted)
		*d = drift{}
	default:
		if d.beyond == nil {
			d.beyond = &excursion{first: p.Place, onset: change}
		}
		d.beyond.last, d.beyond.offset = p.At, offset
		awaitsPeer := !s.peer().began.set && d.beyond.onset.unwitnessed(s.peer().began) && d.due-d.since < maxSkew
		if d.beyond.persists() && !awaitsPeer {
			d.raise(s, "")
		}
	}
}

// keepsPace stands for add on a PDU that follows no fault of the capture's clock. It changes nothing, and
// returns false, if the PDU is out of step or a rule wants to hear that it is in step.
func (d *drift) keepsPace(s *Stream, p *media.PDU) bool {
	due := d.due + time.Duration(int32(p.Timestamp-d.timestamp))*p.Context.Tick
	offset, limit := p.At-due, s.Leg.Drift
	settling := offset < 0 && p.At-d.since < driftSettling
	if offset > limit || offset < -limit || settling || !d.set || d.beyond != nil || s.Wants(media.InStep) {
		return false
	}
	d.due, d.timestamp, d.last = due, p.Timestamp, p.At
	return true
}

// ForgetDrift starts the measure afresh, after a step that is reported as such.
func (s *Stream) ForgetDrift() { s.drift = drift{} }

// doubt returns why the excursion may be the capture's doing, or nothing.
func (x *excursion) doubt(s *Stream) media.Reason {
	switch lag, peer := s.Leg.TapLag, s.peer(); {
	case lag > 0 && (x.offset.Abs()-lag).Abs() <= tapSlack:
		return "the offset is that between two taps, so the packets may have passed from one to the other"
	case s.Leg.ClockFaults.Between(x.onset.from-lag-driftSettling, x.last): // a tap that lags shows the fault again, so much later
		return "the capture's clock stepped or stalled just then, and the times after that are estimates"
	case x.onset.matches(&peer.leap):
		return "both directions leapt alike, so the capture's clock may have stepped"
	case x.onset.overLoss && x.onset.size <= -minLeap:
		return "the capture's clock may have been set back while packets were missing"
	case peer.began.set && x.onset.unwitnessed(peer.began):
		return "the capture's clock may have stepped before the other direction began"
	}
	return ""
}

func (d *drift) raise(s *Stream, unknown media.Reason) {
	e := s.At(d.beyond.first).Unless(cmp.Or(d.beyond.doubt(s), unknown))
	e.Drift = media.Drift{Behind: d.beyond.offset, After: d.beyond.last - d.since}
	e.Raise(media.Drifted)
	*d = drift{}
}

func (d *drift) finish(s *Stream) {
	switch {
	case d.beyond == nil:
	case d.beyond.last-d.beyond.first.At >= driftAtEnd:
		d.raise(s, "")
	default:
		d.raise(s, media.WhyEnded)
	}
}
