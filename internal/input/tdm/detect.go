package tdm

import (
	"math"
	"slices"
	"time"
)

const (
	// A flow is weighed after maxTrial packets, or after minTrial that span trialTime.
	minTrial, maxTrial = 32, 64
	trialTime          = 200 * time.Millisecond
	maxPayload         = 1280
	// rateTolerance allows for the jitter of a trial's first and last packet.
	rateTolerance = 0.09
)

// mayOpen reports whether a packet is one that a sound pseudowire sends.
func (p *packet) mayOpen() bool {
	lengthFits := p.LEN == 0 || int(p.LEN) == p.Size+p.size || int(p.LEN) == ControlWordLen+p.size
	return !p.L && p.M&1 == 0 && p.FRG == 0 && lengthFits && p.size >= 8 && p.size <= maxPayload && !p.snapped()
}

// trial is the packets of a flow that has yet to prove itself a pseudowire, in the order of arrival.
type trial []packet

// admits reports whether a packet goes on from the others.
func (t trial) admits(p *packet) bool {
	const farthest = 64
	last := &t[len(t)-1]
	step := int16(p.Sequence - last.Sequence)
	return (p.L || p.size == t[0].size) && -farthest < step && step < farthest
}

func (t trial) ripe() bool {
	return len(t) >= maxTrial || len(t) >= minTrial && t[len(t)-1].At-t[0].At >= trialTime
}

// slots returns how many timeslots the packets carry: 32 in SAToP, fewer in CESoPSN, and 0 if they are neither.
// No header says, so it goes by the rate. It sorts the packets, and leaves out copies and those without samples.
func (t trial) slots() int {
	first := t[0].Sequence
	t = slices.DeleteFunc(slices.Clone(t), func(p packet) bool { return p.L || p.snapped() })
	slices.SortStableFunc(t, func(a, b packet) int { return int(int16(a.Sequence-first)) - int(int16(b.Sequence-first)) })
	t = slices.CompactFunc(t, func(a, b packet) bool { return a.Sequence == b.Sequence })
	last, size := &t[len(t)-1], t[0].size
	steps := int(last.Sequence - t[0].Sequence)
	if len(t) < minTrial/2 || steps > 4*len(t) || last.At <= t[0].At {
		return 0
	}
	perFrame := float64(size*steps) * float64(FrameTime) / float64(last.At-t[0].At)
	misfit := func(slots int) float64 { return math.Abs(perFrame/float64(slots) - 1) }
	if misfit(e1Slots) < 2*rateTolerance && t.framed() {
		return e1Slots
	}
	best := 1
	for slots := 2; slots <= e1Slots; slots++ {
		if size%slots == 0 && misfit(slots) < misfit(best) {
			best = slots
		}
	}
	if best < e1Slots && misfit(best) < rateTolerance && t.holdsSamples(best) {
		return best
	}
	return 0
}

func (t trial) framed() bool {
	var f framer
	for i := range t {
		if i > 0 && t[i].Sequence != t[i-1].Sequence+1 {
			f.skip(0)
		}
		f.write(t[i].payload)
		if f.search() {
			return true
		}
	}
	return false
}

// opening returns a framer for the first packet: one that is aligned, if the packets after it show how.
func (t trial) opening() framer {
	var f framer
	for i := 0; i < len(t) && !f.search() && t[i].Sequence == t[0].Sequence+uint16(i); i++ {
		f.write(t[i].payload)
	}
	if !f.aligned || f.passed > 0 {
		return framer{}
	}
	return framer{aligned: true, at: f.at, odd: f.odd}
}

// holdsSamples tells timeslots from other data at their rate. Samples keep no step with packets, so a timeslot changes
// at every place in the packet or at none, which headers do not. And random octets have neither speech nor an idle timeslot.
func (t trial) holdsSamples(slots int) bool {
	var busy, idle, speech bool
	for slot := range slots {
		changing, places := 0, t[0].size/slots
		for at := slot; at < t[0].size; at += slots {
			if slices.ContainsFunc(t, func(p packet) bool { return p.payload[at] != t[0].payload[at] }) {
				changing++
			}
		}
		switch changing {
		case 0:
			idle = idle || places >= 4 && t[0].payload[slot] == t[0].payload[slot+slots]
		case places:
			busy, speech = true, speech || t.smooth(slot, slots)
		default:
			return false
		}
	}
	return speech || busy && idle
}

// smooth reports whether the A-law segments of neighbouring samples are close. Those of random octets differ by 2.6 on average.
func (t trial) smooth(slot, slots int) bool {
	const leastSamples, mostDistance = 200, 1.8
	var count, distance, last int
	for i := range t {
		for at := slot; at < t[i].size; at += slots {
			segment := int(t[i].payload[at]^0x55) >> 4 & 7
			count, distance, last = count+1, distance+max(segment-last, last-segment), segment
		}
	}
	return count >= leastSamples && float64(distance) < mostDistance*float64(count)
}
