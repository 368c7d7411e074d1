package route

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

const (
	maxSites       = 16 // that a flow remembers
	maxInOneTunnel = 16 // flows that hear of its refusal
)

// tunnelEnd is what a GTP-U Error Indication names.
type tunnelEnd struct {
	addr netip.Addr
	teid uint32
}

func endOf(s *unwrap.Site) tunnelEnd { return tunnelEnd{s.Tunnel.Dst, s.Tunnel.ID} }

// lasting returns a copy of a site that never changes, so that a shard may read it.
func (r *Router) lasting(s *unwrap.Site) *unwrap.Site {
	if r.site == nil || !r.site.Equal(s) {
		r.site = new(*s)
	}
	return r.site
}

// moveTo makes a site the flow's latest. A site that it has had before keeps its pointer.
func (r *Router) moveTo(f *flow, s *unwrap.Site) {
	f.berth.batch = 0
	if i := slices.IndexFunc(f.earlier, s.Equal); i >= 0 {
		f.site, f.earlier[i] = f.earlier[i], f.site
		return
	}
	if len(f.earlier) == maxSites {
		r.links.leaveTunnel(f, f.earlier[0])
		f.earlier = slices.Delete(f.earlier, 0, 1)
	}
	if f.site != nil {
		f.earlier = append(f.earlier, f.site)
	}
	f.site = r.lasting(s)
	if s.Carrier != unwrap.GTPU {
		return
	}
	if flows := r.links.tunnels[endOf(s)]; len(flows) < maxInOneTunnel && !slices.Contains(flows, f) {
		r.links.tunnels[endOf(s)] = append(flows, f)
	}
}

func (t *links) leaveTunnels(f *flow) {
	t.leaveTunnel(f, f.site)
	for _, s := range f.earlier {
		t.leaveTunnel(f, s)
	}
}

func (t *links) leaveTunnel(f *flow, s *unwrap.Site) {
	if s == nil || s.Carrier != unwrap.GTPU {
		return
	}
	end := endOf(s)
	t.tunnels[end] = slices.DeleteFunc(t.tunnels[end], func(other *flow) bool { return other == f })
	if len(t.tunnels[end]) == 0 {
		delete(t.tunnels, end)
	}
}

// readICMP tells a leg of an error that quotes its RTP, or notes one for the multiplex that it quotes.
func (r *Router) readICMP(at media.Place) {
	quoted := &r.datagram
	refusal, ok := r.decoder.Refused(quoted)
	if !ok {
		return
	}
	switch f := r.links.find(quoted.Src, quoted.Dst); {
	case f == nil:
	case f.link != nil && !layers.IsRTCP(quoted.Payload):
		r.refuse(f, at, media.Refusal{Refusal: refusal})
	case f.link == nil && !refusal.TooBig(): // which says nothing of the next datagram
		f.refused = &muxRefusal{at, refusal}
	}
}

// muxRefusal is an error about a multiplexed datagram. It quotes too little to name the streams in that, and is taken
// for those in the datagrams that follow within muxRefusalLife.
type muxRefusal struct {
	at media.Place
	unwrap.Refusal
}

// muxRefusalLife is longer than from one SID of AMR to the next.
const muxRefusalLife = 200 * time.Millisecond

// refuseEntries tells the legs of the datagram in hand of its multiplex's last error.
func (r *Router) refuseEntries(trunk *flow, now time.Duration) {
	if now-trunk.refused.at.At > muxRefusalLife {
		trunk.refused = nil
		return
	}
	for _, f := range r.entryFlows {
		if f != nil {
			r.refuse(f, trunk.refused.at, media.Refusal{Refusal: trunk.refused.Refusal, MuxPort: trunk.dst.Port()})
		}
	}
}

// readErrorIndication reports whether the datagram in hand is one, and tells the legs in its tunnel.
func (r *Router) readErrorIndication(at media.Place) bool {
	refusal, ok := unwrap.ErrorIndication(&r.datagram)
	if ok {
		for _, f := range r.links.tunnels[tunnelEnd{refusal.By, refusal.TEID}] {
			r.refuse(f, at, media.Refusal{Refusal: refusal})
		}
	}
	return ok
}

func (r *Router) refuse(f *flow, at media.Place, refusal media.Refusal) {
	b := r.batch
	if len(b.refusals) > math.MaxUint16 {
		return
	}
	i := b.add(f.link, refusalTask)
	i.input.Place, i.input.From, i.input.Data, i.refusal = at, f.from, nil, uint16(len(b.refusals))
	refusal.Phase = r.links.phase(f)
	b.refusals = append(b.refusals, refusal)
}

// phase returns how far signalling says that a flow's call has come.
func (t *links) phase(f *flow) media.Phase {
	if f.link.released {
		return media.AfterRelease
	}
	phase := media.InCall
	for _, end := range [...]netip.AddrPort{f.src, f.dst} {
		if !t.signalled(end) {
			continue
		}
		for _, m := range t.endpoints[end].media {
			switch d := t.dialogs[m.Dialog]; {
			case d == nil || d.protocol != signal.SIP:
			case d.answered:
				return media.InCall
			default:
				phase = media.BeforeAnswer
			}
		}
	}
	return phase
}
