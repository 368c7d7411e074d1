package engine

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
)

const (
	// overlapLimit is how long two sources must speak together. A handover takes less.
	overlapLimit = time.Second
	// overlapBreak without speech from both ends an overlap.
	overlapBreak = 500 * time.Millisecond
	// maxRivals is how many of the earlier streams to its port a new one is compared with.
	maxRivals = 4
	// moveSettles is how long a sender must stay on its new port, which gives an SDP time to name it.
	moveSettles = time.Second
)

// sourceWatch follows the ports that receive more than one stream.
type sourceWatch struct {
	latest    map[netip.AddrPort][]*track.Stream
	rivalries []rivalry
}

// rivalry is two streams to one port, the earlier first.
type rivalry struct {
	streams [2]*track.Stream
	// spoken counts their speech frames at the last tick, and judged those before the present overlap or its last fact.
	spoken, judged [2]uint32
	together       time.Duration // the last tick at which both had spoken
	raised         bool
}

func newSourceWatch() sourceWatch { return sourceWatch{latest: map[netip.AddrPort][]*track.Stream{}} }

func (w *sourceWatch) add(s *track.Stream) {
	if s.Dst().Addr().IsMulticast() || s.Facts.Circuit().Set {
		return
	}
	earlier := w.latest[s.Dst()]
	for _, other := range earlier {
		if other.SSRC() != s.SSRC() {
			spoken := [2]uint32{other.Facts.SpeechFrames, 0}
			spoken[0] -= min(spoken[0], s.Facts.SpeechFrames) // so many may have come beside those of s
			w.rivalries = append(w.rivalries, rivalry{streams: [2]*track.Stream{other, s}, spoken: spoken, judged: spoken})
		}
	}
	w.latest[s.Dst()] = append(earlier[max(0, len(earlier)-maxRivals+1):], s)
}

func (w *sourceWatch) remove(s *track.Stream) {
	w.latest[s.Dst()] = slices.DeleteFunc(w.latest[s.Dst()], func(other *track.Stream) bool { return other == s })
	if len(w.latest[s.Dst()]) == 0 {
		delete(w.latest, s.Dst())
	}
}

// watchSources raises each second in which two sources speak to one port.
func (e *Engine) watchSources(news track.News, now time.Duration) {
	w := &e.sources
	for _, s := range news.Begun {
		w.add(s)
	}
	for i := range w.rivalries {
		if r := &w.rivalries[i]; r.overlaps(now) && r.oneListener() {
			e.raiseOverlap(r)
		}
	}
	for _, s := range news.Ended {
		w.remove(s)
	}
	w.rivalries = slices.DeleteFunc(w.rivalries, func(r rivalry) bool { return r.streams[0].Ended || r.streams[1].Ended })
}

// overlaps reports whether both streams have spoken for another overlapLimit.
func (r *rivalry) overlaps(now time.Duration) bool {
	a, b := r.streams[0], r.streams[1]
	before := r.spoken
	r.spoken = [2]uint32{a.Facts.SpeechFrames, b.Facts.SpeechFrames}
	if r.spoken[0] == before[0] || r.spoken[1] == before[1] {
		return false
	}
	if now-r.together > overlapBreak {
		r.judged = before
	}
	r.together = now
	const frames = uint32(overlapLimit / media.FrameTime)
	// Packets that waited for their format are counted at once, though one stream may have followed the other.
	sideBySide := min(a.Last.At, b.Last.At) - max(a.First.At, b.First.At)
	if min(r.spoken[0]-r.judged[0], r.spoken[1]-r.judged[1]) < frames || sideBySide < overlapLimit-2*media.FrameTime {
		return false
	}
	r.judged[0], r.judged[1] = r.judged[0]+frames, r.judged[1]+frames
	return true
}

// oneListener tells a port of one call from that of a server, which takes many calls there and answers each.
func (r *rivalry) oneListener() bool {
	a, b := r.streams[0], r.streams[1]
	answered := func(s *track.Stream) bool { return s.Reverse != nil && s.Last.At-s.Reverse.Last.At < overlapLimit }
	switch {
	case a.Dialog != b.Dialog:
		return false
	case a.Src() == b.Src():
		return true
	case a.Dialog == 0:
		return answered(a) != answered(b)
	}
	return !answered(a) || !answered(b)
}

// raiseOverlap holds it against the later stream, unless signalling has given the port to that one's source.
func (e *Engine) raiseOverlap(r *rivalry) {
	rightful, intruder := r.streams[0], r.streams[1]
	at, early := intruder.First, false
	if c := e.streams.live[intruder].root(); c != nil {
		// A fork that has lost the call needs a moment to learn of it.
		early = c.usesSIP() && (!c.sipAnswered || r.together < c.answer.At+2*overlapLimit && at.At < c.answer.At)
		given := func(p party) bool { return p.Endpoint == intruder.Dst() && p.Peer == intruder.Src() && p.until == 0 }
		if rightful.Src() != intruder.Src() && slices.ContainsFunc(c.parties, given) {
			rightful, intruder, at = intruder, rightful, rightful.Last
		}
	}
	if r.raised {
		at = intruder.Last
	}
	r.raised = true
	event := intruder.Facts.At(at)
	event.Rival = media.Rival{Src: rightful.Src(), SSRC: rightful.SSRC(), Early: early}
	event.Length = overlapLimit
	event.Raise(media.Overlap)
}

// judgeSourcePort looks for the stream that s has taken over from, on another port of its host.
func (e *Engine) judgeSourcePort(c *call, s *track.Stream) {
	named := func(end netip.AddrPort) bool {
		return slices.ContainsFunc(c.parties, func(p party) bool { return p.Endpoint == end })
	}
	midCall := c.Answered && s.First.At > c.answer.At+moveSettles && (c.releasedAt == 0 || s.First.At < c.releasedAt)
	if !midCall || s.Last.At-s.First.At < moveSettles || named(s.Src()) {
		return
	}
	// A sender that never used the port of its SDP, as behind a NAT, may take another with each new SDP.
	renegotiated := slices.ContainsFunc(c.parties, func(p party) bool { return (p.since-s.First.At).Abs() < silenceLimit && p.since > c.answer.At })
	for _, old := range c.live {
		sameWay := old.Dst() == s.Dst() && old.Dialog == s.Dialog && old.Src().Addr() == s.Src().Addr() && old.Src() != s.Src()
		gaveWay := old.First.At < s.First.At && old.Last.At > c.answer.At && old.Last.At < s.First.At+together
		if sameWay && gaveWay && (named(old.Src()) || !renegotiated) {
			event := s.Facts.At(s.First).Unless(e.holes.Doubt(vantage.Span{From: c.answer.At, To: s.First.At + moveSettles}))
			event.Port = old.Src().Port()
			event.Raise(media.SourceMoved)
			return
		}
	}
}
