package track

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
)

// endpoint is what signalling says of one end of a leg: the latest word of each protocol, the newest first.
type endpoint struct {
	media    []*signal.Media
	released bool
}

// Signal takes news of an end, in its place among the packets. With released, the end has left that media's dialog.
func (l *Leg) Signal(end media.Side, m *signal.Media, released bool, at time.Duration) {
	a := &l.shard.arrival
	*a = arrival{kind: signalArrival, from: end, signalled: m, released: released}
	a.At = at
	if len(l.queue) > 0 && !released && l.sides[end].released {
		l.drain(at, true) // a new call: the old one's packets are all in
	}
	l.submit(a)
}

func (l *Leg) applySignal(a *arrival) {
	e := &l.sides[a.from].endpoint
	if a.released {
		e.released = e.released || len(e.media) == 1 && e.media[0].Dialog == a.signalled.Dialog
		if !e.released {
			e.media = slices.DeleteFunc(e.media, func(m *signal.Media) bool { return m.Dialog == a.signalled.Dialog })
		}
		return
	}
	if e.released {
		if l.newCall(a) {
			l.endSession()
		}
		for i := range l.sides {
			if other := &l.sides[i].endpoint; other.released {
				*other = endpoint{}
			}
		}
	}
	e.media = slices.DeleteFunc(e.media, func(m *signal.Media) bool { return m.Protocol == a.signalled.Protocol })
	e.media = slices.Insert(e.media, 0, a.signalled)
	if l.started {
		l.changed = a.At
	}
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.formats.renegotiate()
		}
	}
}

// newCall reports whether signalling gives the ports to another call, with no packet of the old one still held.
func (l *Leg) newCall(a *arrival) bool {
	return l.sides[a.from].media[0].Dialog != a.signalled.Dialog && len(l.queue) == 0
}

// Reconsider applies settings that have changed.
func (s *Stream) Reconsider() {
	analysis := &s.leg.shard.settings.Analysis
	s.leg.Facts.Reaction, s.leg.Facts.Drift = analysis.Reaction, analysis.Drift
	s.formats.dropContexts()
}

// offer is what signalling says of a payload type on its way to the stream's destination.
type offer struct {
	payload   *signal.Payload // nil where the type is not listed
	encrypted bool
}

func (o offer) agreed() dissect.Params {
	if o.payload == nil || o.payload.CodecUnnamed {
		return dissect.Params{}
	}
	return o.payload.Params
}

// offerFor asks the receiver's signalling, or without any the sender's.
func (d direction) offerFor(payloadType uint8) (o offer) {
	signalled := d.sink().media
	if !slices.ContainsFunc(signalled, namesCodecs) {
		signalled = d.source().media
	}
	for _, m := range signalled {
		o.encrypted = o.encrypted || m.Encrypted
		for i := range m.Payloads {
			if p := &m.Payloads[i]; (p.Type == payloadType || p.AnyType) && (o.payload == nil || o.payload.CodecUnnamed) {
				o.payload = p
			}
		}
	}
	return o
}

func namesCodecs(m *signal.Media) bool { return len(m.Payloads) > 0 }
