package engine

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/track"
)

const (
	moment = 20 * time.Millisecond
	// gapPatience is how long after a gap the other streams have had to show theirs.
	gapPatience = 4 * time.Second
	// lossMemory is how long a moment's loss, and a blind spot, are remembered.
	lossMemory = 30 * time.Second
	// dropSlack allows for a kernel that reports its drops a little before or after their place.
	dropSlack = 200 * time.Millisecond
	// minSenders is how many flows must miss one moment before the capture is blamed.
	minSenders = 4
	// maxMoments is how much of a long gap, from its end, is compared with other streams.
	maxMoments = 50
)

type span struct{ from, to time.Duration }

// census is how many streams missed one moment. The streams of a multiplex are one sender.
type census struct {
	streams, senders int
	trunks           []route.Hosts
}

// lossJudge tells loss in the network from loss in the capture.
type lossJudge struct {
	gaps    []track.Gap
	moments map[int64]*census
	// blind holds when the capture missed packets: between two hosts, or under the zero key of any.
	blind map[route.Hosts][]span
	// active is how many streams were sending, by the second.
	active map[int64]int
	swept  time.Duration
}

func newLossJudge() lossJudge {
	return lossJudge{moments: map[int64]*census{}, blind: map[route.Hosts][]span{}, active: map[int64]int{}}
}

func raiseDrops(capture *media.Stream, at media.Place, drops media.Drops) {
	e := capture.At(at)
	e.Drops = drops
	e.Raise(media.CaptureDropped)
}

func (j *lossJudge) addBlindSpot(spot route.BlindSpot, capture *media.Stream) {
	s := span{spot.Since, spot.At}
	if spot.Dropped > 0 {
		s = span{s.from - dropSlack, s.to + dropSlack}
		raiseDrops(capture, spot.Place, media.Drops{Count: spot.Dropped})
	}
	spans := j.blind[spot.Hosts]
	if n := len(spans); n > 0 && s.from-spans[n-1].to <= 2*moment {
		spans[n-1].to = max(spans[n-1].to, s.to)
		return
	}
	j.blind[spot.Hosts] = append(spans, s)
}

// momentsOf returns the first and the last moment at which a packet of the gap was due.
func momentsOf(g *track.Gap) (first, last int64) {
	last = int64((g.At - moment/2) / moment)
	return max(int64((g.Since+moment/2)/moment), last-maxMoments), last
}

func hostsOf(s *track.Stream) route.Hosts {
	return route.Hosts{Src: s.Src().Addr(), Dst: s.Dst().Addr()}
}

func (j *lossJudge) judge(gaps []track.Gap, awake []*track.Stream, now time.Duration, last bool, capture *media.Stream) {
	if second := int64(now / time.Second); j.active[second] == 0 {
		for _, s := range awake {
			if now-s.Last.At < time.Second {
				j.active[second]++
			}
		}
	}
	for i := range gaps {
		j.count(&gaps[i])
	}
	j.gaps = slices.DeleteFunc(append(j.gaps, gaps...), func(g track.Gap) bool {
		if !last && !g.Stream.Ended && now-g.At < gapPatience {
			return false
		}
		j.settle(&g, capture)
		return true
	})
	if now-j.swept > lossMemory {
		j.sweep(now)
	}
}

func (j *lossJudge) count(g *track.Gap) {
	hosts := hostsOf(g.Stream)
	for m, last := momentsOf(g); m <= last; m++ {
		c := j.moments[m]
		if c == nil {
			c = new(census)
			j.moments[m] = c
		}
		c.streams++
		if c.senders >= minSenders || g.Stream.Muxed() && slices.Contains(c.trunks, hosts) {
			continue
		}
		if c.senders++; g.Stream.Muxed() {
			c.trunks = append(c.trunks, hosts)
		}
	}
}

func (j *lossJudge) settle(g *track.Gap, capture *media.Stream) {
	overlaps := func(s span) bool { return s.from <= g.At && g.Since <= s.to }
	switch {
	case slices.ContainsFunc(j.blind[route.Hosts{}], overlaps):
		g.Raise("the capture dropped packets at that moment")
	case g.Stream.Muxed() && slices.ContainsFunc(j.blind[hostsOf(g.Stream)], overlaps):
		g.Raise("the packets may be in a multiplexed datagram that is cut or damaged")
	case j.common(g):
		g.Raise("most streams miss the same moment, so the capture may have dropped it")
		raiseDrops(capture, g.Place, media.Drops{})
	default:
		g.Raise("")
	}
}

// common reports whether most streams miss a moment of the gap.
func (j *lossJudge) common(g *track.Gap) bool {
	second := int64(g.Since / time.Second)
	active := max(j.active[second], j.active[second+1])
	for m, last := momentsOf(g); m <= last; m++ {
		if c := j.moments[m]; c != nil && c.senders >= minSenders && 2*c.streams > active {
			return true
		}
	}
	return false
}

func (j *lossJudge) sweep(now time.Duration) {
	j.swept = now
	old := now - lossMemory
	for m := range j.moments {
		if time.Duration(m)*moment < old {
			delete(j.moments, m)
		}
	}
	for second := range j.active {
		if time.Duration(second)*time.Second < old {
			delete(j.active, second)
		}
	}
	for hosts, spans := range j.blind {
		if j.blind[hosts] = slices.DeleteFunc(spans, func(s span) bool { return s.to < old }); len(j.blind[hosts]) == 0 {
			delete(j.blind, hosts)
		}
	}
}
