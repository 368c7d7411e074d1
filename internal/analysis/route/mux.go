package route

import (
	"net/netip"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

// demultiplex hands out the PDUs of the datagram in hand, and reports whether any has a leg.
// Without a trunk the datagram may be anything.
func (r *Router) demultiplex(at media.Place, trunk *flow) bool {
	d := &r.datagram
	entries, fault, cut := bearer.Split(r.entries[:0], d.Payload, d.Length)
	flows, known := r.entryFlows[:0], -1
	for i := range entries {
		f := r.links.find(r.ends(&entries[i]))
		if f != nil && f.link != nil {
			known = i
		} else {
			f = nil
		}
		flows = append(flows, f)
	}
	if fault != 0 {
		entries = placeFault(entries, fault, known, trunk != nil)
	}
	r.entries, r.entryFlows = entries, flows[:len(entries)]
	if len(entries) == 0 && trunk == nil {
		return false
	}
	r.markClasses()
	voice, ports := trunk != nil, [2]uint16{d.Src.Port(), d.Dst.Port()}
	for i, f := range r.entryFlows {
		e := &entries[i]
		at.Entry = uint16(i)
		if f != nil && e.Flaws == 0 && int(e.Size) == len(e.Data) {
			r.deliverWhole(f, at, e.Data, e.Carriage, ports)
			voice = true
			continue
		}
		e.Place, e.MuxPorts, e.Site = at, ports, r.decoder.Site()
		if f != nil {
			r.deliverInput(f, &e.Input)
			voice = true
		} else if e.HasHeader() {
			src, dst := r.ends(e)
			voice = r.offer(src, dst, &e.Input, i == 0 && known < 0) || voice
		}
	}
	if trunk != nil && trunk.refused != nil {
		r.refuseEntries(trunk, at.At)
	}
	if voice && (fault != 0 || cut) {
		r.batch.BlindSpots = append(r.batch.BlindSpots, vantage.BlindSpot{Place: at, Since: at.At, Hosts: vantage.Hosts{Src: d.Src.Addr(), Dst: d.Dst.Addr()}})
	}
	if t := &r.links; voice && trunk == nil && len(t.trunks) < MaxLegs && t.find(d.Src, d.Dst) == nil {
		trunk = &flow{src: d.Src, dst: d.Dst, last: at.At}
		t.add(trunk)
		t.trunks = append(t.trunks, trunk)
	}
	return voice
}

func (r *Router) ends(e *bearer.Entry) (src, dst netip.AddrPort) {
	return netip.AddrPortFrom(r.datagram.Src.Addr(), e.Src), netip.AddrPortFrom(r.datagram.Dst.Addr(), e.Dst)
}

// placeFault lays a fault in the lengths on the last entry that is surely a PDU, and drops those after it,
// which may be misread. Known is the last entry that has a leg, or -1.
func placeFault(entries []bearer.Entry, fault media.Flaws, known int, onTrunk bool) []bearer.Entry {
	if known < 0 && len(entries) > 0 && (onTrunk || entries[0].Carriage == media.MuxFull && entries[0].HasHeader()) {
		known = 0
		for known+1 < len(entries) && entries[known+1].Carriage == media.MuxFull {
			known++
		}
	}
	if known < len(entries)-1 {
		fault = media.MuxStub
	}
	if known >= 0 {
		entries[known].Flaws |= fault
	}
	return entries[:known+1]
}

// markClasses flags the PDUs that left their DiffServ class to share the datagram with one that kept it.
func (r *Router) markClasses() {
	class, mixed := uint8(0), false
	for _, f := range r.entryFlows {
		if f != nil && f.dscp != 0 {
			mixed = mixed || class != 0 && class != f.dscp
			class = f.dscp
		}
	}
	for i := 0; mixed && i < len(r.entries); i++ {
		if f := r.entryFlows[i]; f != nil && f.dscp != 0 && f.dscp != r.datagram.DSCP+1 {
			r.entries[i].Flaws |= media.MuxMixedDSCP
		}
	}
}
