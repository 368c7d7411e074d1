package engine

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

// How long media must be absent before that is a finding. The end of a call needs less patience than its middle.
const (
	silenceLimit      = 5 * time.Second
	silenceAtEnd      = 2500 * time.Millisecond
	neverHeardAtEnd   = time.Second
	suppressedSilence = 30 * time.Second // of a codec that sends nothing in its pauses
)

// never is later than any packet.
const never time.Duration = 1 << 62

// watchCalls ties streams to calls, and once a second looks for silence in them.
func (e *Engine) watchCalls(awake []*track.Stream, now time.Duration) {
	if e.calls.lastID == 0 {
		return
	}
	due := now-e.calls.checked >= time.Second
	if due {
		e.calls.checked = now
	}
	for _, s := range awake {
		if s.Dialog != 0 && s.Relay.Call == 0 {
			e.join(s)
		}
		if s.Relay.Call == 0 || !due && !s.Ended && !s.Relay.Seeks() {
			continue
		}
		c := e.streams.live[s].root()
		if due {
			c.admit(s)
			e.judgeOneWay(s, false)
		}
		if due || s.Ended {
			e.judgeSourcePort(c, s)
		}
		if s.Ended {
			c.judgeLeftOneWay(s)
		}
		if s.Relay.Seeks() && (due || s.Ended || now-s.First.At < numberAfter) {
			e.link(c, s)
		}
		// Many calls may carry one recording, so that only signalling can tell which legs belong together.
		if age := now - s.First.At; s.Relay.Seeks() && (age < time.Second || due && age < 10*time.Second) {
			for _, in := range c.live {
				if in.Dst().Addr() == s.Src().Addr() {
					e.finder.Nominate(&in.Relay, &s.Relay)
				}
			}
		}
	}
}

// twoWay returns since when, and until when, an endpoint and its peer have agreed on media in both directions.
func (c *call) twoWay(end netip.AddrPort) (agreed vantage.Span, peer netip.AddrPort, ok bool) {
	if !c.Answered || !c.sipAnswered && c.usesSIP() {
		return agreed, peer, false
	}
	agreed = vantage.Span{From: c.answer.At, To: cmp.Or(c.releasedAt, never)}
	for _, p := range c.parties {
		if p.Endpoint == end && p.Peer.IsValid() {
			peer = p.Peer
		}
	}
	for _, p := range c.parties {
		if p.Endpoint != end && p.Endpoint != peer {
			continue
		}
		if !p.Sends || !p.Receives {
			return agreed, peer, false
		}
		agreed = vantage.Span{From: max(agreed.From, p.since), To: min(agreed.To, cmp.Or(p.until, agreed.To))}
	}
	return agreed, peer, peer.IsValid()
}

// judgeOneWay looks at the way back of a stream that flows.
func (e *Engine) judgeOneWay(s *track.Stream, ended bool) {
	c := e.streams.live[s].root()
	if c == nil {
		return
	}
	if s.Last.At-c.heard > silenceAtEnd {
		c.resumed = s.Last.At
	}
	c.heard = max(c.heard, s.Last.At)
	// After an outage of the path or of the capture, one direction is the first to come back.
	agreed, target, ok := c.twoWay(s.Dst())
	if !ok || !ended && e.counts.Now-c.resumed < time.Second {
		return
	}
	var back *track.Stream
	for _, t := range c.live {
		if t != s && (t.Src() == s.Dst() || t.Dst() == target || t.Dst() == s.Src()) && (back == nil || t.Last.At > back.Last.At) {
			back = t
		}
	}
	since, limit := max(agreed.From, s.First.At), silenceLimit
	switch {
	case back != nil && back.Suppresses():
		limit = suppressedSilence
	case ended && back == nil:
		limit = neverHeardAtEnd
	case ended:
		limit = silenceAtEnd
	}
	if back != nil {
		since = max(since, back.Last.At)
	}
	c.settlePause(s, back, target, &e.holes)
	reported, was := c.silences[s]
	onset := vantage.Span{From: agreed.From, To: since + time.Second}
	switch {
	case back == nil && slices.ContainsFunc(c.members, func(m member) bool { return m.src == s.Dst() || m.dst == target }):
		// The way back has ended, and its silence was judged while it lasted.
	case min(s.Last.At, agreed.To)-since < limit:
		if back != nil {
			s.Facts.At(s.Last).Raise(media.TwoWay)
		}
	case !ended && back != nil && back.MaySuppress() && s.Last.At-since < suppressedSilence:
		if c.pauses == nil {
			c.pauses = map[*track.Stream]pause{}
		}
		c.pauses[s] = pause{back, back.Last, back.Lost()}
	case !was || reported != since:
		if c.silences == nil {
			c.silences = map[*track.Stream]time.Duration{}
		}
		c.silences[s] = since
		delete(c.pauses, s)
		var last *media.Place
		if back != nil {
			last = &back.Last
		}
		c.raiseOneWay(s, last, target, e.holes.Doubt(onset))
		fallthrough
	default:
		length := min(s.Last.At, agreed.To) - since
		if back != nil && e.holes.Doubt(onset) == "" {
			back.NoteStop(since, length)
		}
		noteOneWay(s, length)
	}
	s.Facts.At(s.Last).Raise(media.HasMedia)
}

