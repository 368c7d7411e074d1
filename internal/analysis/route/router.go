package route

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
	"uplens/internal/input/tdm"
	"uplens/internal/input/unwrap"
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
	// forced lists the selectors of --decode-as, which count as signalling for a flow.
	forced []options.Selector

	decoder    unwrap.Decoder
	datagram   unwrap.Datagram
	site       *unwrap.Site // the last that was made to last
	signalling *signal.Tracker
	clock      vantage.Clock
	scout      scout
	links      links
	candidates candidates
	bare       bareFlows
	timeslots  timeslots
	entries    []bearer.Entry
	entryFlows []*flow // nil for a stream that is not known yet
	batches    []bearer.Batch
	suspects   map[key]*osmuxSuspect
	counts     Counts
	batch      *Batch

	nextTick, nextSweep time.Duration
	tickedAt            uint64
}

// New returns a router that spreads legs over the shards, and closes those that are idle for so long.
func New(shards []*track.Shard, analysis options.Analysis, idle time.Duration) *Router {
	r := &Router{shards: shards, idle: idle, signalling: signal.NewTracker(), links: newLinks(), suspects: map[key]*osmuxSuspect{}}
	r.decoder.Keys, r.scout.decoder.Keys = analysis.ESPKeys, analysis.ESPKeys
	r.timeslots = timeslots{router: r, wires: tdm.NewWires(&r.timeslots)}
	r.forced = append(r.forced, analysis.RTP...)
	for _, f := range analysis.Formats {
		if !f.Selector.All() && !f.Selector.ByType() {
			r.forced = append(r.forced, f.Selector)
		}
	}
	return r
}

// Run reads source to its end, or until ctx ends. It takes empty batches from free and sends them
// on to filled. The last has Last set, also after an error.
func (r *Router) Run(ctx context.Context, source capture.Source, free <-chan *Batch, filled chan<- *Batch) error {
	src := vantage.NewLookahead(source, &r.clock, r.sight)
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
		filled <- r.batch
		if !last {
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
			err = nil
			if r.clock.Started {
				r.clock.Read(&p)
			}
		}
		if r.clock.Now >= r.nextTick || r.counts.Packets-r.tickedAt >= tickPackets {
			r.tick()
		} else if !r.batch.full() && r.counts.Packets < sendAt && (r.tickIsNear() || src.Ready()) {
			continue // a tick's packets cost less together
		}
		send()
		if err == nil && ctx.Err() != nil {
			err = io.EOF
		}
	}
	r.pairWaiting(r.clock.Now, true)
	r.findStrays(r.clock.Now, true)
	r.timeslots.wires.Close()
	r.closeLinks(func(*link) bool { return true })
	r.batch.Tick, r.batch.Last = true, true
	send()
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// tickIsNear reports whether the next tick will come with or without packets, as on an interface once it has had one.
func (r *Router) tickIsNear() bool { return r.counts.Summary.Live && r.clock.Started }

func (r *Router) sum(src capture.Source) {
	c := &r.counts
	c.Start, c.Epoch, c.Now = r.clock.Start, r.clock.Epoch, r.clock.Now
	r.batch.ClockFaults, r.clock.Faults = r.clock.Faults, nil
	c.Fragments, c.Signalling, c.Summary, c.Shed = r.decoder.Fragments(), r.signalling.Counters(), src.Summary(), r.candidates.shed
	c.ESP, c.ESPKeys = r.decoder.ESP(), r.decoder.Keys
	r.batch.Counts, r.batch.Alterations = *c, r.decoder.TakeAlterations()
}

func (r *Router) tick() {
	now := r.clock.Now
	r.batch.Tick, r.nextTick, r.tickedAt = true, now+tickPeriod, r.counts.Packets
	r.pairWaiting(now, false)
	r.findStrays(now, false)
	r.timeslots.wires.Tick(now, r.idle)
	if now < r.nextSweep {
		return
	}
	r.nextSweep = now + sweepPeriod
	r.candidates.age(now)
	r.ageSuspects(now)
	r.forgetChannels(now)
	r.batch.Forgotten = r.signalling.Expire(r.clock.Epoch + capture.Time(now))
	for _, dialog := range r.batch.Forgotten {
		r.release(dialog, now)
	}
	r.closeLinks(func(l *link) bool { return now-l.last() > r.idle || l.released && now-l.last() > sweepPeriod })
}

