package route

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/input/aal2"
	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

const (
	maxChannels = 1 << 16
	// maxBareHeld bounds the octets that wait in all channels, and maxDoubtful the PDUs of one that is not yet Iu UP.
	maxBareHeld, maxDoubtful = 16 << 20, 16
	// reusedAfter is the silence after which an Initialisation begins another call on a channel.
	reusedAfter = 2 * time.Second
)

// channel is one direction of what may be Iu UP without RTP.
type channel struct {
	src, dst netip.AddrPort // dst is valid once it is known
	trunk    *trunk
	flow     *flow // nil until it has a leg
	held     []bearer.Input
	last     time.Duration
	// evidence counts the bits of CRC that PDUs in a row have had right; header is that of the last.
	evidence int
	header   [2]byte
	provenAt time.Duration
	// named is set where the capture gives dst, and spoke once a data PDU has come.
	named, spoke bool
	breaks       breaks // those of its trunk, at its last PDU
}

// enoughEvidence is three PDUs with both CRCs, eight with one, or an Initialisation.
const enoughEvidence = 48

func (c *channel) proven() bool { return c.evidence >= enoughEvidence }

// breaks counts the faults of a VC, and those of them that were not the capture's.
type breaks struct{ all, inNetwork uint32 }

// trunk is one direction of a VC.
type trunk struct {
	channels, legs int
	breaks         breaks
	// witness is the channel that is told of damage, so that one stream has all the findings of a VC.
	witness *channel
	// skipped counts its packets while none of its channels is known to be voice.
	skipped [unwrap.SkipCount]uint64
	// peer is the other direction, once a leg has shown that.
	peer netip.Addr
}

// bareFlows finds Iu UP on AAL2 and in traces.
type bareFlows struct {
	assembler aal2.Assembler
	channels  map[[2]netip.AddrPort]*channel
	all       []*channel // in the order of their first PDUs
	trunks    map[netip.Addr]*trunk
	// alike lists the channels that have one VC and CID, in any direction.
	alike   map[string][]*channel
	waiting []*channel // proven, and without a leg
	held    int
	iuup    layers.IuUP
}

// readBare takes a packet that has been counted as skipped, and counts it anew if its VC holds voice.
func (r *Router) readBare(b *unwrap.Bare, skip unwrap.Skip, at media.Place) {
	f := &r.bare
	carriage, units := media.Bare, f.assembler.Add(b)
	if b.Form == unwrap.Cells || b.Form == unwrap.CellWire {
		carriage = media.Cells
	}
	var own *trunk
	for i := range units {
		u := &units[i]
		in := bearer.Input{Place: at, Data: u.Data, Size: int32(u.Length), Carriage: carriage}
		if u.Fault != aal2.NoFault {
			r.readFault(u, &in)
		} else if c := f.channelOf(u); c != nil {
			own = c.trunk
			r.readBarePDU(c, &in)
			at.Entry++
		}
	}
	for _, host := range f.assembler.VCs() {
		if t := f.trunks[host]; t != nil && (own == nil || own.legs == 0) {
			own = t
		}
	}
	if own != nil {
		own.skipped[skip]++
		r.countAsVoice(own)
	}
}

func (r *Router) countAsVoice(t *trunk) {
	if t.legs == 0 {
		return
	}
	for skip, n := range t.skipped {
		r.counts.Skipped[skip] -= n
		r.counts.Datagrams += n
		r.counts.Voice += n
	}
	clear(t.skipped[:])
}

// channelOf returns nil at the limit.
func (f *bareFlows) channelOf(u *aal2.Unit) *channel {
	key := [2]netip.AddrPort{u.Src, u.Dst}
	if c := f.channels[key]; c != nil || len(f.all) == maxChannels {
		return c
	}
	if f.channels == nil {
		f.channels, f.trunks, f.alike = map[[2]netip.AddrPort]*channel{}, map[netip.Addr]*trunk{}, map[string][]*channel{}
	}
	t := f.trunks[u.Src.Addr()]
	if t == nil {
		t = new(trunk)
		f.trunks[u.Src.Addr()] = t
	}
	t.channels++
	c := &channel{src: u.Src, dst: u.Dst, trunk: t, breaks: t.breaks, named: u.Dst.IsValid()}
	f.channels[key], f.all = c, append(f.all, c)
	if name := circuit.Destination(u.Src); !c.named && len(f.alike[name]) < maxAlike {
		f.alike[name] = append(f.alike[name], c)
	}
	return c
}

func (r *Router) readFault(u *aal2.Unit, in *bearer.Input) {
	t := r.bare.trunks[u.Src.Addr()]
	if t == nil {
		return
	}
	t.breaks.all++
	if u.Fault == aal2.Unseen {
		return
	}
	t.breaks.inNetwork++
	if c := t.witness; c != nil && in.At-c.last < reusedAfter {
		in.Fault = u.Fault
		r.passBare(c, in)
	}
}