// noteOneWay takes how long a silence that has been raised has lasted so far.
func noteOneWay(s *track.Stream, length time.Duration) {
	e := s.Facts.At(s.Last)
	e.Length = length
	e.Raise(media.StillOneWay)
}

// judgeLeftOneWay looks at a stream that has ended, for a way back that the last SDP of its call had shut.
func (c *call) judgeLeftOneWay(s *track.Stream) {
	for _, p := range c.parties {
		shut := c.sipAnswered && p.Protocol == signal.SIP && p.Endpoint == s.Dst() && p.until == 0 && p.Receives && !p.Sends
		since := max(p.since, c.answer.At)
		flows := func(back *track.Stream) bool { return back.Src() == s.Dst() && s.Last.At-back.Last.At < silenceAtEnd }
		if !shut || s.Last.At-since < silenceAtEnd || slices.ContainsFunc(c.live, flows) {
			continue
		}
		e := s.Facts.At(media.Place{Frame: p.Frame, At: since})
		e.Silence = media.Silence{Src: s.Dst(), Dst: s.Src(), Length: s.Last.At - since}
		e.Raise(media.LeftOneWay)
		return
	}
}

// pause is a silence that may be the first that its sender suppresses.
type pause struct {
	stream *track.Stream
	last   media.Place
	lost   uint64
}

// settlePause waits for the way back to return. If the packets of a second or more are then missing, it did not pause.
func (c *call) settlePause(s, back *track.Stream, target netip.AddrPort, holes *vantage.Holes) {
	p, waits := c.pauses[s]
	if !waits || back == p.stream && back.Last == p.last {
		return
	}
	delete(c.pauses, s)
	if p.stream.Lost() >= p.lost+uint64(time.Second/media.FrameTime) {
		c.raiseOneWay(s, &p.last, target, holes.Doubt(vantage.Span{From: p.last.At, To: p.last.At + time.Second}))
		noteOneWay(s, time.Duration(p.stream.Lost()-p.lost)*media.FrameTime)
	}
}

// raiseOneWay takes the last packet of the way back, or nil where it had none.
func (c *call) raiseOneWay(s *track.Stream, last *media.Place, target netip.AddrPort, doubt media.Reason) {
	e := s.Facts.At(s.First).Unless(doubt)
	e.Silence = media.Silence{Src: s.Dst(), Dst: target, Stopped: last != nil, Elsewhere: last == nil && s.HearsUncaptured()}
	if last != nil {
		e.Place = *last
		if agreed, _, ok := c.twoWay(s.Dst()); ok && agreed.From > last.At+time.Second {
			e.Silence.DueFrom = agreed.From
		}
	}
	for i := range c.Messages {
		if lead := report.SecondsOf(e.At) - c.Messages[i].Time; lead > -1 && lead <= report.SecondsOf(track.JustBefore) {
			e.Silence.Message = &c.Messages[i]
		}
	}
	e.Raise(media.OneWay)
}
