package path

import (
	"slices"

	"uplens/dissect"
)

// ties is what joins two streams besides their frames. More is closer.
type ties int

const (
	oneCall ties = 1 << iota
	oneHost      // the second leaves the address at which the first arrives
)

func closeness(in, out *Stream) (t ties) {
	if in.facts.Dst().Addr() == out.facts.Src().Addr() {
		t |= oneHost
	}
	if in.Call != 0 && in.Call == out.Call {
		t |= oneCall
	}
	return t
}

// turnsBack reports whether out goes to the host that in came from.
func turnsBack(in, out *Stream) bool { return in.facts.Src().Addr() == out.facts.Dst().Addr() }

// canFeed reports whether a gateway can stand between two streams. None stands between two that one host
// sends or receives, and no stream carries on the frames that it gave to the other.
func canFeed(in, out *Stream) bool {
	if closeness(in, out)&oneHost != 0 {
		return true
	}
	sideBySide := in.facts.Src().Addr() == out.facts.Src().Addr() || in.facts.Dst().Addr() == out.facts.Dst().Addr()
	circular := in.source != nil && in.source.in == out
	return !circular && !sideBySide
}

// mayTakeOver reports whether out is free for a new input. Where many carry its recording, the old one may only be held back.
func mayTakeOver(in, out *Stream) bool {
	return out.source == nil || out.Seeks() && in != out.source.in && (!out.crowded || closeness(in, out)&oneCall != 0)
}

// choose finds the source of one stream among its nominees, and begins the pair if nothing else explains their frames.
func (f *Finder) choose(nominees []nominee, awake []*Stream) {
	p := likeliest(nominees)
	if p == nil {
		return
	}
	t := closeness(p.in, p.out)
	if t == oneHost|oneCall {
		f.begin(p)
		return
	}
	echo := f.echo(p.in)
	if echo == nil {
		echo = f.echo(p.out)
	}
	switch {
	case t&oneHost == 0 && p.out.awaitsInput(awake):
	case echo != nil && t == oneHost && turnsBack(p.in, p.out):
		// Two hosts play one recording to each other in several calls.
	case echo != nil && t != oneHost && !p.keepsSSRC(echo):
		// Either end of each leg may be the gateway.
	case t == oneHost && p.out.crowded && p.hasRival(awake):
	case t == oneCall || t == oneHost && echo == nil:
		f.begin(p)
	case p.in.carrier != nil && echo == nil && !p.out.crowded: // TFO frames leave no gateway, so no way back can mirror them
		f.begin(p)
	default:
		f.awaitWayBack(p)
	}
}

// likeliest returns the pair that is tied most closely. Two that are equally likely are both refused.
func likeliest(nominees []nominee) (best *pair) {
	closest, tied := ties(-1), false
	for _, n := range nominees {
		t := closeness(n.in, n.out)
		if t < closest || !mayTakeOver(n.in, n.out) || !canFeed(n.in, n.out) {
			continue
		}
		p := match(n.in, n.out)
		switch {
		case p == nil:
		case t > closest:
			best, closest, tied = p, t, false
		case t&oneHost != 0:
			tied = true
		case p.delay < best.delay: // the nearest of a chain
			best = p
		}
	}
	if tied {
		return nil
	}
	return best
}

// echo returns a stream that carries the same speech the other way on the stream's leg, or nil.
func (f *Finder) echo(s *Stream) *Stream {
	for _, back := range f.legs[s.facts.Leg] {
		if back.facts.Side == s.facts.Side {
			continue
		}
		for i := range s.records {
			if r := &s.records[i]; r.kind == dissect.Speech && slices.ContainsFunc(back.records, r.alike) && s.telling(i) {
				return back
			}
		}
	}
	return nil
}

// keepsSSRC reports whether the SSRC tells the pair's streams from another with the same frames.
func (p *pair) keepsSSRC(other *Stream) bool {
	return p.in.ssrc == p.out.ssrc && p.in.ssrc != other.ssrc
}

// hasRival reports whether another stream into the host fits as well. Of many with one recording, only a few are nominated.
func (p *pair) hasRival(awake []*Stream) bool {
	return slices.ContainsFunc(awake, func(s *Stream) bool {
		return s != p.in && s.facts.Leg != p.out.facts.Leg && closeness(s, p.out)&oneHost != 0 && match(s, p.out) != nil
	})
}

// awaitWayBack begins a pair once the same two legs are a pair in the other direction too, as those of a gateway are.
func (f *Finder) awaitWayBack(p *pair) {
	mirrors := func(back *pair) bool {
		return back != nil && back.in.facts.Leg == p.out.facts.Leg && back.in.facts.Side != p.out.facts.Side && back.out.facts.Side != p.in.facts.Side
	}
	if slices.ContainsFunc(f.legs[p.in.facts.Leg], func(s *Stream) bool { return mirrors(s.source) }) {
		f.begin(p)
		return
	}
	there, back := legPair{p.in.facts.Leg, p.out.facts.Leg}, legPair{p.out.facts.Leg, p.in.facts.Leg}
	waiting := f.apart[back]
	if !mirrors(waiting) || !waiting.out.Seeks() {
		f.apart[there] = p
		return
	}
	delete(f.apart, back)
	f.begin(waiting)
	f.begin(p)
}
