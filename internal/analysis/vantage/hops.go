package vantage

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
)

const (
	// HopWait is how long a packet has to reach its last place, beyond the lag of the taps.
	HopWait = 2 * time.Second
	// longestRun is the length at which a loss that goes on is told.
	longestRun = 10 * time.Second
	// shortestStop is how long a place must have had nothing, for that to be more than the end of the capture.
	shortestStop = time.Second
	// lackMemory is how long a record that the capture lacks casts doubt on a loss.
	lackMemory = 10 * time.Second
	// edgePackets is how many packets may be between two places when a hole in the capture opens.
	edgePackets = 2
)

// Loss is a run of packets that one place saw, and no place after it.
type Loss struct {
	media.Place // of the first
	Until       time.Duration
	Packets     int
	Last        uint16 // the sequence number
	from, to    int
	// stopped is set where the later place was not seen to get packets again soon; atHole, where those next are at no place.
	stopped, atHole bool
}

// Tick judges the packets that were first seen up to a time, and returns the losses that are complete. Last ends the stream.
func (p *Places) Tick(until time.Duration, last bool) []Loss {
	due := 0
	for due < len(p.passing) && (last || p.passing[due].At <= until) {
		due++
	}
	p.settle(due)
	if last {
		p.run.stopped = true
		p.endRun()
	}
	ended := p.ended
	p.ended = nil
	return ended
}

func (p *Places) settle(count int) {
	everywhere := placeSet(1)<<len(p.list) - 1
	for i := range p.passing[:count] {
		packet, from, to := &p.passing[i], -1, -1
		if packet.seen != everywhere && packet.seen&elsewhere == 0 {
			from, to = p.judge(packet)
		}
		p.extendRun(packet, from, to)
		for j := range p.list {
			if packet.seen.has(j) {
				p.list[j].latest = packet.Frame
			}
		}
		p.judging = true
	}
	p.passing = slices.Delete(p.passing, 0, count)
}

// judge counts a packet against the places that should have had it. It returns the two between which it was lost, or -1.
func (p *Places) judge(packet *passage) (from, to int) {
	from, to = -1, -1
	for j := range p.list {
		if packet.seen.has(j) {
			if from < 0 || p.precedes(from, j) {
				from = j
			}
			continue
		}
		onItsWay, beyond := p.list[j].latest != 0, true
		for i := range p.list {
			if packet.seen.has(i) {
				onItsWay, beyond = onItsWay && p.linked(i, j), beyond && p.precedes(i, j)
			}
		}
		if !onItsWay {
			continue
		}
		p.list[j].missed++
		switch {
		case !beyond:
			p.lack(packet.At)
		case to < 0, p.precedes(j, to), !p.linked(j, to) && p.list[j].latest > p.list[to].latest:
			to = j
		}
	}
	return from, to
}

// lack notes that the capture has no record of a packet at a place which it passed.
func (p *Places) lack(at time.Duration) {
	if p.lacking == 0 || at-p.lacked.To > 3*lackMemory {
		p.lacking, p.lacked = 0, Span{at, at}
	}
	p.lacking, p.lacked.To = p.lacking+1, max(p.lacked.To, at)
}

func (p *Places) extendRun(packet *passage, from, to int) {
	r := &p.run
	if r.Packets > 0 && (r.to != to || r.from != from) {
		r.atHole = r.Packets <= edgePackets && packet.id.Number != r.Last+1
		p.endRun()
	}
	if to < 0 {
		return
	}
	goesOn := r.Packets > 0 && packet.At-r.At >= longestRun
	if goesOn {
		r.stopped = true
		p.endRun()
	}
	if r.Packets == 0 {
		*r = Loss{Place: packet.Place, from: from, to: to, stopped: goesOn}
	}
	r.Packets, r.Until, r.Last = r.Packets+1, packet.At, packet.id.Number
	p.lost++
}

func (p *Places) endRun() {
	r := &p.run
	inFlight := r.stopped && r.Until-r.At < shortestStop+p.list[r.to].meanDelay()
	if r.Packets > 0 && !inFlight {
		p.ended = append(p.ended, *r)
	}
	r.Packets = 0
}

// Doubt returns why a loss may be the capture's, or nothing. Back is of the other direction, and may be nil.
func (p *Places) Doubt(l Loss, back *Places, word Testimony) media.Reason {
	from, to := p.list[l.from].site, p.list[l.to].site
	// Only a header that has changed shows that the two are not taps on one wire.
	apart := from.TTL != to.TTL || from.VLAN != to.VLAN || from.Outgoing != to.Outgoing || from.Tunnelled() != to.Tunnelled() ||
		from.Tunnelled() && from.TunnelName() != to.TunnelName()
	around := Span{l.At - lackMemory, l.Until + lackMemory}
	switch {
	case word == Confirmed:
		return ""
	case word == Denied:
		return "the receiver's RTCP denies the loss, so the capture missed that place"
	case l.atHole, 3*(p.lackingIn(around)+back.lackingIn(around)) >= p.lost:
		return "the capture misses packets at one of the places"
	case !apart:
		return "the two places may be taps on one link, of which one missed the packets"
	case l.stopped && !back.whole(l.Until):
		return "the capture of the later place may have stopped"
	}
	return ""
}

func (p *Places) lackingIn(s Span) uint64 {
	if p == nil || !s.overlaps(p.lacked) {
		return 0
	}
	return p.lacking
}

// whole reports whether the capture still saw the stream at several places, at about a time.
func (p *Places) whole(at time.Duration) bool { return p != nil && at-p.shared < shortestStop }

// Charge counts a loss against its hop.
func (p *Places) Charge(l Loss) { p.list[l.to].lost += uint64(l.Packets) }

// Describe names the hop of a loss.
func (p *Places) Describe(l Loss) media.HopLoss {
	hop := media.HopLoss{From: p.name(l.from), To: p.name(l.to), Packets: l.Packets}
	if from := p.list[l.from].site; feeds(from, p.list[l.to].site) {
		hop.Node = from.TunnelEnd()
	}
	return hop
}