func (r *Router) readBarePDU(c *channel, in *bearer.Input) {
	if c.breaks != c.trunk.breaks {
		in.Flaws = media.CellsMissing
		if c.breaks.inNetwork != c.trunk.breaks.inNetwork {
			in.Flaws |= media.CellsLost
		}
		c.breaks = c.trunk.breaks
	}
	if c.flow != nil && in.At-c.flow.link.last() >= reusedAfter {
		r.noticeReuse(c, in)
	}
	c.last, c.spoke = in.At, c.spoke || len(in.Data) > 0 && layers.PDUType(in.Data[0]>>4) != layers.PDUControl
	wasProven := c.proven()
	if !wasProven {
		r.bare.weigh(c, in)
	}
	if w := c.trunk.witness; c.proven() && (w == nil || in.At-w.last >= reusedAfter/2) {
		c.trunk.witness = c
	}
	r.passBare(c, in)
	if c.flow != nil {
		return
	}
	if c.proven() && !wasProven {
		c.provenAt, r.bare.waiting = in.At, append(r.bare.waiting, c)
	}
	r.pair(c, in.At, r.bare.held > maxBareHeld)
}

// noticeReuse ends a leg whose channel is initialised anew after a silence.
func (r *Router) noticeReuse(c *channel, in *bearer.Input) {
	if old := c.flow.link; c.spoke && r.bare.isInit(in, layers.Request) {
		r.closeLinks(func(l *link) bool { return l == old })
	}
}

// isInit reports whether a PDU is a sound Initialisation, or such an answer to one.
func (f *bareFlows) isInit(in *bearer.Input, kind layers.AckNack) bool {
	u := &f.iuup
	return u.DecodeFromBytes(in.Data, nil) == nil && u.Defects == 0 && u.Type == layers.PDUControl &&
		u.Control.Procedure == layers.ProcedureInitialisation && u.Control.AckNack == kind
}

// weigh counts what a PDU shows. Signalling and Iub share the link, and a PDU of zeros has sound CRCs.
func (f *bareFlows) weigh(c *channel, in *bearer.Input) {
	const headerBits, payloadBits = 6, 10
	u, whole := &f.iuup, len(in.Data) == int(in.Size)
	switch {
	case f.isInit(in, layers.Request):
		c.evidence = enoughEvidence
	case len(in.Data) < 3 || len(in.Data) < u.HeaderLen() || u.Defects.Has(layers.DefectHeaderCRC|layers.DefectReservedType):
		c.evidence = 0
	case [2]byte(in.Data) == c.header:
	case whole && u.HasPayloadCRC() && !u.Defects.Has(layers.DefectPayloadCRC):
		c.evidence, c.header = c.evidence+headerBits+payloadBits, [2]byte(in.Data)
	default:
		c.evidence, c.header = c.evidence+headerBits, [2]byte(in.Data)
	}
}

// passBare delivers an input, or holds it until its channel has a leg.
func (r *Router) passBare(c *channel, in *bearer.Input) {
	f := &r.bare
	if c.flow != nil {
		out := r.deliver(c.flow, in.Place, in.Data, &noSite)
		out.Size, out.Flaws, out.Carriage, out.Fault = in.Size, in.Flaws, in.Carriage, in.Fault
		return
	}
	if !c.proven() && (len(c.held) == maxDoubtful || f.held > maxBareHeld/2) && len(c.held) > 0 {
		f.held -= bareSize(&c.held[0])
		c.held = slices.Delete(c.held, 0, 1)
	}
	kept := *in
	kept.Data = slices.Clone(in.Data[:min(len(in.Data), longestHeld)])
	c.held, f.held = append(c.held, kept), f.held+bareSize(&kept)
}

const longestHeld = 1024

// noSite stands for all the places of a bare PDU: each direction that the capture names is a stream of its own.
var noSite unwrap.Site

func bareSize(in *bearer.Input) int {
	const overhead = 80
	return overhead + len(in.Data)
}

// release forgets what a channel holds, and returns it.
func (f *bareFlows) release(c *channel) []bearer.Input {
	held := c.held
	for i := range held {
		f.held -= bareSize(&held[i])
	}
	c.held = nil
	return held
}

// forgetChannels drops those that have been silent without a leg.
func (r *Router) forgetChannels(now time.Duration) {
	f := &r.bare
	f.all = slices.DeleteFunc(f.all, func(c *channel) bool {
		if c.flow != nil || c.proven() || now-c.last < 2*sweepPeriod {
			return false
		}
		key, name := [2]netip.AddrPort{c.src}, circuit.Destination(c.src)
		if c.named {
			key[1] = c.dst
		}
		f.release(c)
		delete(f.channels, key)
		f.alike[name] = slices.DeleteFunc(f.alike[name], func(o *channel) bool { return o == c })
		if len(f.alike[name]) == 0 {
			delete(f.alike, name)
		}
		if c.trunk.channels--; c.trunk.channels == 0 {
			delete(f.trunks, c.src.Addr())
		}
		return true
	})
}

// leave starts the channel afresh, since its leg has closed.
func (c *channel) leave() {
	c.flow, c.evidence, c.spoke = nil, 0, false
	if !c.named {
		c.dst = netip.AddrPort{}
	}
	if c.trunk.witness == c {
		c.trunk.witness = nil
	}
}
