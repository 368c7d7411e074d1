package vantage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
)

const (
	maxPlaces = 8
	// elsewhere stands for all the places beyond maxPlaces.
	elsewhere placeSet = 1 << maxPlaces
	// maxPassing bounds the packets that wait for their later records.
	maxPassing = 4096
	// enoughShared is how many packets two places must both have seen to lie on one way.
	enoughShared = 3
)

type placeSet uint16

func (s placeSet) has(i int) bool { return s>>i&1 != 0 }

// Places keeps apart the places at which the capture sees one stream: tunnel hops, taps and interfaces.
type Places struct {
	list []place
	// passing holds the packets whose later records may yet come.
	passing []passage
	judging bool // some have left it
	// run is the loss that the next packet may lengthen, and ended those that the owner has not taken.
	run   Loss
	ended []Loss
	// lacking counts the packets that went on from a place which has no record of them; lost, those that did not.
	lacking, lost uint64
	lacked        Span
	// shared is when a packet was last seen at a second place.
	shared time.Duration
}

type place struct {
	site                  *unwrap.Site
	packets, missed, lost uint64
	// noted counts the packets that were set against other places, and behind those that each other place had first.
	noted  uint64
	behind [maxPlaces]uint64
	// delay adds up the time since the first record, over so many delayed packets.
	delay   time.Duration
	delayed uint64
	// latest is the frame of the last packet that it is known to have had, or 0.
	latest uint64
}

// passage is one packet on its way.
type passage struct {
	media.Place // of its first record
	id          PacketID
	seen        placeSet
}

// PacketID tells a stream's packets apart, even under compressed headers.
type PacketID struct{ Number, Timestamp uint16 }

// NewPlaces begins with the place that has had a stream to itself for so many packets.
func NewPlaces(first *unwrap.Site, packets uint64) *Places {
	return &Places{list: []place{{site: first, packets: packets}}}
}

// indexOf returns maxPlaces where there is no room for another.
func (p *Places) indexOf(site *unwrap.Site) int {
	for i := range p.list {
		if known := &p.list[i]; known.site == site || known.site.TTL == site.TTL && known.site.SamePlace(site) {
			known.site = site
			return i
		}
	}
	if len(p.list) == maxPlaces {
		return maxPlaces
	}
	p.list = append(p.list, place{site: site})
	return len(p.list) - 1
}

// Note takes each record of a packet. Fresh marks its first.
func (p *Places) Note(site *unwrap.Site, at media.Place, id PacketID, fresh bool) {
	i := p.indexOf(site)
	if fresh {
		if len(p.passing) == maxPassing {
			p.settle(maxPassing / 4)
		}
		p.admit(passage{Place: at, id: id})
	}
	packet := p.find(id)
	switch {
	case packet == nil && p.judging: // it was given up too soon
		p.lack(at.At)
	case packet == nil:
	case packet.seen.has(i):
		return
	case i == maxPlaces:
		packet.seen |= elsewhere
	default:
		if packet.seen != 0 {
			p.shared = at.At
		}
		p.list[i].note(packet, at.At)
		packet.seen |= 1 << i
	}
	if i < maxPlaces {
		p.list[i].packets++
	}
}

// admit keeps the packets in the order of their numbers: one that only a lagging tap has comes after later ones.
func (p *Places) admit(packet passage) {
	at := len(p.passing)
	for at > 0 && p.passing[at-1].id.Number-packet.id.Number-1 < trailPackets {
		at--
	}
	p.passing = slices.Insert(p.passing, at, packet)
}

func (p *Places) find(id PacketID) *passage {
	for i := len(p.passing) - 1; i >= 0; i-- {
		if p.passing[i].id == id {
			return &p.passing[i]
		}
	}
	return nil
}

func (p *place) note(packet *passage, at time.Duration) {
	p.noted++
	if packet.seen == 0 {
		return
	}
	p.delay, p.delayed = p.delay+at-packet.At, p.delayed+1
	for i := range p.behind {
		if packet.seen.has(i) {
			p.behind[i]++
		}
	}
}

