package synth

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/dev/wrap"
	"uplens/layers"
)

const (
	backPhase    = 7 * time.Millisecond // when in a slot the far end sends
	gatewayDelay = 2 * time.Millisecond
)

// New builds a call of one leg.
func New(l Leg) *Capture {
	l.setDefaults()
	forth, back := l.talk()
	c := new(Capture)
	c.AB, c.BA = c.addLeg(&l, 0, forth, back, 0, backPhase)
	c.signal(&l)
	return c
}

// Gateway builds a call in which B relays the frames of the leg in, from A, to the leg out,
// towards C, and the other way. The formats must have the same codec. What is said and when
// comes from in: its Seed, Index, Start, Slots, scripts, Modes and Requests, which C makes and
// B passes on. The ends of out are B, at port 40000, and C, 192.0.2.3:50000.
func Gateway(in, out Leg) *Capture {
	in.setDefaults()
	out.Seed, out.Index, out.Start, out.Modes, out.Keys, out.Requests = in.Seed, in.Index, in.Start, in.Modes, in.Keys, in.Requests
	out.From, out.To = cmp.Or(out.From, in.From), cmp.Or(out.To, in.To)
	out.A = cmp.Or(out.A, netip.AddrPortFrom(in.B.Addr(), in.endpoint(hostB, 40000).Port()))
	out.B = cmp.Or(out.B, in.endpoint(hostC, 50000))
	out.setDefaults()
	if in.codec() != out.codec() {
		panic("synth: a gateway does not transcode")
	}
	forth, back := in.talk()
	in.Requests = slices.Clone(in.Requests)
	for i := range in.Requests {
		r := &in.Requests[i]
		for !out.Format.IuFramed() && r.At < len(back) && back[r.At].letter == '.' {
			r.At++ // a CMR waits for a packet to carry it
		}
		if in.Format.IuFramed() {
			r.At += out.FramesPerPacket
		}
	}
	c := new(Capture)
	c.AB, c.BA = c.addLeg(&in, 0, forth, relay(back, &out, &in), 0, backPhase+out.held())
	c.BC, c.CB = c.addLeg(&out, 1, relay(forth, &in, &out), back, in.held(), backPhase)
	c.signal(&in, &out)
	return c
}

// talk returns the frames of the near end and of the far end.
func (l *Leg) talk() (forth, back []frame) {
	r := l.random(0)
	forth = l.frames(r, cmp.Or(l.Script, l.generate(r, l.Requests, len(l.Keys))))
	if r = l.random(1); !l.OneWay {
		far := *l
		far.Slots = len(forth)
		back = l.frames(r, cmp.Or(l.Back, far.generate(r, nil, 0)))
	}
	return forth, back
}

// relay copies frames for another leg. Q = 0 becomes FQC bad (TS 26.102 table 6-4).
func relay(frames []frame, from, to *Leg) []frame {
	frames = slices.Clone(frames)
	for i := range frames {
		f := &frames[i]
		f.bits.Data = slices.Clone(f.bits.Data)
		if f.quality != layers.FQCGood && to.Format.IuFramed() && !from.Format.IuFramed() {
			f.quality = layers.FQCBad
		}
	}
	return frames
}

func (c *Capture) addLeg(l *Leg, nth uint64, forth, back []frame, forthPhase, backPhase time.Duration) (ab, ba Packets) {
	r := l.random(2 + nth)
	const expedited = 46 // RFC 3246
	a := newSender(l, r, wrap.Flow{Src: l.A, Dst: l.B, DSCP: expedited}, forthPhase)
	b := newSender(l, r, wrap.Flow{Src: l.B, Dst: l.A, DSCP: expedited}, backPhase)
	b.requests = l.Requests
	if l.Format.IuFramed() {
		runProcedures(a, b)
	}
	a.send(forth)
	b.send(back)
	reports := slices.Concat(a.control(b), b.control(a))
	slices.SortStableFunc(reports, byTime)
	c.RTCP = append(c.RTCP, reports...)
	c.Packets = slices.Concat(c.Packets, a.packets, b.packets, reports)
	return a.packets, b.packets
}

// signal adds each leg's signalling around the media.
func (c *Capture) signal(legs ...*Leg) {
	end := max(legs[0].slotTime(0), c.AB.end(), c.BA.end(), c.BC.end(), c.CB.end()) + SlotTime
	for nth, l := range legs {
		switch end += 5 * time.Millisecond; l.Signalling {
		case SIP, SIPI, IMS:
			c.Signalling = append(c.Signalling, l.sip(nth, end)...)
		case MGCP:
			c.Signalling = append(c.Signalling, l.mgcp(nth, end)...)
		}
	}
	c.Packets = append(c.Packets, c.Signalling...)
	slices.SortStableFunc(c.Packets, byTime)
}
