package anonymise

import (
	"bytes"
	"slices"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/input/unwrap"
)

const (
	maxMessage = 60_000 // about what a packet holds
	// maxEarly bounds the octets of the segments that wait, each with earlyCost for its entry.
	maxEarly, earlyCost = 16 << 20, 128
)

// tcpFlow is one direction of a connection. Its messages change their lengths, so it is numbered anew.
type tcpFlow struct {
	held []byte // the start of a message
	next uint32 // the sequence number that goes on with it
	seen map[uint32]int
	sent uint32
}

// earlySegments start inside a message, and wait for its start. Those of other protocols wait in vain,
// so all are forgotten once there are too many.
type earlySegments struct {
	data map[position][]byte
	size int
}

type position struct {
	flow
	seq uint32
}

func (e *earlySegments) add(at position, data []byte) {
	if e.data == nil || e.size > maxEarly {
		*e = earlySegments{data: map[position][]byte{}}
	}
	e.data[at], e.size = bytes.Clone(data), e.size+len(data)+earlyCost
}

func (e *earlySegments) take(at position) []byte {
	data := e.data[at]
	delete(e.data, at)
	return data
}

func (w *Rewriter) tcpFlow(f flow) *tcpFlow {
	if w.tcp[f] == nil {
		w.tcp[f] = &tcpFlow{seen: map[uint32]int{}}
	}
	return w.tcp[f]
}

// segment returns the messages that a segment completes.
func (w *Rewriter) segment(f flow, header []byte, d *unwrap.Datagram) (body, bool) {
	t := w.tcpFlow(f)
	known := min(t.seen[d.TCPSeq], len(d.Payload))
	seq, data := d.TCPSeq+uint32(known), d.Payload[known:]
	if len(data) == 0 {
		return body{}, false
	}
	t.seen[d.TCPSeq] = len(d.Payload)
	goesOn := seq == t.next && len(t.held) > 0
	if !goesOn && frameSize(bytes.TrimLeft(data, "\r\n")) < 0 {
		w.Foreign++ // until it is used
		w.early.add(position{f, seq}, data)
		return body{}, false
	}
	if !goesOn && len(t.held) > 0 {
		w.Unsafe++
		t.held = nil
	}
	for data != nil {
		t.held, t.next = append(t.held, data...), seq+uint32(len(data))
		seq, data = t.next, w.early.take(position{f, t.next})
		if data != nil {
			w.Foreign--
		}
	}
	out := w.frames(f, t)
	if len(out) == 0 {
		return body{}, false
	}
	const noOptions, pushAndAck = 5 << 4, 0x18
	h := be.AppendUint32(be.AppendUint32(bytes.Clone(header[:4]), t.sent+1), w.tcpFlow(flow{f.dst, f.src}).sent+1)
	t.sent += uint32(len(out))
	h = append(h, noOptions, pushAndAck, 0xff, 0xff, 0, 0, 0, 0)
	return body{data: slices.Concat(h, out), protocol: protoTCP, src: f.src.Addr(), dst: f.dst.Addr()}, true
}

// frames takes the whole messages from those held.
func (w *Rewriter) frames(f flow, t *tcpFlow) (out []byte) {
	for {
		t.held = bytes.TrimLeft(t.held, "\r\n")
		size := frameSize(t.held)
		if size < 0 || max(size, len(out)+len(t.held)) > maxMessage {
			w.Unsafe++
			t.held = nil
		}
		if size <= 0 || size > len(t.held) {
			return out
		}
		frame := w.frame(f, t.held[:size])
		if frame == nil {
			w.Unsafe++
		}
		out, t.held = append(out, frame...), t.held[size:]
	}
}

// frameSize is that of the message that p starts with: 0 while that is unknown, and negative if there is none.
func frameSize(p []byte) int {
	switch {
	case len(p) < text.TPKTHeaderLen || text.MayBeSIP(p):
		return 0
	case text.IsSIP(p):
		return text.SIPLength(p)
	case ss7.StartsIPA(p):
		return ss7.IPALength(p)
	case p[0] == text.TPKTVersion && p[1] == 0 && be.Uint16(p[2:]) > text.TPKTHeaderLen:
		return int(be.Uint16(p[2:]))
	}
	return -1
}

func (w *Rewriter) frame(f flow, p []byte) []byte {
	switch {
	case text.IsSIP(p):
		return w.text(p)
	case ss7.StartsIPA(p):
		return w.ipa(f, p)
	}
	message := w.text(p[text.TPKTHeaderLen:])
	if message == nil {
		return nil
	}
	return append(be.AppendUint16([]byte{text.TPKTVersion, 0}, uint16(text.TPKTHeaderLen+len(message))), message...)
}

func (w *Rewriter) ipa(f flow, p []byte) []byte {
	stream, message := ss7.ParseIPA(p)
	header := p[:len(p)-len(message)]
	switch stream {
	case ss7.IPASCCP:
		message = w.sccp(f, message)
	case ss7.IPAMGCP:
		message = w.text(message)
	default:
		return nil
	}
	if len(message) == 0 {
		return message
	}
	out := slices.Concat(header, message)
	be.PutUint16(out, uint16(len(out)-ss7.IPAHeaderLen))
	return out
}
