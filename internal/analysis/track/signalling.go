package track

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
)

// maxClaims is how many dialogs an end remembers.
const maxClaims = 16

// claim is the latest word of one dialog on an end.
type claim struct {
	*signal.Media
	// faces is set when its peer is the leg's other end.
	faces bool
	// ended is set once the end has left the dialog. Its terms outlast that, for the packets of the teardown.
	ended bool
}

// rank orders the claims of one protocol. A port may serve several calls, each with another peer.
func (c claim) rank() int {
	switch {
	case c.ended:
		return 0
	case !c.faces:
		return 1
	}
	return 2
}

// endpoint is what signalling says of one end of a leg.
type endpoint struct {
	claims []claim // the newest first
	// media is the claim of each protocol that is in force, the newest first.
	media []*signal.Media
	// released is set when all its claims have ended.
	released bool
}

func (e *endpoint) indexOf(dialog signal.DialogID) int {
	return slices.IndexFunc(e.claims, func(c claim) bool { return c.Dialog == dialog })
}

func (e *endpoint) drop(due func(claim) bool) {
	e.claims = slices.DeleteFunc(e.claims, due)
	e.choose()
}

// choose works out what follows from the claims.
func (e *endpoint) choose() {
	e.media, e.released = e.media[:0], len(e.claims) > 0
	for _, c := range e.claims {
		outranks := func(other claim) bool { return other.Protocol == c.Protocol && other.rank() > c.rank() }
		taken := slices.ContainsFunc(e.media, func(m *signal.Media) bool { return m.Protocol == c.Protocol })
		if !taken && !slices.ContainsFunc(e.claims, outranks) {
			e.media = append(e.media, c.Media)
		}
		e.released = e.released && c.ended
	}
}

// Signal takes news of an end, in its place among the packets. With released, the end has left that media's dialog.
func (l *Leg) Signal(end media.Side, m *signal.Media, released bool, at time.Duration) {
	if len(l.queue) > 0 && !released && (l.releasing || l.sides[end].released) {
		l.drain(at, true) // it may be a new call: the old one's packets are all in
	}
	l.releasing = released
	if !released {
		l.learnKeys(end, m)
	}
	a := &l.shard.arrival
	*a = arrival{kind: signalArrival, from: end, signalled: m, released: released}
	a.At = at
	l.submit(a)
}

// Progress notes that the leg's call has begun to ring or was answered, which may connect another source to it.
func (l *Leg) Progress(at time.Duration) { l.progressed = at }

func (l *Leg) applySignal(a *arrival) {
	e := &l.sides[a.from].endpoint
	if a.released {
		if i := e.indexOf(a.signalled.Dialog); i >= 0 {
			e.claims[i].ended = true
			e.choose()
			l.noteHolds()
		}
		return
	}
	news := l.claimOf(a.from, a.signalled)
	if e.passesTo(news) && len(l.queue) == 0 {
		l.startNextCall(func(c claim) bool { return c.ended })
	}
	i := e.indexOf(news.Dialog)
	newTerms := i < 0 || !slices.Equal(e.claims[i].Payloads, news.Payloads)
	e.claims = slices.DeleteFunc(e.claims, func(c claim) bool { return c.Dialog == news.Dialog || c.ended && newTerms })
	e.claims = slices.Insert(e.claims[:min(len(e.claims), maxClaims-1)], 0, news)
	e.choose()
	l.noteHolds()
	l.Facts.AgreedAt = a.At
	if l.started && slices.Contains(e.media, news.Media) {
		l.changed = a.At
	}
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.formats.renegotiate()
		}
	}
}

// claimOf returns what news of an end means for this leg. A fork stays under its own answer, also once it has lost the call.
func (l *Leg) claimOf(end media.Side, m *signal.Media) claim {
	own, other, far := &l.sides[end], &l.sides[end.Other()], l.Facts.Ends[end.Other()]
	m = m.Facing(far)
	i, j := own.indexOf(m.Dialog), other.indexOf(m.Dialog)
	if peerLeft := i >= 0 && j >= 0 && other.claims[j].ended && m.Peer != far; peerLeft {
		// A peer that only names another port may be the same sender.
		if old := *own.claims[i].Media; old.Forks != nil || m.Peer.IsValid() && m.Peer.Addr() != far.Addr() {
			old.Peer, old.Frame, old.Time = m.Peer, m.Frame, m.Time
			m = &old
		}
	}
	return claim{Media: m, faces: m.Peer == far}
}

// Reconsider applies settings that have changed.
func (s *Stream) Reconsider() {
	analysis := &s.leg.shard.settings.Analysis
	s.leg.Facts.Reaction, s.leg.Facts.Drift = analysis.Reaction, analysis.Drift
	s.formats.dropContexts()
}

// offer is what signalling says of a payload type on its way to the stream's destination.
type offer struct {
	payload *signal.Payload // nil where the type is not listed
	// secured is set when it leaves no choice but SRTP.
	encrypted, secured bool
	extended           bool // either end is granted the extended payloads of GSM
}

func (o offer) agreed() dissect.Params {
	if o.payload == nil || o.payload.CodecUnnamed {
		return dissect.Params{}
	}
	params := o.payload.Params
	params.Extended = o.extended && params.Format == dissect.GSMHR
	return params
}

// offerFor asks the receiver's signalling, or without any the sender's.
func (d direction) offerFor(payloadType uint8) (o offer) {
	signalled := d.sink().media
	if !slices.ContainsFunc(signalled, namesCodecs) {
		signalled = d.source().media
	}
	for _, m := range signalled {
		o.encrypted, o.secured = o.encrypted || m.Encrypted, o.secured || m.Secured
		for i := range m.Payloads {
			if p := &m.Payloads[i]; (p.Type == payloadType || p.AnyType) && (o.payload == nil || o.payload.CodecUnnamed) {
				o.payload = p
			}
		}
	}
	o.extended = d.grantsExtended()
	return o
}

// grantsExtended asks all the signalling of the leg: a gateway's may pass over what the BSS has agreed.
func (d direction) grantsExtended() bool {
	grants := func(m *signal.Media) bool {
		return slices.ContainsFunc(m.Payloads, func(p signal.Payload) bool { return p.Extended })
	}
	return slices.ContainsFunc(d.sink().media, grants) || slices.ContainsFunc(d.source().media, grants)
}

func namesCodecs(m *signal.Media) bool { return len(m.Payloads) > 0 }
