package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

const (
	// gapWait is how long missing packets have to turn up.
	gapWait = 3 * time.Second
	maxGaps = 256
	// firstIndex is that of the first packet to arrive.
	firstIndex = 1
)

// Gap is a run of sequence numbers that never came.
type Gap struct {
	media.Place // of the packet after it
	Stream      *Stream
	Since       time.Duration // when the packet before it came
	Missing     int
	index       int64 // of the packet after it
	number      uint16
	// The timestamps of the packets on either side.
	timestampBefore, timestampAfter uint32
	// length is the speech that a timeslot lacks, which is no whole number of blocks.
	length time.Duration
}

func (n *numbering) isMissing(a *arrival) bool {
	back := n.Number - a.Number
	if back != 0 && back <= maxMisorder {
		return n.seen[back>>6]>>(back&63)&1 == 0
	}
	return n.gapOf(n.index-int64(back)) >= 0 || back != 0 && n.trail.Reaches(back) && n.trail.Lacks(a.Number)
}

func (n *numbering) gapOf(index int64) int {
	return slices.IndexFunc(n.gaps, func(g Gap) bool { return g.index-int64(g.Missing) <= index && index < g.index })
}

func (n *numbering) skip(a *arrival, step uint16) {
	if step-1 <= n.credit {
		n.advance(a, 1)
		return
	}
	since, timestamp := n.At, n.Timestamp
	n.advance(a, step)
	n.addGap(Gap{Place: a.Place, Stream: a.stream, Since: since, Missing: int(step - 1), index: a.index, number: a.Number,
		timestampBefore: timestamp, timestampAfter: a.Timestamp,
	})
}

func (n *numbering) addGap(g Gap) {
	n.lost += uint64(g.Missing)
	n.trail.Skip(g.number, g.Missing)
	if len(n.gaps) == maxGaps {
		n.publishGaps(n.gaps[0].At + gapWait)
	}
	n.gaps = append(n.gaps, g)
}

// fill takes a packet that later ones have overtaken.
func (n *numbering) fill(a *arrival, back uint16) {
	a.index = n.index - int64(back)
	if back < 128 {
		n.seen[back>>6] |= 1 << (back & 63)
	}
	i, overtakenAt := n.gapOf(a.index), a.stream.First.At
	if i >= 0 {
		overtakenAt = n.gaps[i].At
		n.followLead(a, &n.gaps[i])
	} else if lag, passed := n.trail.Since(a.Number, a.At, n.landmark()); passed && a.index > n.lowest {
		overtakenAt = a.At - lag.Least
	}
	n.noteReordered(a, overtakenAt)
	a.outrun = a.index < firstIndex && a.lateness(n.At, n.Timestamp) >= reorderWait
	if a.index < n.lowest {
		if missing := n.lowest - a.index - 1; missing > 0 {
			n.addGap(Gap{Place: a.stream.First, Stream: a.stream, Since: a.At, Missing: int(missing), index: n.lowest, number: a.Number + uint16(missing) + 1})
		}
		n.lowest = a.index
		return
	}
	n.lost -= min(n.lost, 1)
	if i >= 0 {
		upper := n.gaps[i]
		lower := Gap{Place: a.Place, Stream: a.stream, Since: upper.Since, Missing: upper.Missing - int(upper.index-a.index), index: a.index, number: a.Number}
		upper.Missing -= lower.Missing + 1
		n.gaps = slices.Replace(n.gaps, i, i+1, slices.DeleteFunc([]Gap{lower, upper}, func(g Gap) bool { return g.Missing == 0 })...)
	}
}

// publishGaps gives up on the packets that have been missing for long enough.
func (n *numbering) publishGaps(now time.Duration) {
	n.gaps = slices.DeleteFunc(n.gaps, func(g Gap) bool {
		due := now-g.At >= gapWait
		if due {
			news := &g.Stream.leg.shard.News
			news.Gaps = append(news.Gaps, g)
		}
		return due
	})
}

// Recovered reports whether a tap that lags has brought all the packets since they were given up.
func (g *Gap) Recovered() bool {
	n := &g.Stream.numbering
	if n.taps.Longest() < reorderWait || !n.trail.Reaches(n.Number-g.number+uint16(g.Missing)) {
		return false
	}
	for back := range uint16(g.Missing) {
		if n.trail.Lacks(g.number - back - 1) {
			return false
		}
	}
	return true
}

// Outline is the gap as the model of the capture sees it.
func (g *Gap) Outline() vantage.Gap {
	s := g.Stream
	return vantage.Gap{
		Span: vantage.Span{From: g.Since, To: g.At}, Hosts: vantage.Hosts{Src: s.Src().Addr(), Dst: s.Dst().Addr()},
		SSRC: s.sender.SSRC, Muxed: s.Muxed(), Missing: g.Missing,
	}
}

// Settle states the gap as loss in the network, unless the verdict doubts that.
func (g *Gap) Settle(v vantage.Verdict) {
	if m := &g.Stream.missed; v.Missed {
		m.packets, m.runs = m.packets+uint64(g.Missing), m.runs+1
	}
	e := g.Stream.Facts.At(g.Place).Unless(v.Doubt)
	e.Numbers = media.Numbers{Seen: g.number, Missing: g.Missing}
	e.Heard = media.Heard{}
	if !v.Missed {
		length := g.Stream.lose(g)
		e.Heard = media.Heard{Length: length, Long: length >= g.Stream.hearing().Dropout}
	}
	e.Raise(media.Gap)
}

// missed is a part of a stream's loss, such as the capture's.
type missed struct{ packets, runs uint64 }

// LostByCapture counts those of Lost that only the capture lacks. A gap joins them some seconds after it, when it is settled.
func (s *Stream) LostByCapture() uint64 { return min(s.missed.packets, s.numbering.lost) }

// ExcuseLoss lays all the stream's loss so far on the capture.
func (s *Stream) ExcuseLoss() {
	s.missed = missed{s.numbering.lost, s.tally.bursts}
	s.listener.forgetLoss()
}
