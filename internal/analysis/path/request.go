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
	top layers.FrameType
	// lowered is set when the capture shows that it is below the one before.
	lowered bool
}

func (s *Stream) request(p *media.PDU, top layers.FrameType) {
	if len(s.requests) == maxRequests {
		s.requests = slices.Delete(s.requests, 0, 1)
	}
	// The CMR of a first packet, or of one after a loss, may be an old one.
	news := p.Context.Params.Format.IuFramed() || s.pending == 0
	s.requests = append(s.requests, request{p.Place, top, top < s.limit && news})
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

// compareRequests holds a gateway between Iu framing and RFC 4867 to passing each lower limit on.
func (p *pair) compareRequests(now time.Duration) {
	in, out := p.in, p.out
	fromIu := in.params.Format.IuFramed()
	inBand := in.params.Format == dissect.IuUPEVS || out.params.Format == dissect.IuUPEVS // its CMR, which is not followed
	if fromIu == out.params.Format.IuFramed() || !codec.Of(in.codec).Requests || inBand {
		return
	}
	for i, r := range in.requests {
		// A request rides on the next packet, which in a pause is a SID.
		due := r.At + in.facts.Leg.Reaction + 200*time.Millisecond
		if r.At < p.nextRequest {
			continue
		}
		if now < due+horizon {
			return
		}
		p.nextRequest = r.At + 1
		superseded := i+1 < len(in.requests) && in.requests[i+1].At < due && in.requests[i+1].top > r.top
		if !r.lowered || superseded || !fromIu && !p.restricts(r.top) {
			continue
		}
		switch {
		case out.lowest(r.At, due) <= r.top:
			p.note(media.RequestPassed, "")
			p.result.Requests++
			p.result.RequestsPassed++
		case out.sent < due || out.born > r.At || out.holed > r.At && out.holed != out.born:
			p.note(media.RequestDropped, "the packet that would pass it on may be missing")
		default:
			p.result.Requests++
			e := out.facts.At(r.Place)
			e.Relay = media.Relay{In: media.RelayedFrame{Params: in.params, Codec: in.codec}, Want: media.RelayedFrame{Mode: r.top}, InStream: in.ID}
			e.Raise(media.RequestDropped)
		}
	}
}

// restricts reports whether the Iu leg, as the capture shows it from its Initialisation on, has a mode above top.
func (p *pair) restricts(top layers.FrameType) bool {
	table := p.out.table
	return table != nil && table.Modes()>>(top+1) != 0
}
