package route

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/layers"
)

const (
	// maxHeld is how many packets of one flow wait for it to prove itself.
	maxHeld = 32
	// A generation of candidates ends at any of these. Each flow lives through two.
	generationTime   = 15 * time.Second
	generationFlows  = 1 << 17
	generationOctets = 24 << 20

	// What admits a flow: points for numbers that advance, bits of Iu UP CRC, or packets that all decode.
	enoughPoints  = 4
	enoughCRCBits = 22
	enoughDecoded = 8
)

// candidates holds the first packets of flows that look like RTP, until they show that they are.
type candidates struct {
	young, old map[key]*candidate
	octets     int
	since      time.Duration
	shed       uint64

	headers  bearer.Reader
	iuup     layers.IuUP
	detector dissect.Detector
}

// candidate is both directions between two endpoints. Side 0 is the lower.
type candidate struct {
	held    []held
	crcBits int
	crcs    int
}

type held struct {
	bearer.Input
	// counted is set on the input that stands for its datagram in the count of voice packets.
	counted bool
	dscp    uint8
	points  uint8
	run     uint8 // of packets with its SSRC
}

func (p *candidates) age(now time.Duration) {
	if now-p.since >= generationTime {
		p.rotate(now)
	}
}

func (p *candidates) rotate(now time.Duration) {
	p.old, p.young, p.octets, p.since = p.young, nil, 0, now
}

func (p *candidates) find(k key, now time.Duration) *candidate {
	if c := p.young[k]; c != nil {
		return c
	}
	c := p.old[k]
	if c == nil {
		c = new(candidate)
	}
	delete(p.old, k)
	if len(p.young) >= generationFlows || p.octets >= generationOctets {
		p.shed += uint64(len(p.old))
		p.rotate(now)
	}
	if p.young == nil {
		p.young = map[key]*candidate{}
	}
	for i := range c.held {
		p.octets += heldSize(&c.held[i])
	}
	p.young[k] = c
	return c
}

func heldSize(h *held) int { return 128 + len(h.Data) }

// offer takes a packet between two endpoints that may have no leg yet, and reports whether they have one now.
func (r *Router) offer(src, dst netip.AddrPort, in *bearer.Input, counted bool) bool {
	in.Site = r.decoder.Site()
	if f := r.links.find(src, dst); f != nil {
		if f.link != nil {
			r.deliverInput(f, in)
		}
		return f.link != nil
	}
	rtcp := in.IsRTCP()
	if rtcp && r.links.signalled(src) && r.links.signalled(dst) {
		r.noteLoneRTCP(src, dst, in)
	}
	h := held{Input: *in, counted: counted}
	h.Site = r.lasting(in.Site)
	if src.Compare(dst) > 0 {
		src, dst, h.From = dst, src, 1
	}
	k, p := keyOf(src, dst), &r.candidates
	c := p.find(k, in.At)
	if in.Carriage == media.Plain && !rtcp {
		h.dscp = r.datagram.DSCP + 1
	}
	if rtcp || !p.convinces(c, &h) && !r.signalled(src, dst, &h) {
		p.hold(c, h)
		return false
	}
	l := r.open(src, dst, in.At)
	if l == nil {
		r.counts.Refused++
		return false
	}
	delete(p.young, k)
	h.counted = false // the caller counts it
	for _, h := range append(c.held, h) {
		p.octets -= heldSize(&h)
		f := &l.flows[h.From]
		f.dscp = max(f.dscp, h.dscp)
		if h.counted {
			r.counts.Voice++
		}
		r.deliverInput(f, &h.Input)
	}
	return true
}

func (p *candidates) hold(c *candidate, h held) {
	var buffer []byte
	if len(c.held) == maxHeld || p.octets >= 2*generationOctets && len(c.held) > 0 {
		buffer, c.crcBits, c.crcs = c.held[0].Data[:0], 0, 0
		p.octets -= heldSize(&c.held[0])
		c.held = slices.Delete(c.held, 0, 1)
	}
	h.Data = append(buffer, h.Data...)
	p.octets += heldSize(&h)
	c.held = append(c.held, h)
}

