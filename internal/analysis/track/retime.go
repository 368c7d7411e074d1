package track

import (
	"time"

	"uplens/internal/analysis/vantage"
)

// minShift is the least lag that the times of single packets tell from jitter.
const minShift = 3 * vantage.TapJitter

// lateness is how much later a packet came after another than their timestamps call for.
func (a *arrival) lateness(at time.Duration, timestamp uint32) time.Duration {
	return a.At - at - time.Duration(int32(a.Timestamp-timestamp))*a.stream.unit()
}

// unit is the length of a timestamp unit, taken for that of narrowband speech until the format is known.
func (s *Stream) unit() time.Duration {
	if s.tally.clock.tick == 0 {
		return time.Second / 8000
	}
	return s.tally.clock.tick
}

// predatesStream reports whether a packet was sent a little before the stream's first. A tap that lags holds such packets.
func (n *numbering) predatesStream(a *arrival) bool {
	back, ticks := n.Number-a.Number, int32(n.Timestamp-a.Timestamp)
	onGrid := back <= maxDropout && ticks >= 40*int32(back)
	return onGrid && n.index-int64(back) < n.lowest && a.lateness(n.At, n.Timestamp) <= vantage.MaxLag+vantage.TapJitter
}

// followLead takes a packet that fills a gap. If it is on time, and the one after the gap was far too
// early, that one is from a tap that leads and has only now begun.
func (n *numbering) followLead(a *arrival, g *Gap) {
	s := a.stream
	// Until the format is known, only a packet that is on time for long shows that the unit is right.
	unitHolds := s.tally.clock.tick != 0 || a.At-g.Since >= minShift
	if unitHolds && a.lateness(g.Since, g.timestampBefore).Abs() <= vantage.TapJitter {
		due := g.Since + time.Duration(int32(g.timestampAfter-g.timestampBefore))*s.unit()
		n.setLead(s, due-g.At, g.index)
	}
}

// setLead puts what the leading tap has brought, from an index on, on the clock of the packets before it.
func (n *numbering) setLead(s *Stream, lead time.Duration, from int64) {
	c := n.keepCopies()
	if lead < reorderWait || lead > vantage.MaxLag+vantage.TapJitter || c.shift != 0 {
		return
	}
	c.lead, c.shift = lead, lead
	for _, held := range s.leg.queue {
		if held.stream == s && held.index >= from {
			held.At += lead
		}
	}
}

// unwrap corrects a compressed header that only a lagging tap holds. Its number and timestamp were
// completed from their low bits, as if the packet had just been sent.
func (n *numbering) unwrap(a *arrival) {
	lag := a.lateness(n.At, n.Timestamp)
	mayBeOld := lag.Abs() > time.Second || n.taps.Longest() > 2*time.Second
	if mayBeOld && a.Number-n.Number > 16 {
		for _, number := range [...]uint16{a.Number, a.Number - 256, a.Number - 512} {
			if i := n.gapOf(n.index - int64(n.Number-number)); i >= 0 {
				near := n.Timestamp - uint32((n.At-n.gaps[i].At)/a.stream.unit())
				a.Number, a.Timestamp = number, near+uint32(int16(a.Timestamp-near))
				return
			}
		}
	}
	const wrap = 1 << 16
	for wraps := uint32(1); wraps <= 2 && lag.Abs() > vantage.TapJitter; wraps++ {
		if _, found := n.taps.Find(vantage.About(lag + time.Duration(wraps*wrap)*a.stream.unit())); found {
			a.Timestamp -= wraps * wrap
			return
		}
	}
}

// retime puts a new packet on one tap's clock, whichever tap recorded it. The time and timestamp are those of the latest before it.
func (n *numbering) retime(a *arrival, at time.Duration, timestamp uint32) {
	c := n.copies
	// On the clock of the first tap, the packet is late by the lag of its own.
	lag, shift := a.lateness(at+c.shift-c.lead, timestamp), c.shift
	if a.Reordered {
		shift = c.lead
	}
	switch tap, found := n.taps.Find(vantage.About(lag)); {
	case lag.Abs() <= vantage.TapJitter:
		shift = c.lead
	case found && (tap >= minShift || a.Reordered):
		shift = c.lead - tap
	case (lag - c.lead).Abs() <= vantage.TapJitter:
		shift = 0
	}
	if !a.Reordered {
		c.shift = shift
	}
	a.At = max(a.At+shift, 0)
}