func (r *Router) read(p *capture.Packet) {
	r.counts.Packets++
	if p.Link == capture.LinkNone {
		r.counts.Skipped[unwrap.UnknownLink]++
		return
	}
	before := r.clock.Now
	at := media.Place{Frame: p.Number, At: r.clock.Read(p)}
	if p.Dropped > 0 || p.Resumes {
		r.noteBlindSpots(p, at, before)
	}
	ends, payload := r.decoder.Plain(p)
	if payload == nil {
		r.readUnusual(p, at)
		return
	}
	r.counts.Datagrams++
	if known := r.links.findPlain(ends); known != nil && known.link != nil {
		r.deliverPlain(known, at, payload, len(payload))
	} else {
		r.decoder.Describe(ends, payload, &r.datagram)
		r.readOther(p, at, known)
	}
}

func (r *Router) noteBlindSpots(p *capture.Packet, at media.Place, since time.Duration) {
	r.timeslots.blindAt = at.At
	if p.Dropped > 0 {
		r.counts.Placed += p.Dropped
		r.bare.assembler.NoteDrop()
		r.batch.BlindSpots = append(r.batch.BlindSpots, vantage.BlindSpot{Place: at, Since: since, Drops: media.Drops{Count: p.Dropped}})
	}
	if p.Resumes {
		r.batch.BlindSpots = append(r.batch.BlindSpots, vantage.BlindSpot{Place: at, Since: since, Drops: media.Drops{Sign: media.InterfaceDown}})
	}
}

// readUnusual takes a packet that is not plain UDP over IPv4 and Ethernet.
func (r *Router) readUnusual(p *capture.Packet, at media.Place) {
	d := &r.datagram
	if skip := r.decoder.Decode(p, d); skip != unwrap.Kept {
		r.counts.Skipped[skip]++
		if r.timeslots.readMPLS(at, skip) {
			return
		}
		if skip == unwrap.ICMP {
			r.readICMP(at)
		} else if b := r.decoder.Bare(); b != nil {
			r.readBare(b, skip, at)
		}
		return
	}
	r.counts.Datagrams++
	var known *flow
	if d.Transport == unwrap.UDP {
		known = r.links.find(d.Src, d.Dst)
	}
	if known != nil && known.link != nil {
		r.deliverPlain(known, at, d.Payload, d.Length)
	} else {
		r.readOther(p, at, known)
	}
}

// readOther takes the datagram in hand, which is of a multiplex or else of no known flow.
func (r *Router) readOther(p *capture.Packet, at media.Place, trunk *flow) {
	d, voice := &r.datagram, false
	switch {
	case trunk != nil && trunk.osmux != nil:
		trunk.last, voice = at.At, true
		r.splitOsmux(trunk, osmuxDatagram{at, d.Payload, d.Length, r.decoder.Site()})
	case trunk != nil:
		trunk.last = at.At
		voice = r.demultiplex(at, trunk)
	case d.Transport == unwrap.UDP && tdm.MayStart(d.Payload) && r.timeslots.readUDP(at):
	case r.readSignalling(p, at):
		r.counts.Messages++
	case d.Transport == unwrap.UDP && !r.readErrorIndication(at):
		voice = r.unknownFlow(at)
		if !voice && d.LooksLikeESP() {
			r.counts.ESPInUDP++
		}
	}
	if voice {
		r.counts.Voice++
	}
}

// unknownFlow takes a UDP datagram of no known flow, and reports whether it is now known to be voice.
func (r *Router) unknownFlow(at media.Place) bool {
	d := &r.datagram
	in := &bearer.Input{Place: at, Data: d.Payload, Size: int32(d.Length)}
	if oddPorts := d.Src.Port()&d.Dst.Port()&1 != 0; oddPorts && bearer.LooksLikeRTCP(d.Payload, d.Length) {
		src, dst := netip.AddrPortFrom(d.Src.Addr(), d.Src.Port()-1), netip.AddrPortFrom(d.Dst.Addr(), d.Dst.Port()-1)
		in.Flaws = media.NextPorts
		return r.offer(src, dst, in, true)
	}
	if bearer.MayBeOsmux(d.Payload) && r.suspectOsmux(at) {
		return true
	}
	return r.demultiplex(at, nil) || bearer.LooksLikeRTP(d.Payload) && in.HasHeader() && r.offer(d.Src, d.Dst, in, true)
}
