package track

import (
	"encoding/binary"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

const maxDropout, maxMisorder = bearer.MaxDropout, bearer.MaxMisorder

// numbering follows a stream's sequence numbers in the order of arrival.
type numbering struct {
	packets, lost, duplicates, reordered uint64
	// next is the index that is due to be delivered, once any packet has been.
	next      int64
	delivered bool
	bearer.Latest
	index int64 // of the latest
	// credit counts the packets since that took no number of their own, and may have been meant to.
	credit uint16
	// hadPayload is set once a packet has had a payload.
	hadPayload bool
	// seen has bit n set when the packet n before it has come.
	seen   [2]uint64
	lowest int64
	stray  *stray
	gaps   []Gap
	recent [16]fingerprint
	// oldest is the last packet that came too late for a place among the recent.
	oldest fingerprint
	facts  *media.Stream
	taps   *vantage.Taps // of its leg
	copies *copies       // nil while every packet has come once, and in order
	trail  vantage.Trail
}

// fingerprint tells a copy from another packet with the same number.
type fingerprint struct {
	timestamp uint32
	millis    uint32
	number    uint16
	digest    uint16 // odd; notWhole where the payload is that; 0 in a fingerprint that is not set
}

const notWhole = 2

func (f *fingerprint) take(a *arrival) {
	f.timestamp, f.millis, f.number, f.digest = a.Timestamp, uint32(a.At/time.Millisecond), a.Number, digest(a)
}

func (f *fingerprint) set() bool { return f.digest != 0 }

func (f *fingerprint) matches(g fingerprint) bool {
	samePayload := f.digest == g.digest || f.digest == notWhole || g.digest == notWhole
	return f.set() && f.number == g.number && f.timestamp == g.timestamp && samePayload
}

// lagOf returns the time until a copy.
func (f *fingerprint) lagOf(g fingerprint) vantage.Lag {
	return vantage.Exactly(time.Duration(g.millis-f.millis) * time.Millisecond)
}

// sum is of the payload and of as much of the timestamp as a compressed header has.
func (f *fingerprint) sum() uint16 { return f.digest ^ uint16(f.timestamp) }

// stray is a packet that broke the numbering. The next shows whether the numbering has restarted.
type stray struct {
	media.Place
	before, number uint16
	// reused marks a number that the stream has had before; resent, one whose timestamp is old too.
	reused, resent bool
}

// resumesOld reports whether a number goes on from the one before the stray, rather than from the stray.
func (s *stray) resumesOld(number uint16) bool {
	afterOld, afterStray := number-s.before, number-s.number
	return afterOld-1 < maxMisorder && (afterStray-1 >= maxMisorder || afterOld < afterStray)
}

func digest(a *arrival) uint16 {
	if len(a.Data) < int(a.Size) || a.SnapHidden() {
		return notWhole
	}
	sum := uint64(a.Size)
	if n := len(a.Data); n >= 8 {
		sum += binary.LittleEndian.Uint64(a.Data) + 31*binary.LittleEndian.Uint64(a.Data[n-8:])
	} else {
		for _, octet := range a.Data {
			sum = sum<<8 | uint64(octet)
		}
	}
	return uint16((sum^sum>>32)*0x9e3779b97f4a7c15>>48) | 1
}

// order gives the packet its place in the numbering, and reports whether it is new.
func (n *numbering) order(a *arrival) bool {
	n.packets++
	if a.Carriage == media.MuxCompressed && (n.copies != nil || len(n.gaps) > 0) {
		n.unwrap(a)
	}
	var mark fingerprint
	mark.take(a)
	slot := &n.recent[a.Number%16]
	step, latestAt, latestTimestamp := a.Number-n.Number, n.At, n.Timestamp
	switch {
	case n.packets == 1:
		a.NoPredecessor = true
		n.advance(a, 1)
		n.lowest = n.index
	case step == 1 && n.stray == nil && (n.copies == nil || a.Carriage != media.MuxCompressed):
		n.advance(a, 1)
	case slot.matches(mark):
		n.countCopy(a, slot.lagOf(mark))
		return false
	case n.oldest.matches(mark):
		n.countCopy(a, n.oldest.lagOf(mark))
		return false
	case a.isKeepAlive() && step-1 >= maxMisorder && !n.isMissing(a):
		return false // a keep-alive outside the numbering
	case n.isOldCopy(a, mark):
		return false
	case !n.place(a):
		n.oldest = mark
		return false
	}
	if !slot.set() || !a.Reordered || a.Number-slot.number < 1<<15 {
		*slot = mark
	} else {
		n.oldest = mark
	}
	n.remember(a, &mark)
	if n.copies != nil {
		n.retime(a, latestAt, latestTimestamp)
	}
	return true
}

// remember takes a packet that is new.
func (n *numbering) remember(a *arrival, mark *fingerprint) {
	n.hadPayload = n.hadPayload || a.hasPayload()
	n.trail.Note(a.Number, mark.sum())
	if n.trail.Due(n.At) {
		n.trail.Mark(n.landmark())
	}
}

// isOldCopy counts a copy that is older than the fingerprints.
func (n *numbering) isOldCopy(a *arrival, mark fingerprint) bool {
	lag, known := n.recall(a, mark)
	if known {
		n.countCopy(a, lag)
	}
	return known
}

func (n *numbering) advance(a *arrival, step uint16) {
	if step < 64 {
		n.seen[1] = n.seen[1]<<step | n.seen[0]>>(64-step)
	} else {
		n.seen[1] = n.seen[0] << (step - 64)
	}
	n.seen[0] = n.seen[0]<<step | 1
	n.index += int64(step)
	n.Number, n.Timestamp, n.At, n.credit = a.Number, a.Timestamp, a.At, 0
	a.index = n.index
}

// place handles a packet that is neither the next nor a recent copy.
func (n *numbering) place(a *arrival) bool {
	if n.stray != nil && n.precedesStray(a) {
		a.index = n.index - 1
		n.noteReordered(a, n.stray.At)
		return true
	}
	if n.stray != nil {
		n.settleStray(a)
	}
	step := a.Number - n.Number
	back := n.Number - a.Number
	ahead := int32(a.Timestamp-n.Timestamp) > 0
	justOvertaken := back <= maxMisorder && a.At-n.At < reorderWait && n.index-int64(back) >= n.lowest-1
	switch {
	case step == 0 && int32(a.Timestamp-n.Timestamp) < 0: // overtaken by the packet that used its number again
		n.raise(media.NumberReused, a.Place, a.Number, 0)
		a.index, a.Reordered = n.index, true
		n.credit++
	case step == 0:
		n.raise(media.NumberReused, a.Place, a.Number, 0)
		a.unnumbered, n.Timestamp, n.At = true, a.Timestamp, a.At
		n.credit++
	case n.isMissing(a) && (!ahead || justOvertaken), n.predatesStream(a):
		n.fill(a, back)
	case step < 1<<15 && n.couldLose(a, step):
		n.skip(a, step)
	case back <= maxMisorder && !ahead && a.Timestamp != n.Timestamp && !n.contradicts(a):
		n.countCopy(a, vantage.Lag{Least: gapWait, Most: time.Hour}) // older than the trail
		return false
	case !n.hadPayload: // the keep-alives before it were outside the numbering
		a.NoPredecessor = true
		n.advance(a, 1)
	default:
		used := n.index-int64(back) >= n.lowest
		n.stray = &stray{a.Place, n.Number, a.Number, back <= maxMisorder, used && !ahead && back > maxMisorder}
		a.NoPredecessor = true
		n.trail.Mark(n.landmark())
		n.advance(a, 1)
		n.trail.Mark(n.landmark())
	}
	return true
}

// contradicts reports whether another packet is known to have had this one's number.
func (n *numbering) contradicts(a *arrival) bool {
	slot := &n.recent[a.Number%16]
	return slot.set() && slot.number == a.Number
}

// couldLose reports whether there was time to send the packets that a step forward skips.
func (n *numbering) couldLose(a *arrival, step uint16) bool {
	elapsed, missing := a.At-n.At, time.Duration(step-1)
	ticks := int64(int32(a.Timestamp-n.Timestamp)) / int64(max(step, 1))
	switch {
	case step <= maxMisorder:
		return true
	case step <= maxDropout:
		return elapsed >= missing*2*time.Millisecond || ticks >= 40 && ticks <= 1920
	}
	return elapsed >= missing*15*time.Millisecond && ticks >= 120
}

// precedesStray reports whether a packet of the old numbering was sent just before the stray one.
func (n *numbering) precedesStray(a *arrival) bool {
	const ticks = 8 * 320
	return a.Number-n.stray.before-1 < 8 && n.Timestamp-a.Timestamp-1 < ticks && !n.stray.reused
}

// settleStray takes the packet after a stray one, or nil when none came.
func (n *numbering) settleStray(next *arrival) {
	stray := n.stray
	n.stray = nil
	resumed := next != nil && stray.resumesOld(next.Number)
	if resumed {
		n.Number, n.credit, next.NoPredecessor = stray.before, 1, true
	} else {
		n.seen = [2]uint64{1<<64 - 1, 1<<64 - 1} // no packet of the new numbering is missing
	}
	if stray.resent && resumed {
		n.duplicates++
		n.raise(media.Resent, stray.Place, stray.number, 0)
		return
	}
	if stray.reused && (resumed || next == nil) {
		n.raise(media.NumberReused, stray.Place, stray.number, 0)
		return
	}
	n.raise(media.NumberJump, stray.Place, stray.number, stray.before+1)
}

func (n *numbering) raise(f media.Fact, at media.Place, seen, other uint16) {
	e := n.facts.At(at)
	e.Numbers = media.Numbers{Seen: seen, Other: other}
	e.Raise(f)
}

// waits reports whether packets before this one may yet come.
func (n *numbering) waits(a *arrival) bool { return a.index > n.next && n.delivered && !a.unnumbered }

// passed reports whether the rules have gone on without this packet.
func (n *numbering) passed(a *arrival) bool {
	return a.Reordered && a.outrun || a.index < n.next && n.delivered && !a.unnumbered
}
