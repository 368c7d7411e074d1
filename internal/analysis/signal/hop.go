package signal

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/signal/text"
)

// party is the caller's side of a hop (0) or the callee's (1).
type party uint8

func (p party) other() party { return 1 - p }

// description is one SDP body.
type description struct {
	streams []stream
	order   int // among those of the call, from 1
	// doubtful is set where it is cut short, or may answer an offer that the capture lacks.
	doubtful bool
}

func (d *description) rank() int {
	if d == nil {
		return 0
	}
	return d.order
}

func (d *description) sameEndpoints(other *description) bool {
	return d != nil && other != nil &&
		slices.EqualFunc(d.streams, other.streams, func(a, b stream) bool { return a.Endpoint == b.Endpoint })
}

// exchange is an offer and its answer, by party.
type exchange [2]*description

// fork is the early exchange with one of the callees that a proxy tries.
type fork struct {
	tag fingerprint
	exchange
}

// hop is a call between two neighbouring SIP nodes. A media relay gives each its own SDP.
type hop struct {
	nodes                [2]netip.AddrPort
	callerTag, calleeTag fingerprint
	depth                int         // the number of Vias of its first request
	round                fingerprint // of its latest request
	begun                [2]uint32   // the highest CSeq from each party
	current              exchange
	forks                []fork
	offer                *description // not yet answered
	offerer              party
	confirmed, failed    bool
}

func (h *hop) partyOf(tag fingerprint) party {
	if tag == h.callerTag {
		return 0
	}
	return 1
}

func (h *hop) calleeOf(m *text.SIP) fingerprint {
	if from := blank.text(m.FromTag); from != h.callerTag {
		return from
	}
	return blank.text(m.ToTag)
}

func (h *hop) fork(tag fingerprint) exchange {
	if i := slices.IndexFunc(h.forks, func(f fork) bool { return f.tag == tag }); i >= 0 {
		return h.forks[i].exchange
	}
	return exchange{}
}

// hopOf finds or makes the hop of a transaction, and says which party sent its request. Later
// requests may use other ports and pass fewer proxies than the first, so the likest hop is taken.
func (t *sipTracker) hopOf(c *sipCall, m *text.SIP, x *sipTransaction, d *description) (*hop, party) {
	from, nodes := blank.text(m.FromTag), [2]netip.AddrPort{t.src, t.dst}
	if m.Status != 0 {
		nodes = [2]netip.AddrPort{t.dst, t.src}
	}
	var best *hop
	bestScore := -1
	for _, h := range c.hops {
		if x.initial || h.failed || h.round == x.round {
			continue
		}
		if score := h.likeness(h.partyOf(from), nodes, d); score > bestScore {
			best, bestScore = h, score
		}
	}
	if best != nil {
		return best, best.partyOf(from)
	}
	if len(c.hops) == maxHops {
		c.hops = slices.DeleteFunc(c.hops, func(h *hop) bool { return h.failed })
	}
	if len(c.hops) == maxHops {
		return nil, 0
	}
	c.hops = append(c.hops, &hop{nodes: nodes, callerTag: from, depth: m.Vias})
	return c.hops[len(c.hops)-1], 0
}

func (h *hop) likeness(sender party, nodes [2]netip.AddrPort, d *description) (score int) {
	for i, known := range [2]netip.AddrPort{h.nodes[sender], h.nodes[sender.other()]} {
		if known.Addr() == nodes[i].Addr() {
			score += 8
		}
		if known == nodes[i] {
			score += 2
		}
	}
	if d.sameEndpoints(h.current[sender]) {
		score += 4
	}
	if h.confirmed {
		score++
	}
	return score
}

// settle records an answer.
func (t *sipTracker) settle(c *sipCall, h *hop, offer, answer *description, answerer party, m *text.SIP) {
	answer.align(offer)
	t.judgeAnswer(c, m, offer, answer)
	c.termsHidden = answer.doubtful
	var e exchange
	e[answerer], e[answerer.other()] = answer, offer
	for p, d := range e {
		d.keepHeld(h.current[p])
	}
	if h.offer == offer {
		h.offer = nil
	}
	c.replace(h, e)
	if !h.confirmed {
		tag := h.calleeOf(m)
		h.forks = slices.DeleteFunc(h.forks, func(f fork) bool { return f.tag == tag })
		h.forks = append(h.forks[max(0, len(h.forks)-maxForks+1):], fork{tag, e})
	}
}

// align restores the order of RFC 3264 §6 to an answer that leaves out the streams that it rejects.
func (d *description) align(offer *description) {
	if len(d.streams) >= len(offer.streams) {
		return
	}
	left := d.streams
	d.streams = make([]stream, len(offer.streams))
	for i, offered := range offer.streams {
		if j := slices.IndexFunc(left, func(s stream) bool { return s.kind == offered.kind }); j >= 0 && !offered.rejected {
			d.streams[i] = left[j]
			left = slices.Delete(left, j, j+1)
		}
	}
}

