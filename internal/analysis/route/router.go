package route

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

const (
	tickPeriod = 250 * time.Millisecond
	// tickPackets makes time pass in a capture whose clock stands still.
	tickPackets = 1 << 17
	sweepPeriod = 5 * time.Second
)

// Router is the first stage of an analysis.
type Router struct {
	shards []*track.Shard
	idle   time.Duration
	// forced lists the selectors of --decode-as, which vouch for a flow.
	forced []options.Selector

	decoder    unwrap.Decoder
	datagram   unwrap.Datagram
	input      track.Input
	signalling *signal.Tracker
	clock      clock
	links      links
	probation  probation
	entries    []entry
	counts     Counts
	batch      *Batch

	nextTick, nextSweep time.Duration
	tickedAt            uint64
}

// New returns a router that spreads legs over the shards, and closes those that are idle for so long.
func New(shards []*track.Shard, analysis options.Analysis, idle time.Duration) *Router {
	r := &Router{shards: shards, idle: idle, signalling: signal.NewTracker(), links: newLinks()}
	for _, f := range analysis.Formats {
		if !f.Selector.All() && !f.Selector.ByType() {
			r.forced = append(r.forced, f.Selector)
		}
	}
	return r
}

// Run reads src to its end, or until ctx ends. It takes empty batches from free and sends them
// on to filled. The last has Last set, also after an error.
func (r *Router) Run(ctx context.Context, src capture.Source, free <-chan *Batch, filled chan<- *Batch) error {
	var serial, sendAt uint64
	take := func() {
		serial++
		r.batch = <-free
		r.batch.reset(serial, len(r.links.all))
		sendAt = r.counts.Packets + uint64(r.batch.limit)
	}
	send := func() {
		r.sum(src)
		last := r.batch.Last
		if filled <- r.batch; !last {
			take()
		}
	}
	take()
	var p capture.Packet
	var err error
	for err == nil {
		if err = src.Next(&p); err == nil {
			r.read(&p)
		} else if errors.Is(err, capture.ErrIdle) {
			if err = nil; r.clock.started {
				r.clock.read(p.Time)
			}
		}
		if r.clock.now >= r.nextTick || r.counts.Packets-r.tickedAt >= tickPackets {
			r.tick()
		} else if !r.batch.full() && r.counts.Packets < sendAt && src.Ready() {
			continue
		}
		if send(); err == nil && ctx.Err() != nil {
			err = io.EOF
		}
	}
	r.closeLinks(func(*link) bool { return true })
	r.batch.Tick, r.batch.Last = true, true
	send()
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (r *Router) sum(src capture.Source) {
	c := &r.counts
	c.Start, c.Epoch, c.Now, c.StepsBack = r.clock.start, r.clock.epoch, r.clock.now, r.clock.stepsBack
	c.Fragments, c.Signalling, c.Summary, c.Shed = r.decoder.Fragments(), r.signalling.Counters(), src.Summary(), r.probation.shed
	r.batch.Counts = *c
}

func (r *Router) tick() {
	now := r.clock.now
	r.batch.Tick, r.nextTick, r.tickedAt = true, now+tickPeriod, r.counts.Packets
	if now < r.nextSweep {
		return
	}
	r.nextSweep = now + sweepPeriod
	r.probation.age(now)
	r.batch.Forgotten = r.signalling.Expire(r.clock.epoch + capture.Time(now))
	for _, dialog := range r.batch.Forgotten {
		r.release(dialog, now)
	}
	r.closeLinks(func(l *link) bool { return now-l.last > r.idle || l.released && now-l.last > sweepPeriod })
}

func (r *Router) read(p *capture.Packet) {
	r.counts.Packets++
	if p.Link == capture.LinkNone {
		r.counts.Skipped[unwrap.UnknownLink]++
		return
	}
	before := r.clock.now
	at := media.Place{Frame: p.Number, At: r.clock.read(p.Time)}
	if p.Dropped > 0 {
		r.counts.Placed += p.Dropped
		r.batch.BlindSpots = append(r.batch.BlindSpots, BlindSpot{Place: at, Since: before, Dropped: p.Dropped})
	}
	d := &r.datagram
	if skip := r.decoder.Decode(p, d); skip != unwrap.Kept {
		r.counts.Skipped[skip]++
		return
	}
	r.counts.Datagrams++
	var known *flow
	if d.Transport == unwrap.UDP {
		known = r.links.find(d.Src, d.Dst)
	}
	voice := false
	switch {
	case known != nil && known.link != nil:
		voice = true
		r.deliverPlain(known, at)
	case known != nil:
		known.last = at.At
		voice = r.demultiplex(at, known)
	case r.readSignalling(p, at):
		r.counts.Messages++
	case d.Transport == unwrap.UDP:
		voice = r.stranger(at)
	}
	if voice {
		r.counts.Voice++
	}
}

// LooksLikeRTP tells RTP and RTCP from what else shares their ports: STUN, ZRTP, DTLS and keep-alives.
func LooksLikeRTP(data []byte) bool { return len(data) >= 4 && data[0]>>6 == 2 }

func (r *Router) plainInput(at media.Place) *track.Input {
	d := &r.datagram
	r.input = track.Input{Place: at, Data: d.Payload, Size: int32(d.Length)}
	return &r.input
}

// deliverPlain leaves out keep-alives, and other protocols that share the port.
func (r *Router) deliverPlain(f *flow, at media.Place) {
	if d := &r.datagram; LooksLikeRTP(d.Payload) {
		f.dscp = d.DSCP + 1
		r.deliver(f, at, d.Payload).Size = int32(d.Length)
	}
}

// deliver adds a plain packet to the batch, and returns it for the caller to complete.
func (r *Router) deliver(f *flow, at media.Place, data []byte) *track.Input {
	in := &r.batch.add(f.link, packetItem).input
	in.Frame, in.At, in.Entry, in.Data, in.From = at.Frame, at.At, at.Entry, r.batch.keep(data), f.from
	in.Flaws, in.Carriage, in.MuxPorts = 0, media.Plain, [2]uint16{}
	f.link.last = at.At
	return in
}

func (r *Router) deliverInput(f *flow, from *track.Input) {
	in := r.deliver(f, from.Place, from.Data)
	in.Size, in.Flaws, in.Carriage, in.MuxPorts = from.Size, from.Flaws, from.Carriage, from.MuxPorts
}

// stranger takes a UDP datagram of no known flow, and reports whether it is now known to be voice.
func (r *Router) stranger(at media.Place) bool {
	d := &r.datagram
	if layers.IsRTCP(d.Payload) && d.Src.Port()&d.Dst.Port()&1 != 0 {
		src, dst := netip.AddrPortFrom(d.Src.Addr(), d.Src.Port()-1), netip.AddrPortFrom(d.Dst.Addr(), d.Dst.Port()-1)
		if isWholeRTCP(d.Payload, d.Length) {
			return r.offer(src, dst, r.plainInput(at), true)
		}
	}
	if r.demultiplex(at, nil) {
		return true
	}
	return LooksLikeRTP(d.Payload) && len(d.Payload) >= rtpHeaderLen && r.offer(d.Src, d.Dst, r.plainInput(at), true)
}

// isWholeRTCP tells RTCP from a multiplexed datagram that starts alike.
func isWholeRTCP(data []byte, size int) bool {
	return len(data) >= 8 && 4+4*(int(data[2])<<8|int(data[3])) <= size
}
