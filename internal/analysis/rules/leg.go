package rules

import (
	"net/netip"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Leg judges the two directions between a pair of endpoints. It takes their packets in the order of the capture.
type Leg struct {
	Ends [2]netip.AddrPort
	// Reaction and Drift are the thresholds of options.Analysis.
	Reaction, Drift time.Duration
	// Excerpt is set when the capture vouches that its gaps hide no Initialisation.
	Excerpt bool
	// Thorough takes no short cut for steady packets.
	Thorough bool

	sides [2]side
	iu    *iuSession // nil until Iu framing is seen
	// orphans holds the breaches of RTCP that came before any stream.
	orphans []Breach
}

// side is what one end has sent, across its streams.
type side struct {
	stream   *Stream        // that sent last
	carriage media.Carriage // of its last packet
	plainAt  time.Duration  // when that was last media.Plain, or its stream began
	redLevel uint8
	// relays is set once the end is seen to pass speech on without transcoding.
	relays bool
	limit  limit // what it allows the other end to send
	rtcp   *rtcpState
}

// NewSession forgets what the ends have agreed in the user plane: signalling has given their ports to another call.
func (l *Leg) NewSession() {
	l.Finish()
	l.sides, l.iu = [2]side{}, nil
}

// Relays notes that an end passes the other's speech on without transcoding.
func (l *Leg) Relays(end media.Side) { l.sides[end].relays = true }

// Requested returns the highest mode that an end allows the other, or FrameTypeNoData for no limit.
func (l *Leg) Requested(end media.Side) layers.FrameType {
	if limit := &l.sides[end&1].limit; limit.barred != 0 {
		return limit.top
	}
	return layers.FrameTypeNoData
}

// Tick gives the verdicts that only waited for time to pass.
func (l *Leg) Tick(now time.Duration) {
	if l.iu != nil {
		l.iu.expire(now, false)
	}
	for i := range l.sides {
		l.sides[i].limit.expire(now)
	}
}

// Finish gives the verdicts that were waiting for more packets.
func (l *Leg) Finish() {
	if l.iu != nil {
		l.iu.expire(0, true)
	}
	for i := range l.sides {
		l.sides[i].limit.finish()
	}
}

// Blame records a breach by an end that belongs to no RTP packet: on its stream, or else on the one towards it.
func (l *Leg) Blame(end media.Side, r Rule, at media.Place, expected, seen string) {
	b := Breach{Rule: r, Place: at, Sender: l.Ends[end], Expected: expected, Seen: seen}
	if s := l.streamNear(end); s != nil {
		s.Record(b, nil)
	} else if len(l.orphans) < maxEvidence {
		l.orphans = append(l.orphans, b)
	}
}

func (l *Leg) streamNear(end media.Side) *Stream {
	if s := l.sides[end].stream; s != nil {
		return s
	}
	return l.sides[end.Other()].stream
}
