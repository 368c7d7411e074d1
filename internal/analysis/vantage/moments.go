package vantage

import (
	"maps"
	"slices"
	"time"
)

const (
	moment = 20 * time.Millisecond
	// maxMoments is how much of a long gap, from its end, is compared with other streams.
	maxMoments = 50
	// manyFlows is how many flows that miss one moment show a hole, whoever sends them.
	manyFlows = 4
	// longGap is a run of lost packets that does not meet another by chance.
	longGap = 5
)

// moments counts the streams that miss each 20 ms.
type moments struct {
	missed map[int64]*census
	// sending is how many streams were sending, by the second.
	sending map[int64]int
}

// census is the streams that miss one moment.
type census struct {
	streams, sending int
	// flows holds the first manyFlows of them. The streams of a multiplex are one flow.
	flows []Hosts
	// long is set when one of the gaps is a longGap.
	long bool
}

// most reports whether several streams, and most of all, miss the moment.
func (c *census) most() bool { return c.streams > 1 && 2*c.streams > c.sending }

// mayHideSignalling holds for an outage of the only path too, which looks the same as a hole.
func (c *census) mayHideSignalling() bool { return c.most() && (c.long || len(c.flows) == manyFlows) }

// ofCapture reports whether the loss has no likelier common cause than the capture.
func (c *census) ofCapture() bool {
	return c.most() && (len(c.flows) == manyFlows || c.long && c.streams >= c.sending && c.unrelated())
}

// unrelated reports whether two of the flows have neither one sender, nor one path, nor a relay between them.
func (c *census) unrelated() bool {
	fed := func(f Hosts) bool {
		return slices.ContainsFunc(c.flows, func(in Hosts) bool { return in.Dst == f.Src && in.Src != f.Dst })
	}
	for _, a := range c.flows {
		for _, b := range c.flows {
			if wayBack := (Hosts{a.Dst, a.Src}); a.Src != b.Src && b != wayBack && !fed(a) && !fed(b) {
				return true
			}
		}
	}
	return false
}

// momentsOf returns the first and the last moment at which a packet of the gap was due.
func momentsOf(g Gap) (first, last int64) {
	last = int64((g.To - moment/2) / moment)
	return max(int64((g.From+moment/2)/moment), last-maxMoments), last
}

func (m *moments) tick(now time.Duration, sending func() int) {
	if m.sending == nil {
		m.missed, m.sending = map[int64]*census{}, map[int64]int{}
	}
	if second := int64(now / time.Second); m.sending[second] == 0 {
		m.sending[second] = sending()
	}
}

// add counts a gap, and tells of each moment that it shows to be a possible hole.
func (m *moments) add(g Gap, hole func(Span)) {
	second := int64(g.From / time.Second)
	sending := max(m.sending[second], m.sending[second+1])
	for at, last := momentsOf(g); at <= last; at++ {
		c := m.missed[at]
		if c == nil {
			c = new(census)
			m.missed[at] = c
		}
		known := c.mayHideSignalling()
		c.streams, c.sending, c.long = c.streams+1, max(c.sending, sending), c.long || g.Missing >= longGap
		if counted := g.Muxed && slices.Contains(c.flows, g.Hosts); !counted && len(c.flows) < manyFlows {
			c.flows = append(c.flows, g.Hosts)
		}
		if !known && c.mayHideSignalling() {
			hole(Span{time.Duration(at) * moment, time.Duration(at+1) * moment})
		}
	}
}

// shared reports whether a moment of the gap is the capture's.
func (m *moments) shared(g Gap) bool {
	for at, last := momentsOf(g); at <= last; at++ {
		if c := m.missed[at]; c != nil && c.ofCapture() {
			return true
		}
	}
	return false
}

func (m *moments) forget(before time.Duration) {
	maps.DeleteFunc(m.missed, func(at int64, _ *census) bool { return time.Duration(at)*moment < before })
	maps.DeleteFunc(m.sending, func(second int64, _ int) bool { return time.Duration(second)*time.Second < before })
}