// signalled reports whether signalling or the user has named an end of the flow.
func (r *Router) signalled(a, b netip.AddrPort, h *held) bool {
	if h.Carriage != media.Plain { // a misread datagram may hit on one port, but hardly on two
		return r.links.signalled(a) && r.links.signalled(b)
	}
	return r.links.signalled(a) || r.links.signalled(b) ||
		h.run > 0 && slices.ContainsFunc(r.forced, func(s options.Selector) bool { return s.MatchesEndpoint(a) || s.MatchesEndpoint(b) })
}

// convinces weighs one more packet of a flow.
func (p *candidates) convinces(c *candidate, h *held) bool {
	i := len(c.held) - 1
	for i >= 0 && !h.SameSender(&c.held[i].Input) {
		i--
	}
	if i >= 0 {
		last := &c.held[i]
		if h.Carriage == last.Carriage && string(h.Data) == string(last.Data) && h.At-last.At < 50*time.Millisecond {
			h.points, h.run = last.points, last.run
			return false
		}
		h.points, h.run = last.points+p.points(last, h), last.run+1
	}
	return h.points >= enoughPoints || p.showsIu(c, h) || h.run%enoughDecoded == enoughDecoded-1 && p.decodes(c, h)
}

// points rates how well a sequence number and a timestamp advance together.
func (p *candidates) points(last, next *held) uint8 {
	before := *p.headers.Peek(&last.Input)
	after := p.headers.Peek(&next.Input)
	packets, ticks := int64(int16(after.Number-before.Number)), int64(int32(after.Timestamp-before.Timestamp))
	if last.Carriage == media.MuxCompressed || next.Carriage == media.MuxCompressed {
		packets, ticks = int64(int8(packets)), int64(int16(ticks))
	}
	if packets < 0 { // out of order
		packets, ticks = -packets, -ticks
	}
	const longestPause = 10 * 48000
	switch {
	case packets == 0 || packets > 32:
		return 0
	case ticks == 0 && packets == 1 && next.Size == bearer.RTPHeaderLen+4: // a telephone event
		return 1
	case ticks < 20*packets || ticks > longestPause:
		return 0
	case packets <= 2 && ticks%40 == 0:
		return 2
	}
	return 1
}

// showsIu leaves out headers with options, as decodes does: no format needs them in order to be recognised.
func (p *candidates) showsIu(c *candidate, h *held) bool {
	if h.HasOptions() {
		return false
	}
	payload := p.headers.Peek(&h.Input).Data
	if len(payload) < 4 || payload[0]|payload[1]|payload[3] == 0 { // zeros pass both CRCs
		return false
	}
	u, reserved := &p.iuup, payload[0]>>4 > 1 && layers.PDUType(payload[0]>>4) != layers.PDUControl
	if reserved || u.DecodeFromBytes(payload, nil) != nil || u.Defects.Has(layers.DefectHeaderCRC|layers.DefectReservedType) {
		return false
	}
	bits := 0
	switch {
	case u.HasPayloadCRC() && u.Defects == 0 && u.PayloadCRC != 0:
		bits = 16
	case u.Type == layers.PDUControl && u.Control.AckNack != layers.Request && c.crcs > 0:
		bits = 6
	default:
		return false
	}
	c.crcBits, c.crcs = c.crcBits+bits, c.crcs+1
	return c.crcBits >= enoughCRCBits
}

// decodes admits a sender whose counters are broken, by its payloads.
func (p *candidates) decodes(c *candidate, h *held) bool {
	var samples []dissect.Sample
	for i := range c.held {
		if other := &c.held[i]; other.Carriage != media.MuxCompressed && !other.HasOptions() && h.SameSender(&other.Input) {
			if pdu := p.headers.Peek(&other.Input); len(pdu.Data) > 0 {
				samples = append(samples, dissect.Sample{SequenceNumber: pdu.Number, Timestamp: pdu.Timestamp, Payload: pdu.Data, Size: int(pdu.Size)})
			}
		}
	}
	if len(samples) < enoughDecoded-1 || h.Carriage == media.MuxCompressed {
		return false
	}
	first, last := samples[0], samples[len(samples)-1]
	repeats := string(first.Payload) == string(last.Payload) && first.SequenceNumber == last.SequenceNumber
	return !repeats && p.detector.Detect(samples, dissect.Hint{PayloadType: p.headers.Peek(&h.Input).Type}).Verified
}
