package inspect

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/field"
)

// maxUDPStreams bounds the memory of udp.stream, which the packets of later ones lack.
const maxUDPStreams = 1 << 20

// sequence is what only a reader that starts at the first packet can know.
type sequence struct {
	fromStart   bool
	udpStreams  map[direction]int64 // nil unless they are wanted
	displayed   bool                // some packet was
	displayedAt capture.Time
	sinceShown  int64 // frame.time_delta_displayed of the packet in hand
}

// FromStart says that the reader will see every packet, and turns on those fields of the sets that need it.
func (r *Reader) FromStart(sets ...*field.Set) {
	wanted := func(f *field.Field) bool {
		return slices.ContainsFunc(sets, func(s *field.Set) bool { return s.Has(f) })
	}
	r.fromStart = true
	if wanted(rtpExtSeq) {
		r.extended = map[report.StreamID]int64{}
	}
	if wanted(udpStream) {
		r.udpStreams = map[direction]int64{}
	}
}

// Display notes that the packet in hand is among those that are shown.
func (r *Reader) Display() { r.displayed, r.displayedAt = true, r.Time }

// follow sets the packet in hand after those before it.
func (r *Reader) follow() {
	if r.displayed {
		r.sinceShown = int64(r.Time - r.displayedAt)
	}
	if r.udpStreams == nil {
		return
	}
	for i, h := range r.trace.Headers {
		if h.Kind == unwrap.KindUDP {
			r.numberUDPStream(r.networkBefore(i), h.Bytes)
		}
	}
	if v, message := r.icmpMessage(); v != nil {
		if _, network, transport := v.quoted(message); transport != nil {
			r.numberUDPStream(network, transport)
		}
	}
}

// networkBefore returns the IP header that carries header i.
func (r *Reader) networkBefore(i int) []byte {
	for _, h := range slices.Backward(r.trace.Headers[:i]) {
		if h.Kind == unwrap.KindIPv4 || h.Kind == unwrap.KindIPv6 {
			return h.Bytes
		}
	}
	return nil
}

// conversation gives the ends of an IP and a UDP header, the lower first.
func conversation(network, transport []byte) direction {
	var src, dst netip.Addr
	switch {
	case len(network) >= fixedSizes[unwrap.KindIPv6] && network[0]>>4 == 6:
		src, dst = netip.AddrFrom16([16]byte(network[8:])), netip.AddrFrom16([16]byte(network[24:]))
	case len(network) >= fixedSizes[unwrap.KindIPv4]:
		src, dst = netip.AddrFrom4([4]byte(network[12:])), netip.AddrFrom4([4]byte(network[16:]))
	}
	p := direction{netip.AddrPortFrom(src, binary.BigEndian.Uint16(transport)), netip.AddrPortFrom(dst, binary.BigEndian.Uint16(transport[2:]))}
	if p.src.Compare(p.dst) > 0 {
		return direction{p.dst, p.src}
	}
	return p
}

func (r *Reader) numberUDPStream(network, transport []byte) {
	p := conversation(network, transport)
	if _, known := r.udpStreams[p]; !known && len(r.udpStreams) < maxUDPStreams {
		r.udpStreams[p] = int64(len(r.udpStreams))
	}
}

// addUDPStream adds udp.stream below the UDP header that was added last.
func (r *Reader) addUDPStream(network, transport []byte) {
	if r.udpStreams == nil {
		return
	}
	if n, known := r.udpStreams[conversation(network, transport)]; known {
		r.builder.depth++
		r.builder.number(udpStream, n)
		r.builder.depth--
	}
}
