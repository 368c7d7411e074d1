package path

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	maxRequests = 64
	// requestLife is how long a request is kept after the next.
	requestLife = 10 * time.Second
)

// request is a change in the highest mode that a stream's source will take, by CMR or by Rate Control.
type request struct {
	media.Place
	top, before layers.FrameType
	// lowered and raised are set when the capture shows that it is below the one before, or above it.
	lowered, raised bool
}

func (s *Stream) request(p *media.PDU, top layers.FrameType) {
	if len(s.requests) == maxRequests {
		s.requests = slices.Delete(s.requests, 0, 1)
	}
	// The CMR of a first packet, or of one after a loss, may be an old one.
	news := p.Context.Params.Format.IuFramed() || s.pending == 0
	// A loss lifts the limit too, since it may have hidden a request.
	stated := s.unbrokenSince(p.At-s.facts.Leg.Reaction) && !p.Late && (p.Context.IuFramed() || s.facts.HasCMR)
	s.requests = append(s.requests, request{p.Place, top, s.limit, top < s.limit && news, top > s.limit && stated})
	s.limit = top
}

func (s *Stream) forgetRequests(now time.Duration) {
	for len(s.requests) > 1 && now-s.requests[1].At > requestLife {
		s.requests = s.requests[1:]
	}
}

// lowest returns the lowest limit that the stream asked for during a time.
func (s *Stream) lowest(from, to time.Duration) layers.FrameType {
	lowest := layers.FrameTypeNoData
	for _, r := range s.requests {
		if r.At <= from {
			lowest = r.top
		} else if r.At <= to {
			lowest = min(lowest, r.top)
		}
	}
	return lowest
}

// highest returns the highest.
func (s *Stream) highest(from, to time.Duration) layers.FrameType {
	highest := layers.FrameTypeNoData
	for _, r := range s.requests {
		if r.At <= from {
			highest = r.top
		} else if r.At <= to {
			highest = max(highest, r.top)
		}
	}
	return highest
}

func (s *Stream) unbrokenSince(at time.Duration) bool { return s.holed <= at || s.holed == s.born }

// shows reports whether the capture has all that the stream sent during a time.
func (s *Stream) shows(from, to time.Duration) bool {
	return s.born <= from && s.sent >= to && s.unbrokenSince(from)
}

// onAoIPOrNb reports whether TS 26.102 §9 or §10 binds the stream's speech.
func (s *Stream) onAoIPOrNb() bool { return s.facts.Speech != nil && s.facts.Speech.OnAoIPOrNb() }

// passingTime is how long a gateway may take over a request. That rides on the next packet, which in a pause is a SID.
func (p *pair) passingTime() time.Duration { return p.in.facts.Leg.Reaction + 200*time.Millisecond }

// compareRequests holds a gateway to passing each limit on: between Iu framing and RFC 4867, and onto a circuit leg from any.
func (p *pair) compareRequests(now time.Duration) {
	in, out := p.in, p.out
	fromIu := in.params.Format.IuFramed()
	inBand := in.params.Format == dissect.IuUPEVS || out.params.Format == dissect.IuUPEVS // its CMR, which is not followed
	if fromIu == out.params.Format.IuFramed() && !out.onAoIPOrNb() || !codec.Of(in.codec).Requests || inBand {
		return
	}
	if out.onAoIPOrNb() {
		p.compareLifts(now)
	}
	for i, r := range in.requests {
		due := r.At + p.passingTime()
		if r.At < p.nextRequest {
			continue
		}
		if now < due+horizon {
			return
		}
		p.nextRequest = r.At + 1
		if r.raised && p.withholds(r, due) {
			p.raiseRequest(media.RaiseWithheld, r.Place, r.top)
		}
		superseded := i+1 < len(in.requests) && in.requests[i+1].At < due && in.requests[i+1].top > r.top
		if !r.lowered || superseded || !fromIu && !p.restricts(r.top) {
			continue
		}
		switch {
		case out.lowest(r.At, due) <= r.top:
			p.note(media.RequestPassed, "")
			p.result.Requests++
			p.result.RequestsPassed++
		case !out.shows(r.At, due):
			p.note(media.RequestDropped, "the packet that would pass it on may be missing")
		default:
			p.result.Requests++
			p.raiseRequest(media.RequestDropped, r.Place, r.top)
		}
	}
}

// withholds reports whether the gateway keeps to the old limit, though the new one frees a mode of its outgoing leg.
func (p *pair) withholds(r request, due time.Duration) bool {
	frees := p.modesAbove(r.before) != p.modesAbove(r.top)
	stands := p.in.shows(r.At, due) && p.in.lowest(r.At, due) >= r.top
	return frees && stands && p.out.shows(r.At, due) && p.out.highest(r.At, due) <= r.before
}

// compareLifts holds a gateway to repeating a CMR for as long as the limit stands on its input (TS 26.102 §9.2).
func (p *pair) compareLifts(now time.Duration) {
	for _, lift := range p.out.requests {
		if lift.At < p.nextLift {
			continue
		}
		from, to := lift.At-p.passingTime(), lift.At+p.passingTime()
		if now < to+horizon {
			return
		}
		p.nextLift = lift.At + 1
		limit := p.in.highest(p.in.firstAsked(from, lift.At), to)
		frees := limit < lift.top && p.modesAbove(limit) != p.modesAbove(lift.top)
		if lift.raised && lift.before <= limit && frees && p.in.shows(from, to) {
			p.raiseRequest(media.RequestLapsed, lift.Place, limit)
		}
	}
}

// firstAsked returns when the stream lowered its limit, if that is all that it asked for during a time; else from.
func (s *Stream) firstAsked(from, to time.Duration) time.Duration {
	within := func(r request) bool { return r.At > from && r.At <= to }
	if i := slices.IndexFunc(s.requests, within); i >= 0 && s.requests[i].lowered && !slices.ContainsFunc(s.requests[i+1:], within) {
		return s.requests[i].At
	}
	return from
}

func (p *pair) raiseRequest(fact media.Fact, at media.Place, top layers.FrameType) {
	e := p.out.facts.At(at)
	e.Relay = media.Relay{
		In: media.RelayedFrame{Params: p.in.params, Codec: p.in.codec}, Out: media.RelayedFrame{Params: p.out.params},
		Want: media.RelayedFrame{Mode: top}, InStream: p.in.ID,
	}
	e.Raise(fact)
}

func (p *pair) restricts(top layers.FrameType) bool { return p.modesAbove(top) != 0 }

// modesAbove returns those that the outgoing leg is known to have: from its Initialisation, or else its signalling and its speech.
func (p *pair) modesAbove(top layers.FrameType) layers.ModeSet {
	var modes layers.ModeSet
	switch out := p.out; {
	case out.table != nil:
		modes = out.table.Modes()
	case out.params.Format.IuFramed():
	case out.facts.Speech != nil:
		modes = out.facts.Speech.Modes | out.modes
	}
	return modes >> (top + 1) << (top + 1)
}
