package protocol

import (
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
}

func (d *drift) add(s *Stream, p *media.PDU) {
	if !d.set {
		*d = drift{set: p.Context.Tick != 0, timestamp: p.Timestamp, since: p.At, last: p.At, due: p.At}
		return
	}
	step := time.Duration(int32(p.Timestamp-d.timestamp)) * p.Context.Tick
	previous := d.last
	d.due, d.timestamp, d.last = d.due+step, p.Timestamp, p.At
	offset, age, limit := p.At-d.due, p.At-d.since, s.Leg.Drift
	switch size := max(offset, -offset); {
	case age < driftSettling && offset < 0 && size <= limit:
		d.due = p.At // the first PDUs were delayed
	case len(*s.Leg.ClockFaults) > 0 && s.Leg.ClockFaults.DoubtfulBetween(previous, p.At):
		s.At(p.Place).Unless("the capture's clock may have stepped").Raise(media.Drifted)
		*d = drift{}
	case size <= limit || size <= limit+age/clockErrorPart:
		s.Note(media.InStep, p)
		d.beyond = nil
	case offset > media.MaxPause:
		s.At(p.Place).Unless("the capture's clock leaps ahead").Raise(media.Drifted)
		*d = drift{}
	default:
		if d.beyond == nil {
			d.beyond = &excursion{first: p.Place}
		}
		d.beyond.last, d.beyond.offset = p.At, offset
		if p.At-d.beyond.first.At >= driftPersists {
			d.raise(s, "")
		}
	}
}

// keepsPace stands for add on a PDU that is in step and follows no fault of the capture's clock, if that is no news.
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

func (d *drift) raise(s *Stream, unknown media.Reason) {
	if lag := s.Leg.TapLag; lag > 0 && (d.beyond.offset.Abs()-lag).Abs() <= tapSlack {
		unknown = "the offset is that between two taps, so the packets may have passed from one to the other"
	}
	e := s.At(d.beyond.first).Unless(unknown)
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
