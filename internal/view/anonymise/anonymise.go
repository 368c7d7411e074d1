// Package anonymise writes a capture anew, without its numbers, identities, addresses, keys and speech.
// It builds each packet from the parts that it understands, so that nothing else can be copied.
package anonymise

import (
	"bytes"
	"crypto/rand"
	"math"
	"net/netip"

	"uplens/dissect"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
	"uplens/internal/input/unwrap"
	"uplens/internal/view/inspect"
)

// Rewriter takes the packets of one capture in order. Its stand-ins hold for that capture alone.
type Rewriter struct {
	// Unsafe counts the signalling messages that were left out, and Foreign the packets of anything else.
	Unsafe, Foreign int

	standIns
	key     [32]byte // of the noise; it is never stored
	decoder unwrap.Decoder
	trace   unwrap.Trace
	payload dissect.Payload
	tcp     map[flow]*tcpFlow
	early   earlySegments
	chunks  map[flow][]byte       // SCTP messages of which the end is still to come
	units   map[connection][]byte // the same for SCCP and SUA
}

type flow struct{ src, dst netip.AddrPort }

// New returns a rewriter that gives none of these hosts as a stand-in.
func New(hosts []netip.Addr) *Rewriter {
	w := &Rewriter{standIns: newStandIns(hosts), tcp: map[flow]*tcpFlow{}, chunks: map[flow][]byte{}, units: map[connection][]byte{}}
	w.decoder.Trace = &w.trace
	_, _ = rand.Read(w.key[:]) // it never fails
	return w
}

// OpenESP has the rewriter write in the clear what these keys open.
func (w *Rewriter) OpenESP(keys *decrypt.Associations) { w.decoder.Keys = keys }

// Rewrite returns the packet that stands for p, if any does. What came in pieces is written whole, in place of its last.
func (w *Rewriter) Rewrite(p *inspect.Packet) (out capture.Packet, ok bool) {
	if p.Link == capture.LinkERF || p.Link == capture.LinkExported { // their own headers may name nodes
		w.Foreign++
		return out, false
	}
	var d unwrap.Datagram
	var inner body
	switch w.decoder.Decode(&p.Packet, &d) {
	case unwrap.Kept:
		inner, ok = w.transport(p, &d)
	case unwrap.ICMP:
		inner, ok = w.icmp()
	case unwrap.Fragment:
	default:
		w.Foreign++
	}
	if !ok {
		return out, false
	}
	link, whole := w.wrap(p.Link, inner)
	if whole.size() > max(math.MaxUint16, p.Length) { // the stand-ins have outgrown the length fields
		w.Unsafe++
		return out, false
	}
	return capture.Packet{Time: p.Time, Link: link, Interface: p.Interface, Data: whole.data, Length: whole.size(), Dropped: p.Dropped, Resumes: p.Resumes}, true
}

func (w *Rewriter) transport(p *inspect.Packet, d *unwrap.Datagram) (body, bool) {
	header, f := w.trace.Headers[len(w.trace.Headers)-1].Bytes, flow{d.Src, d.Dst}
	switch d.Transport {
	case unwrap.TCP:
		return w.segment(f, header, d)
	case unwrap.SCTP:
		return w.sctp(f, header, d.Payload)
	}
	// The PDUs are found by their place in the reader's datagram, which after fragments or ESP is another copy.
	if bytes.Equal(d.Payload, p.Datagram.Payload) {
		d.Payload = p.Datagram.Payload
	}
	b := body{snapped: d.Length - len(d.Payload), src: d.Src.Addr(), dst: d.Dst.Addr()}
	switch p.Content {
	case inspect.RTP:
		b.data = w.pdu(&p.PDUs[0], d.Payload, d.Length)
	case inspect.Mux:
		b.data = w.multiplex(p.PDUs, d.Payload)
	case inspect.RTCP:
		b.data = w.rtcp(d.Payload, d.Length)
	case inspect.Opaque:
		b.data, b.snapped = w.errorIndication(d), 0
	case inspect.KeepAlive:
		b.data, b.snapped = bytes.Clone(d.Payload[:min(len(d.Payload), 1)]), 0
	case inspect.Signalling:
		if b.snapped == 0 {
			b.data = w.text(d.Payload)
		}
		if b.data == nil {
			w.Unsafe++
			return b, false
		}
	}
	if b.data == nil {
		w.Foreign++
		return b, false
	}
	return udp(header, b), true
}

// text rewrites a message of any text protocol. Like all that rewrite a message, it returns nil where that is not safe.
func (w *Rewriter) text(p []byte) []byte {
	var out string
	switch {
	case len(p) == 0:
	case text.IsSIP(p):
		out = w.sip(string(p))
	case text.IsMGCP(p):
		out = w.mgcp(string(p))
	case text.IsH248(p):
		out = w.h248(string(p))
	case text.IsIPBCP(p):
		out = w.ipbcp(string(text.FindIPBCP(p)))
	}
	if out == "" {
		return nil
	}
	return []byte(out)
}
