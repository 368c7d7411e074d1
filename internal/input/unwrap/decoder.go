package unwrap

import (
	"encoding/binary"

	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
)

// MaxHeaders bounds the headers read in one packet, and so the depth of tunnels. Each VLAN tag and
// MPLS label counts, as does a header read on a guess that proved wrong.
const MaxHeaders = 128

// Decoder unwraps packets in capture order. The zero value is ready. Use it on one goroutine.
type Decoder struct {
	// Trace, if set, is filled by each Decode.
	Trace *Trace
	// Keys, if set, opens ESP.
	Keys *decrypt.Associations

	keyed     espState
	fragments reassembler
	quotes    *Decoder // reads what ICMP errors quote

	// The rest describes the packet in hand.
	number   uint64
	time     capture.Time
	headers  int    // read so far
	networks int    // sound IP headers among them
	src, dst []byte // of the innermost IP header
	site     Site
	// carrier and tunnelID describe the tunnel that the next IP header would be in.
	carrier  Carrier
	tunnelID uint32
	icmp     []byte // the message, where Decode returns ICMP
	bare     Bare
	bottoms  []Labelled
	station  []byte   // the source of the last Ethernet header
	frames   []uint64 // of the fragments that the packet completed
}

// Decode fills out and returns Kept, or leaves out alone and says why. out.Payload is valid as long
// as p.Data is, and until the next Decode.
func (d *Decoder) Decode(p *capture.Packet, out *Datagram) Skip {
	d.frames, d.keyed.depth = d.frames[:0], 0
	if d.Trace != nil {
		d.Trace.reset(p.Data)
	} else if ends, payload := d.Plain(p); payload != nil {
		d.Describe(ends, payload, out)
		return Kept
	}
	d.number, d.time, d.headers, d.networks = p.Number, p.Time, 0, 0
	d.site.Tags, d.bare.Form = Tags{Interface: p.Interface}, NoForm
	d.bottoms, d.station = d.bottoms[:0], nil
	return d.link(p.Link, span{p.Data, max(p.Length, len(p.Data))}, out)
}

// Frames lists, in rising order, the numbers of the packets from which the last Decode reassembled its
// datagram, its own included. It is empty if there was no reassembly, and valid until the next Decode.
func (d *Decoder) Frames() []uint64 { return d.frames }

// Fragments tells what has become of the fragments that are in no datagram.
func (d *Decoder) Fragments() FragmentCounts { return d.fragments.counts }

// span is the rest of a packet: the octets captured, and how many there were on the wire.
type span struct {
	b    []byte
	wire int // at least len(b)
}

// lacks tells why size octets are not there.
func (s span) lacks(size int) Skip {
	if size > s.wire {
		return Damaged
	}
	return Snapped
}

func (s span) from(offset int) span { return span{s.b[min(offset, len(s.b)):], s.wire - offset} }

// sized trusts a length field: it drops padding, and takes octets that are missing for snapped.
func (s span) sized(size int) span { return span{s.b[:min(size, len(s.b))], size} }

// pass steps over a header of the given size.
func (d *Decoder) pass(k Kind, s span, size int) (span, Skip) {
	if size > len(s.b) {
		return s, s.lacks(size)
	}
	if d.headers++; d.headers > MaxHeaders {
		return s, TooDeep
	}
	if d.Trace != nil {
		d.Trace.add(k, s.b[:size])
	}
	return span{s.b[size:], s.wire - size}, Kept
}

// guess is the decoder's state before it reads something that no header has announced.
type guess struct {
	networks, traced, decrypted int
	payload                     Place
}

func (d *Decoder) guess() guess {
	if d.Trace == nil {
		return guess{networks: d.networks, decrypted: d.keyed.depth}
	}
	return guess{d.networks, len(d.Trace.Headers), d.keyed.depth, d.Trace.Payload}
}

// holds reports whether a guess that ended in skip stands, and takes it back if not. A sound IP header or a key
// settles it, so a guess that is taken back has not touched the addresses or the reassembler.
func (d *Decoder) holds(g guess, skip Skip) bool {
	if d.networks > g.networks || d.keyed.depth > g.decrypted || skip != NotIP && skip != Damaged {
		return true
	}
	if d.Trace != nil {
		d.Trace.Headers, d.Trace.Payload = d.Trace.Headers[:g.traced], g.payload
	}
	return false
}

func be16(b []byte) uint16 { return binary.BigEndian.Uint16(b) }
func be32(b []byte) uint32 { return binary.BigEndian.Uint32(b) }
