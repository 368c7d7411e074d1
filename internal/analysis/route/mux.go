package route

import (
	"net/netip"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/layers"
)

const muxHeaderLen = 5

// entry is one PDU of a multiplexed datagram.
type entry struct {
	src, dst uint16
	data     []byte
	size     int // on the wire, as far as the datagram has room
	flaws    media.Flaws
	carriage media.Carriage
	flow     *flow // nil for a stream that is not known yet
}

// PlausibleEntry reports whether an entry of a multiplex, of size octets on the wire, can be an RTP packet.
// The analysis reads a datagram only up to the first that cannot.
func PlausibleEntry(m *layers.Mux, size int) bool {
	if !m.Compressed {
		return m.SrcPort != 0 && m.DstPort != 0 && size >= 8 && (len(m.Payload) == 0 || m.Payload[0]>>6 == 2)
	}
	return m.SrcPort != 0 && m.DstPort != 0 && size >= 4
}

// whole reports whether the capture has the entry's RTP header.
func (e *entry) whole() bool {
	return len(e.data) >= rtpHeaderLen || e.carriage == media.MuxCompressed && len(e.data) >= 4
}

// split reads the datagram in hand as a multiplex (TS 48.103 §5.5.2), as far as that makes sense.
// It returns what is wrong with the lengths, and whether the snap length hides entries.
func (r *Router) split() (fault media.Flaws, cut bool) {
	r.entries = r.entries[:0]
	var m layers.Mux
	data, left := r.datagram.Payload, r.datagram.Length
	for left > 0 {
		if left < muxHeaderLen {
			return media.MuxStub, false
		}
		if m.DecodeFromBytes(data, nil) != nil {
			return 0, true
		}
		left -= muxHeaderLen
		size := min(int(m.Length), left)
		if !PlausibleEntry(&m, size) {
			return media.MuxStub, false
		}
		r.entries = append(r.entries, entry{})
		e := &r.entries[len(r.entries)-1]
		e.src, e.dst, e.data, e.size, e.carriage = m.SrcPort, m.DstPort, m.Payload, size, media.MuxFull
		if m.Compressed {
			e.carriage = media.MuxCompressed
		}
		if m.R {
			e.flaws = media.MuxR
		}
		if data, left = m.Rest, left-int(m.Length); left < 0 {
			return media.MuxOverrun, false
		}
		cut = !e.whole()
	}
	return 0, cut
}

// demultiplex hands out the PDUs of the datagram in hand, and reports whether any has a leg.
// Without a trunk the datagram may be anything.
func (r *Router) demultiplex(at media.Place, trunk *flow) bool {
	d := &r.datagram
	fault, cut := r.split()
	if len(r.entries) == 0 && trunk == nil {
		return false
	}
	known := -1
	for i := range r.entries {
		e := &r.entries[i]
		if f := r.links.find(r.ends(e)); f != nil && f.link != nil {
			e.flow, known = f, i
		}
	}
	if fault != 0 {
		// The fault lies with the last PDU that is surely one; what follows it may be misread.
		if known < 0 && len(r.entries) > 0 && (trunk != nil || r.entries[0].carriage == media.MuxFull && r.entries[0].whole()) {
			known = 0
			for known+1 < len(r.entries) && r.entries[known+1].carriage == media.MuxFull {
				known++
			}
		}
		if known >= 0 && known < len(r.entries)-1 {
			fault = media.MuxStub
		}
		if r.entries = r.entries[:known+1]; known >= 0 {
			r.entries[known].flaws |= fault
		}
	}
	r.markClasses()
	voice := r.deliverEntries(at) || trunk != nil
	if voice && (fault != 0 || cut) {
		r.batch.BlindSpots = append(r.batch.BlindSpots, BlindSpot{Place: at, Since: at.At, Hosts: Hosts{d.Src.Addr(), d.Dst.Addr()}})
	}
	if t := &r.links; voice && trunk == nil && len(t.trunks) < MaxLegs && t.find(d.Src, d.Dst) == nil {
		trunk = &flow{src: d.Src, dst: d.Dst, last: at.At}
		t.add(trunk)
		t.trunks = append(t.trunks, trunk)
	}
	return voice
}

func (r *Router) ends(e *entry) (src, dst netip.AddrPort) {
	return netip.AddrPortFrom(r.datagram.Src.Addr(), e.src), netip.AddrPortFrom(r.datagram.Dst.Addr(), e.dst)
}

func (r *Router) deliverEntries(at media.Place) (voice bool) {
	d := &r.datagram
	for i := range r.entries {
		e := &r.entries[i]
		at.Entry = uint16(i)
		in := &r.input
		if e.flow != nil {
			in, voice = r.deliver(e.flow, at, e.data), true
		} else {
			*in = track.Input{Place: at, Data: e.data}
		}
		in.Size, in.Flaws, in.Carriage, in.MuxPorts = int32(e.size), e.flaws, e.carriage, [2]uint16{d.Src.Port(), d.Dst.Port()}
		if e.flow == nil && e.whole() {
			src, dst := r.ends(e)
			voice = r.offer(src, dst, in, i == 0 && !slices.ContainsFunc(r.entries, func(e entry) bool { return e.flow != nil })) || voice
		}
	}
	return voice
}

// markClasses flags the PDUs that left their DiffServ class to share the datagram with one that kept it.
func (r *Router) markClasses() {
	class, mixed := uint8(0), false
	for i := range r.entries {
		if f := r.entries[i].flow; f != nil && f.dscp != 0 {
			mixed = mixed || class != 0 && class != f.dscp
			class = f.dscp
		}
	}
	for i := 0; mixed && i < len(r.entries); i++ {
		if e := &r.entries[i]; e.flow != nil && e.flow.dscp != 0 && e.flow.dscp != r.datagram.DSCP+1 {
			e.flaws |= media.MuxMixedDSCP
		}
	}
}
