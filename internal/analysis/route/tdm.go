package route

import (
	"net/netip"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/internal/input/tdm"
	"uplens/internal/input/unwrap"
)

// slotNews is what a pseudowire has for one timeslot: a block, a fault or, with neither, the end of its stream.
type slotNews struct {
	block tdm.Block
	fault *tdm.Fault
	doubt media.Reason // of the fault
}

func (n *slotNews) apply(l *track.Leg, in *bearer.Input) {
	switch {
	case n.fault != nil:
		l.WireFault(in, n.fault, n.doubt)
	case len(in.Data) > 0:
		l.AddBlock(in, &n.block)
	default:
		l.EndTimeslot(in)
	}
}

// timeslots is the router as a tdm.Sink.
type timeslots struct {
	router *Router
	wires  *tdm.Wires
	// blindAt is when the capture last lost packets, or 0.
	blindAt time.Duration
}

// readUDP reports whether the datagram in hand is a pseudowire's.
func (t *timeslots) readUDP(at media.Place) bool {
	r, d := t.router, &t.router.datagram
	known, taken := t.wires.Add(&tdm.Key{Src: d.Src, Dst: d.Dst}, tdm.Place{Frame: at.Frame, At: at.At}, d.Payload, d.Length)
	r.counts.Voice += uint64(known)
	return taken
}

// readMPLS takes a packet that was counted as skipped, and reports whether it is a pseudowire's.
func (t *timeslots) readMPLS(at media.Place, skip unwrap.Skip) bool {
	c := &t.router.counts
	for _, l := range t.router.decoder.Labelled() {
		known, taken := t.wires.Add(&tdm.Key{Label: l.Label, Station: l.Station}, tdm.Place{Frame: at.Frame, At: at.At}, l.Payload, l.Length)
		if !taken {
			continue
		}
		left := uint64(known)
		c.Datagrams, c.Voice = c.Datagrams+left, c.Voice+left
		for _, why := range [...]unwrap.Skip{skip, unwrap.NotIP, unwrap.Damaged} { // those of its trial were skipped too
			n := min(left, c.Skipped[why])
			c.Skipped[why], left = c.Skipped[why]-n, left-n
		}
		return true
	}
	return false
}

// tell adds news to the batch, unless there are too many legs.
func (t *timeslots) tell(w *tdm.Wire, slot int, at tdm.Place, news slotNews) {
	r, b := t.router, t.router.batch
	src, dst := w.Ends(slot)
	f := t.flow(src, dst, at.At)
	if f == nil {
		r.counts.Refused++
		return
	}
	f.last = max(f.last, at.At)
	i := b.add(f.link, slotTask)
	i.input = bearer.Input{Place: media.Place{Frame: at.Frame, At: at.At, Entry: uint16(slot)}, From: f.from, Data: b.keep(news.block.Samples)}
	start := len(b.carriers)
	b.carriers = append(b.carriers, news.block.Packets...)
	news.block.Samples, news.block.Packets = nil, b.carriers[start:]
	i.setNews(len(b.slotNews))
	b.slotNews = append(b.slotNews, news)
}

func (t *timeslots) flow(src, dst netip.AddrPort, now time.Duration) *flow {
	if f := t.router.links.find(src, dst); f != nil {
		return f
	}
	if l := t.router.open(src, dst, now); l != nil {
		return &l.flows[0]
	}
	return nil
}

// A slotTask has no use for its input's size, which holds the index of its news and keeps other items small.
func (i *task) setNews(index int)       { i.input.Size = int32(index) }
func (i *task) news(b *Batch) *slotNews { return &b.slotNews[i.input.Size] }

func (t *timeslots) Block(w *tdm.Wire, slot int, b *tdm.Block) {
	t.tell(w, slot, b.Place, slotNews{block: *b})
}

func (t *timeslots) Fault(w *tdm.Wire, slot int, f tdm.Fault) {
	news := slotNews{fault: &f}
	if f.Kind == tdm.Missing && t.blindAt > f.Since {
		news.doubt = "the capture dropped packets at that moment"
	} else if f.Echo {
		news.doubt = "the pseudowire had a fault, which is stated on its first busy timeslot"
	}
	t.tell(w, slot, f.Place, news)
}

func (t *timeslots) Release(w *tdm.Wire, slot int, last tdm.Place) {
	t.tell(w, slot, last, slotNews{})
}