// keepHeld gives a stream that is put on hold with an address of zeros the endpoint that it had.
func (d *description) keepHeld(before *description) {
	for i := range d.streams {
		if s := &d.streams[i]; s.held && before != nil && i < len(before.streams) {
			s.Endpoint = before.streams[i].Endpoint
		}
	}
}

// replace sets the exchange of a hop, and of the hops that merely passed the old one on:
// a proxy that did not record its route sees no more of the call.
func (c *sipCall) replace(h *hop, e exchange) {
	old := h.current
	for _, o := range c.hops {
		if o == h || o.current[0].sameEndpoints(old[0]) && o.current[1].sameEndpoints(old[1]) {
			o.current = e
		}
	}
}

// claim is what one hop says of an endpoint.
type claim struct {
	Media
	confirmed bool
	order     int
}

// media returns the endpoints of all hops. An SDP that crosses several is meant for the last
// of them, so the latest claim to an endpoint wins.
func (c *sipCall) media() []Media {
	claims := make([]claim, 0, 4)
	for _, h := range c.hops {
		claims = c.appendClaims(claims, h, h.current)
		for _, f := range h.forks { // each may send and receive early media
			if f.exchange != h.current {
				claims = c.appendClaims(claims, h, f.exchange)
			}
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int {
		if a.confirmed == b.confirmed {
			return cmp.Compare(b.order, a.order)
		} else if a.confirmed {
			return -1
		}
		return 1
	})
	all := make([]Media, 0, len(claims))
	for _, k := range claims {
		switch i := endpointIndex(all, k.Endpoint); {
		case !k.Endpoint.IsValid():
		case i < 0:
			all = append(all, k.Media)
		case c.taken == nil:
			all[i].addFork(k.Media)
		default:
			all[i].Payloads = withTypes(all[i].Payloads, k.Payloads) // m= lines may share a port
		}
	}
	// A new offer is in force beside the old exchange until it is answered (RFC 3264 §8.3).
	for _, h := range c.hops {
		if h.offer == nil || !h.confirmed && c.taken != nil && c.taken.depth <= h.depth {
			continue
		}
		for _, s := range h.offer.streams {
			if i := endpointIndex(all, s.Endpoint); i >= 0 {
				all[i].Payloads = withTypes(all[i].Payloads, s.Payloads)
				for j := range all[i].Forks {
					all[i].Forks[j].Payloads = withTypes(all[i].Forks[j].Payloads, s.Payloads)
				}
			} else {
				all = append(all, s.Media)
			}
		}
	}
	return dropFarPeers(all)
}

// dropFarPeers clears a peer that faces another endpoint. It is the far side of a relay: the true one was not seen.
func dropFarPeers(all []Media) []Media {
	for i := range all {
		m := &all[i]
		if j := endpointIndex(all, m.Peer); m.Peer.IsValid() && j >= 0 {
			if faced := all[j].Facing(m.Endpoint).Peer; faced.IsValid() && faced != m.Endpoint {
				m.Peer = netip.AddrPort{}
			}
		}
	}
	return all
}

func (c *sipCall) appendClaims(claims []claim, h *hop, e exchange) []claim {
	offer, answer := e[0], e[1]
	if offer == nil || answer == nil {
		return claims
	}
	if answer.order < offer.order {
		offer, answer = answer, offer
	}
	for i := range min(len(offer.streams), len(answer.streams)) {
		for p, d := range e {
			own, peer := d.streams[i], e[1-p].streams[i]
			own.answers, peer.answers = d == answer, d != answer
			if c.isup && showsMobileCore(offer.streams[i], answer.streams[i]) {
				own.Profile = dissect.ProfileNbSIP
			} else if c.ims {
				own.Profile = dissect.ProfileIMS
			}
			if d == answer {
				own.DeclinedEvents = declinedEvents(peer.Payloads, own.Payloads)
			}
			own.Mute, own.ModeSetLoss = !own.said.sends && !c.mayResume(), c.authors.loss
			if peer.Endpoint.IsValid() || peer.Payloads != nil && !peer.rejected {
				claims = append(claims, claim{own.facing(peer), h.confirmed, d.order})
			}
		}
	}
	return claims
}

// mayResume reports whether a hold may be over: media may outrun the answer to a new offer.
func (c *sipCall) mayResume() bool {
	return c.termsHidden || slices.ContainsFunc(c.hops, func(h *hop) bool { return h.offer != nil && !h.failed })
}

func endpointIndex(all []Media, endpoint netip.AddrPort) int {
	return slices.IndexFunc(all, func(m Media) bool { return m.Endpoint == endpoint })
}