// linked reports whether two places lie on one way. The tunnels before and after a handover do not.
func (p *Places) linked(i, j int) bool {
	a, b := &p.list[i], &p.list[j]
	shared := a.behind[j] + b.behind[i]
	return shared >= enoughShared && 2*shared > min(a.noted, b.noted)
}

// precedes reports whether packets pass one place before another. Headers outweigh times, since each tap has its own clock.
func (p *Places) precedes(i, j int) bool {
	a, b := p.list[i].site, p.list[j].site
	switch {
	case !p.linked(i, j):
		return false
	case a.TTL != b.TTL:
		return a.TTL > b.TTL
	case feeds(a, b) != feeds(b, a):
		return feeds(a, b)
	}
	return p.list[j].behind[i] > p.list[i].behind[j]
}

// feeds reports whether one tunnel ends where another begins.
func feeds(a, b *unwrap.Site) bool {
	return a.Tunnelled() && b.Tunnelled() && a.Tunnel.Dst == b.Tunnel.Src
}

// rank counts the places before one.
func (p *Places) rank(i int) (before int) {
	for j := range p.list {
		if p.precedes(j, i) {
			before++
		}
	}
	return before
}

// inOrder returns the places in the order of travel, without those that share their packets with no other.
func (p *Places) inOrder() (order []int) {
	for i := range p.list {
		for j := range p.list {
			if p.linked(i, j) {
				order = append(order, i)
				break
			}
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.rank(i), p.rank(j)) })
	return order
}

// name gives a place's tunnel, and what else tells it from the others.
func (p *Places) name(i int) string {
	s := p.list[i].site
	differs := func(tag func(*unwrap.Site) int) bool {
		return slices.ContainsFunc(p.list, func(other place) bool {
			return other.site.TunnelName() == s.TunnelName() && tag(other.site) != tag(s)
		})
	}
	parts := []string{cmp.Or(s.TunnelName(), "plain IP")}
	if differs(func(s *unwrap.Site) int { return int(s.Interface) }) {
		parts = append(parts, fmt.Sprint("interface ", s.Interface))
	}
	if s.Outgoing {
		parts = append(parts, "outgoing")
	}
	if s.VLAN != 0 {
		parts = append(parts, fmt.Sprint("VLAN ", s.VLAN))
	}
	if differs(func(s *unwrap.Site) int { return int(s.TTL) }) {
		parts = append(parts, fmt.Sprint("TTL ", s.TTL))
	}
	return strings.Join(parts, ", ")
}

// meanDelay is 0 for the place that mostly has the first record.
func (p *place) meanDelay() time.Duration {
	if 2*p.delayed <= p.noted {
		return 0
	}
	return p.delay / time.Duration(p.delayed)
}

// Report lists the places in the order of travel, or none unless there are several.
func (p *Places) Report() (places []report.Place) {
	order := p.inOrder()
	for _, i := range order {
		at := &p.list[i]
		places = append(places, report.Place{
			Name: p.name(i), Packets: at.packets, Missed: at.missed, Lost: at.lost, DSCP: at.site.Class(),
			Delay: report.Millis(at.meanDelay() - p.list[order[0]].meanDelay()),
		})
	}
	return places
}

// First returns the site at which the stream began.
func (p *Places) First() *unwrap.Site { return p.list[0].site }

// Remarking returns the first change of the DiffServ class along the way, if there is one.
func (p *Places) Remarking() (media.Marking, bool) {
	order := p.inOrder()
	for n := 1; n < len(order); n++ {
		i, j := order[n-1], order[n]
		if from, to := p.list[i].site.Class(), p.list[j].site.Class(); from != to && p.precedes(i, j) {
			return media.Marking{Class: from, Next: to, From: p.name(i), To: p.name(j)}, true
		}
	}
	return media.Marking{}, false
}
