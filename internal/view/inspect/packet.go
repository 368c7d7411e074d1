package inspect

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/signal"
	"uplens/internal/input/aal2"
	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/layers"
)

// Content is what a packet turned out to carry.
type Content uint8

// The contents.
const (
	Skipped    Content = iota // no datagram: Packet.Skip says why
	Opaque                    // a datagram of something else
	KeepAlive                 // something else on the ports of a stream
	Signalling                // see Packet.Message
	RTCP
	RTP  // one PDU
	Mux  // any number of PDUs
	Bare // Iu UP PDUs without RTP, from ATM or a trace
	TDM  // a pseudowire, with a PDU for each timeslot
)

// PDU is one RTP packet of a datagram, or one entry of a multiplexed one.
type PDU struct {
	Stream *report.Stream // nil for an entry that belongs to none
	// Decoding has the format Unknown where the stream has none for the payload type.
	Decoding report.Decoding

	// HasHeader is false for a stub. A compressed header has only the low bits of the two numbers.
	HasHeader, Compressed bool
	Bare                  bool // it has no RTP header, and so none of the fields below but its payload
	Marker                bool
	PayloadType           uint8
	Sequence              uint16
	Timestamp             uint32
	Payload               []byte
	Size                  int // of the payload on the wire

	extended   int64         // the sequence number with its cycles, or 0
	batch      *bearer.Batch // under Osmux
	start, end int           // in the datagram
}

// Osmux reports whether it is a batch of Osmux, whose Payload has the header too.
func (u *PDU) Osmux() bool { return u.batch != nil }

// Decode reads the payload.
func (u *PDU) Decode(into *dissect.Payload) {
	into.Decode(u.Decoding.Params, u.Decoding.RFCs, u.Payload, u.Size)
}

// Packet is a capture record, unwrapped and set in its place in the analysis.
type Packet struct {
	capture.Packet
	Relative, Delta time.Duration // since the first packet, and the one before
	Skip            unwrap.Skip
	Datagram        unwrap.Datagram
	Content         Content
	PDUs            []PDU
	// Cells lists the directions of VCs whose cells it holds. Its PDUs may have begun in earlier ones.
	Cells   []netip.Addr
	Message signal.Description
	// Calls are those of signalling or RTCP; a PDU's is its stream's.
	Calls    []report.CallID
	Findings []report.Occurrence
	// Leg is a stream of the leg that RTCP goes with, or nil.
	Leg *report.Stream
}

// Reader decodes the packets of a capture in order, on one goroutine.
type Reader struct {
	Packet // the one in hand
	// Guide may be replaced between packets.
	Guide *Guide

	sequence
	decoder   unwrap.Decoder
	trace     unwrap.Trace
	assembler aal2.Assembler
	opener    decrypt.Opener
	fromSRTP  bool
	loaded    bool
	extended  map[report.StreamID]int64 // nil unless the reader has seen every packet
	rtp       layers.RTP
	builder   builder
	text      []byte
	wire      wirePacket
}

// NewReader returns a reader. One without headers is faster, but its trees lack the fields of links,
// tunnels, IP and transports.
func NewReader(g *Guide, headers bool) *Reader {
	r := &Reader{Guide: g}
	if headers {
		r.decoder.Trace = &r.trace
	}
	return r
}

// Fragments lists the packets from which the datagram in hand was reassembled, if it was.
func (r *Reader) Fragments() []uint64 { return r.decoder.Frames() }

// Load takes the next packet in hand. All that is read from it lasts as long as p.Data does, or if decrypted until the next Load.
func (r *Reader) Load(p *capture.Packet) {
	if r.Delta = 0; r.loaded {
		r.Delta = time.Duration(p.Time - r.Time)
	}
	r.Packet.Packet, r.Relative, r.loaded = *p, time.Duration(p.Time-r.Guide.start), true
	r.Content, r.PDUs, r.Calls = Skipped, r.PDUs[:0], r.Calls[:0]
	r.Leg = nil
	r.Cells = r.Cells[:0]
	if p.Dropped > 0 {
		r.assembler.NoteDrop()
	}
	r.Findings = r.Guide.findings(r.Findings[:0], p.Number)
	r.decoder.Keys, r.fromSRTP = r.Guide.espKeys, false
	r.Skip = r.decoder.Decode(p, &r.Datagram)
	if len(r.Guide.wires) > 0 && r.readWire() {
		r.Content = TDM
	} else if r.Skip == unwrap.Kept {
		if r.Guide.hasSRTP && r.Datagram.Transport == unwrap.UDP {
			r.decryptSRTP()
		}
		r.Content = r.classify()
	} else if b := r.decoder.Bare(); b != nil {
		r.Content = r.assemble(b)
	}
	r.follow()
}

func (r *Reader) classify() Content {
	d := &r.Datagram
	p := direction{d.Src, d.Dst}
	if d.Transport == unwrap.UDP {
		f := r.Guide.flows[p]
		if f != nil && f.circuits != nil && len(d.Payload) >= layers.OsmuxHeaderLen {
			r.splitOsmux(f)
			return Mux
		}
		if f != nil && r.plain(f) {
			return RTP
		}
		if f != nil && f.muxed && (d.Length >= bearer.MuxHeaderLen || len(r.Findings) > 0) && !bearer.WholeRTCP(d.Payload) {
			r.split(p)
			return Mux
		}
	}
	message, described := signal.Describe(d)
	if calls := r.Guide.calls[r.Number]; described || len(calls) > 0 && d.Transport != unwrap.UDP {
		r.Message, r.Calls = message, append(r.Calls, calls...)
		return Signalling
	}
	if d.Transport != unwrap.UDP {
		return Opaque
	}
	s := r.Guide.leg(p, r.Number)
	switch {
	case s != nil && layers.IsRTCP(d.Payload) || bearer.WholeRTCP(d.Payload):
		r.Leg = s
		if s != nil && s.Call != nil {
			r.Calls = append(r.Calls, *s.Call)
		}
		return RTCP
	case s != nil && (d.Length <= 1 || len(d.Payload) >= 8 && binary.BigEndian.Uint32(d.Payload[4:]) == stunCookie):
		return KeepAlive
	}
	return Opaque
}

const stunCookie = 0x2112a442 // RFC 8489 §5

// Only picks PDUs of the packet in hand by their place, from 0. Nil picks all.
type Only []int

// Has reports whether a PDU is picked.
func (o Only) Has(pdu int) bool {
	_, found := slices.BinarySearch(o, pdu)
	return found || o == nil
}

// entry returns the place of the PDU that a finding is about.
func (p *Packet) entry(o *report.Occurrence) int { return max(min(o.Entry, len(p.PDUs)-1), 0) }
