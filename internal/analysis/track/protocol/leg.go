package protocol

import (
	"cmp"
	"time"

	"uplens/internal/analysis/media"
)

// Leg follows the two directions between a pair of endpoints. It takes their PDUs in the order of the capture.
type Leg struct {
	media.Leg
	// Excerpt is set when the capture vouches that its gaps hide no Initialisation.
	Excerpt bool

	ends [2]end
	iu   *iuSession // nil until Iu framing is seen
	// orphans holds the facts of RTCP that came before any stream.
	orphans []media.Event
}

// end is the private part of a media.EndState.
type end struct {
	stream   *Stream        // that sent last
	carriage media.Carriage // of its last PDU
	plainAt  time.Duration  // when that was last Plain, or its stream began
	leap     leap           // the last of its timestamps against the clock
	began    moment         // its first PDU that was not delayed
	limit    rateLimit
	rtcp     *rtcpState
}

// NewSession starts the leg, or starts it afresh once signalling has given its ports to another call.
func (l *Leg) NewSession() {
	l.Sides, l.Iu, l.ends, l.iu = [2]media.EndState{}, nil, [2]end{}, nil
	for i := range l.ends {
		l.ends[i].limit.Limit = &l.Sides[i].Limit
	}
}

// Tick raises the facts that only waited for time to pass.
func (l *Leg) Tick(now time.Duration) {
	if l.iu != nil {
		l.iu.expire(now, false)
	}
	for i := range l.ends {
		l.ends[i].limit.expire(now)
	}
}

// Finish raises the facts that were waiting for more PDUs.
func (l *Leg) Finish() {
	if l.iu != nil {
		l.iu.expire(0, true)
	}
	for i := range l.ends {
		l.ends[i].limit.finish()
	}
}

// RaiseRTCP raises a fact about the RTCP of an end: on its stream, or else on the one towards it, or on the first to come.
func (l *Leg) RaiseRTCP(f media.Fact, from media.Side, at media.Place, use media.MuxUse) {
	if s := cmp.Or(l.ends[from].stream, l.ends[from.Other()].stream); s != nil {
		e := s.At(at)
		e.From, e.Mux = from, use
		e.Raise(f)
	} else if f != media.RTCPAdaptation && f != media.RTCPOnRTPPort { // these depend on the profile of the speech
		hold(&l.orphans, media.Event{Fact: f, From: from, Place: at, Mux: use})
	}
}

// hold keeps something that a later PDU will prove or excuse, up to a limit.
func hold[T any](pending *[]T, item T) {
	if len(*pending) < media.MaxPending {
		*pending = append(*pending, item)
	}
}

// moment is a time that may be unset.
type moment struct {
	set bool
	at  time.Duration
}

func (m moment) near(at, within time.Duration) bool { return m.set && (at-m.at).Abs() <= within }
