package inspect

import (
	"bytes"
	"encoding/binary"
	"slices"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

var (
	frame          = Fields.Protocol("frame", "Frame")
	frameNumber    = frame.Uint("frame.number", "Frame Number", 0)
	frameEpoch     = frame.Of(field.Seconds, "frame.time_epoch", "Epoch Time")
	frameTime      = frame.Of(field.Time, "frame.time", "Arrival Time")
	frameRelative  = frame.Of(field.Seconds, "frame.time_relative", "Time since first frame")
	frameDelta     = frame.Of(field.Seconds, "frame.time_delta", "Time delta from previous captured frame")
	frameDisplayed = frame.Of(field.Seconds, "frame.time_delta_displayed", "Time delta from previous displayed frame")
	frameLen       = frame.Uint("frame.len", "Frame Length", 0)
	frameCapLen    = frame.Uint("frame.cap_len", "Capture Length", 0)
	frameProtocols = frame.Of(field.String, "frame.protocols", "Protocols in frame")

	opaque     = Fields.Protocol("data", "Data")
	opaqueData = opaque.Of(field.Bytes, "data.data", "Data")
	opaqueLen  = opaque.Uint("data.len", "Length", 0)

	arp = Fields.Protocol("arp", "Address Resolution Protocol")

	malformed = Fields.Protocol("_ws.malformed", "Malformed Packet")
	short     = Fields.Protocol("_ws.short", "Packet size limited during capture")

	columns     = Fields.Protocol("_ws.col", "The columns of the summary line")
	columnNames = [...]*field.Field{
		columns.Of(field.String, "_ws.col.Source", "Source"), columns.Of(field.String, "_ws.col.Destination", "Destination"),
		columns.Of(field.String, "_ws.col.Protocol", "Protocol"), columns.Of(field.String, "_ws.col.Info", "Info"),
	}
)

// Tree returns the wanted fields of the packet in hand: with nil, all of them, with the notes and the
// nesting that a person needs. It lasts until the next call of Tree or Load.
func (r *Reader) Tree(want *field.Set, only Only) *field.Tree {
	b := &r.builder
	if want.Has(frameProtocols) && want != nil {
		return r.pruned(want, only)
	}
	b.reset(want)
	c := b.buffer("Frame", r.Data)
	r.frame(c)
	if r.decoder.Trace != nil {
		c = r.headers()
	} else if r.Skip == unwrap.Kept {
		c = b.buffer("Datagram", r.Datagram.Payload)
	}
	if r.fromSRTP {
		c = b.buffer("Decrypted SRTP", r.Datagram.Payload)
	}
	if len(r.Data) < r.Length {
		b.mark(short)
	}
	r.addColumns(only)
	if r.Content == TDM {
		r.wireFields(c, only)
	} else if len(r.PDUs) == 0 {
		r.content(c)
	}
	for i := range r.PDUs {
		if only.Has(i) && r.Content != TDM {
			r.entryFields(c, i)
		}
	}
	if b.whole() {
		b.Nodes[slices.IndexFunc(b.Nodes, func(n field.Node) bool { return n.Field == frameProtocols })].Bytes = r.protocols()
	}
	return &b.Tree
}

// pruned is the way to frame.protocols, which takes every layer to know.
func (r *Reader) pruned(want *field.Set, only Only) *field.Tree {
	t := r.Tree(nil, only)
	t.Nodes = slices.DeleteFunc(t.Nodes, func(n field.Node) bool { return !want.Has(n.Field) })
	end := len(t.Nodes)
	r.builder.want, r.builder.pdu = want, 0
	r.addColumns(only)
	t.Nodes = slices.Concat(t.Nodes[end:], t.Nodes[:end])
	return t
}

func (r *Reader) protocols() (names []byte) {
	for i := range r.builder.Nodes[1:] {
		switch f := r.builder.Nodes[1+i].Field; {
		case f == ethType || f == sllProtocol || f.Name == "vlan.etype":
			names = append(names, "ethertype:"...)
		case f.Type == field.Protocol && f != Analysis && f != short && f != malformed && f != signalling:
			names = append(append(names, f.Name...), ':')
		}
	}
	return names[:max(len(names)-1, 0)]
}

func (r *Reader) addColumns(only Only) {
	if b := &r.builder; !b.whole() && b.want.Touches(columns) {
		row := r.Row(only)
		for i, text := range [...]string{row.Source, row.Destination, row.Protocol, row.Info} {
			b.word(columnNames[i], text)
		}
	}
}

func (r *Reader) frame(c cursor) {
	if !c.want.Touches(frame) {
		return
	}
	node := c.open(frame)
	c.number(frameNumber, int64(r.Number))
	c.number(frameTime, int64(r.Time))
	c.number(frameEpoch, int64(r.Time))
	c.number(frameRelative, int64(r.Relative))
	c.number(frameDelta, int64(r.Delta))
	if r.fromStart {
		c.number(frameDisplayed, r.sinceShown)
	}
	c.number(frameLen, int64(r.Length))
	c.number(frameCapLen, int64(len(r.Data)))
	c.mark(frameProtocols)
	if r.Decrypted() {
		c.number(frameDecrypted, 1)
	}
	c.at += c.left()
	if c.close(node); c.whole() {
		c.note(node, " %d: %d bytes on wire, %d bytes captured", r.Number, r.Length, len(r.Data))
	}
}

// headers adds what unwrapping passed, and returns a cursor on what follows.
func (r *Reader) headers() cursor {
	b := &r.builder
	for i, data := range r.trace.Buffers[1:] {
		if slices.Contains(r.trace.Decrypted, 1+i) {
			b.buffer("Decrypted ESP", data)
		} else {
			b.buffer("Reassembled IP payload", data)
		}
	}
	at := func(p unwrap.Place) cursor { return cursor{b, p.Buffer, b.Buffers[p.Buffer].Data, 8 * p.Offset} }
	for i := range r.trace.Headers {
		h := &r.trace.Headers[i]
		c := at(h.Place)
		c.header(&headers[h.Kind], len(h.Bytes))
		if h.Kind == unwrap.KindUDP {
			r.addUDPStream(r.networkBefore(i), h.Bytes)
		}
	}
	c := at(r.trace.Payload)
	if r.Skip == unwrap.Kept {
		c = c.limit(len(r.Datagram.Payload))
		if payload := c; r.Datagram.Transport == unwrap.TCP {
			b.depth++
			payload.tail(tcpPayload)
			b.depth--
		}
	} else if kind, ok := r.cutHeader(c.rest()); ok {
		size := min(len(c.rest()), fixedSizes[kind])
		c.header(&headers[kind], size)
		c.at += 8 * size
	}
	return c
}

// header adds a header of the given size, and leaves the cursor where it is.
func (c *cursor) header(h *header, size int) {
	if !c.want.Touches(h.protocol) {
		return
	}
	node := c.open(h.protocol)
	own := &c.scratch
	*own = c.limit(size)
	h.read(own)
	own.at = 8 * len(own.data)
	if own.close(node); !c.whole() {
		return
	}
	for _, f := range h.summary {
		if i := slices.IndexFunc(c.Nodes[node:], func(n field.Node) bool { return n.Field == f }); i >= 0 {
			c.note(node, ", %s: %s", f.Title, f.Append(nil, c.Nodes[int(node)+i].Value))
		}
	}
}

var fixedSizes = map[unwrap.Kind]int{unwrap.KindEthernet: 14, unwrap.KindIPv4: 20, unwrap.KindIPv6: 40, unwrap.KindUDP: 8, unwrap.KindTCP: 20}

// cutHeader names the header at which snapping or damage stopped the unwrapping, where that is plain.
func (r *Reader) cutHeader(rest []byte) (kind unwrap.Kind, ok bool) {
	if r.Skip != unwrap.Snapped && r.Skip != unwrap.Damaged || len(rest) == 0 {
		return 0, false
	}
	if len(r.trace.Headers) == 0 {
		return unwrap.KindEthernet, r.Link == capture.LinkEthernet
	}
	var next uint16
	switch h := r.trace.Headers[len(r.trace.Headers)-1]; h.Kind {
	case unwrap.KindEthernet, unwrap.KindVLAN, unwrap.KindSLL:
		next = binary.BigEndian.Uint16(h.Bytes[len(h.Bytes)-2:])
	case unwrap.KindSLL2:
		next = binary.BigEndian.Uint16(h.Bytes)
	case unwrap.KindIPv4:
		next = uint16(h.Bytes[9])
	case unwrap.KindIPv6:
		next = uint16(h.Bytes[6])
	}
	kind, ok = announced[next]
	return kind, ok
}

// announced maps EtherTypes and IP protocol numbers.
var announced = map[uint16]unwrap.Kind{
	0x0800: unwrap.KindIPv4, 0x86dd: unwrap.KindIPv6, uint16(unwrap.UDP): unwrap.KindUDP, uint16(unwrap.TCP): unwrap.KindTCP,
}

// content adds a payload that is no voice.
func (r *Reader) content(c cursor) {
	c.pdu = 1
	first := len(c.Nodes)
	switch version, message := r.icmpMessage(); {
	case version != nil:
		r.icmp(c, version, message)
	case r.encryptedRTCP():
		c.srtcp()
	case r.Content == RTCP:
		c.rtcp(r.Datagram.Length > len(r.Datagram.Payload))
	case r.Content == Signalling && r.Message.Protocol != "":
		c.signalling(&r.Message)
	case r.skippedProtocol() != nil:
		c.add(r.skippedProtocol(), field.Value{Bytes: c.rest()}, c.span(c.left()))
	case r.Content == Skipped:
		c.note(c.opaque(), ": %v", r.Skip)
		if r.Skip == unwrap.Damaged {
			c.mark(malformed)
		}
	default:
		c.opaque()
	}
	r.verdicts(first, 0, nil)
}

// skippedProtocol names the protocols that the analysis skips, but that filters commonly name.
func (r *Reader) skippedProtocol() *field.Field {
	const etherARP = "\x08\x06"
	if r.Content != Skipped || len(r.trace.Headers) == 0 {
		return nil
	}
	switch h := r.trace.Headers[len(r.trace.Headers)-1]; {
	case r.Skip == unwrap.ICMP && h.Kind == unwrap.KindIPv4:
		return icmp
	case r.Skip == unwrap.ICMP:
		return icmpv6
	case r.Skip != unwrap.NotIP:
	case h.Kind == unwrap.KindSLL2 && bytes.HasPrefix(h.Bytes, []byte(etherARP)), h.Kind != unwrap.KindSLL2 && bytes.HasSuffix(h.Bytes, []byte(etherARP)):
		return arp
	}
	return nil
}

func (c *cursor) opaque() ref {
	if c.left() == 0 {
		return unwanted
	}
	size := len(c.rest())
	node := c.open(opaque)
	c.tail(opaqueData)
	c.number(opaqueLen, int64(size))
	c.close(node)
	return node
}

// entryFields adds PDU i of the datagram at the cursor.
func (r *Reader) entryFields(c cursor, i int) {
	u := &r.PDUs[i]
	if u.Bare {
		r.bareFields(i)
		return
	}
	c.pdu = i + 1
	first := len(c.Nodes)
	c.at += 8 * u.start
	c = c.limit(u.end - u.start)
	if u.batch != nil {
		c.osmux()
	} else if r.Content == Mux {
		c.mux(u, r.Datagram.Length-u.start)
	} else {
		c.rtp(u, r.Datagram.Length)
	}
	r.verdicts(first, i, u)
}
