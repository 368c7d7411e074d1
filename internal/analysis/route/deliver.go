package route

import (
	"math"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/input/unwrap"
)

// deliverPlain takes a datagram of so many octets on the wire. It leaves out keep-alives, and other protocols that share the port.
func (r *Router) deliverPlain(f *flow, at media.Place, payload []byte, size int) {
	r.counts.Voice++
	if !bearer.LooksLikeRTP(payload) {
		return
	}
	f.dscp = r.decoder.Site().DSCP + 1
	if size == len(payload) && size <= math.MaxUint16 {
		r.deliverWhole(f, at, payload, media.Plain, [2]uint16{})
	} else {
		r.deliverInput(f, &bearer.Input{Place: at, Data: payload, Site: r.decoder.Site(), Size: int32(size)})
	}
}

// deliverWhole is the quick way for a PDU of the datagram in hand that is whole, and has no flaws.
func (r *Router) deliverWhole(f *flow, at media.Place, data []byte, carriage media.Carriage, muxPorts [2]uint16) {
	r.locate(f, r.decoder.Site())
	to := &f.berth
	if to.batch != r.batch.serial || to.carriage != carriage || to.muxPorts != muxPorts {
		r.batch.openLane(f, carriage, muxPorts)
	}
	f.last = at.At
	if f.pace.Wants(at.At) {
		var in bearer.Input
		in.At, in.Data, in.Size, in.Carriage = at.At, data, int32(len(data)), carriage
		f.pace.Note(&in)
	}
	r.batch.addPacket(to, at, data)
}

func (r *Router) locate(f *flow, site *unwrap.Site) {
	if f.site == nil || !f.site.Equal(site) {
		r.moveTo(f, site)
	}
}

// deliver adds a plain packet to the batch, and returns it for the caller to complete.
func (r *Router) deliver(f *flow, at media.Place, data []byte, site *unwrap.Site) *bearer.Input {
	r.locate(f, site)
	in := &r.batch.add(f.link, packetTask).input
	in.Place, in.Data, in.From, in.Site = at, r.batch.keep(data), f.from, f.site
	f.last = at.At
	return in
}

func (r *Router) deliverInput(f *flow, from *bearer.Input) {
	in := r.deliver(f, from.Place, from.Data, from.Site)
	in.Size, in.Flaws, in.Carriage, in.MuxPorts = from.Size, from.Flaws, from.Carriage, from.MuxPorts
	f.pace.Note(in)
}
