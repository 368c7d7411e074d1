package engine

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/rules"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/report"
)

// How long media must be absent before that is a finding. The end of a call needs less patience than its middle.
const (
	silenceLimit      = 5 * time.Second
	silenceAtEnd      = 2500 * time.Millisecond
	neverHeardAtEnd   = time.Second
	suppressedSilence = 30 * time.Second // of a codec that sends nothing in its pauses
	noMediaLimit      = 2 * time.Second
)

// watchCalls ties streams to calls, and once a second applies the rules of calls.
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
		if s.Relay.Call == 0 {
			continue
		}
		if due {
			e.judgeOneWay(s, false)
		}
		// Many calls may carry one recording, so that only signalling can tell which legs belong together.
		if age := now - s.First.At; !s.Relay.Paired() && (age < time.Second || due && age < 10*time.Second) {
			for _, in := range e.streams.live[s].root().live {
				if in.Dst().Addr() == s.Src().Addr() {
					e.finder.Nominate(&in.Relay, &s.Relay)
				}
			}
		}
	}
}

// twoWay returns since when, and until when, an endpoint and its peer have agreed on media in both directions.
func (c *call) twoWay(end netip.AddrPort) (agreed span, peer netip.AddrPort, ok bool) {
	if !c.Answered || !c.sipAnswered && slices.Contains(c.Protocols, string(signal.SIP)) {
		return agreed, peer, false
	}
	agreed = span{c.answer.At, cmp.Or(c.releasedAt, 1<<62)}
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
		agreed = span{max(agreed.from, p.since), min(agreed.to, cmp.Or(p.until, agreed.to))}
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
	since, limit := max(agreed.from, s.First.At), silenceLimit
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
	reported, was := c.silences[s]
	switch {
	case back == nil && slices.ContainsFunc(c.members, func(m member) bool { return m.src == s.Dst() || m.dst == target }):
		// The way back has ended, and its silence was judged while it lasted.
	case min(s.Last.At, agreed.to)-since < limit:
		if back != nil {
			s.Rules.Pass(rules.OneWay)
		}
	case !was || reported != since:
		if c.silences == nil {
			c.silences = map[*track.Stream]time.Duration{}
		}
		c.silences[s] = since
		c.failOneWay(s, back, target)
	}
	s.Rules.Pass(rules.NoMedia)
}

func (c *call) failOneWay(s, back *track.Stream, target netip.AddrPort) {
	at := s.First
	if back != nil {
		at = back.Last
	}
	s.Rules.Record(rules.Breach{Rule: rules.OneWay, Place: at, Sender: s.Dst()}, func() (string, string) {
		expected := fmt.Sprintf("media from %v to %v as well, as negotiated", s.Dst(), target)
		if back == nil {
			cause := "it does not send, or its packets take a path that is blocked or not captured"
			if target != s.Src() {
				cause = fmt.Sprintf("its peer's media comes from %v and not from where it was told to send, as behind a NAT", s.Src())
			}
			return expected, fmt.Sprintf("nothing from %v; likely cause: %s", s.Dst(), cause)
		}
		change := "no signalling came just before, so suspect the sender or its path"
		for _, m := range c.Messages {
			if lead := report.SecondsOf(at.At) - m.Time; lead > -1 && lead < 5 {
				change = fmt.Sprintf("the %s %s in frame %d came at that time", m.Protocol, m.Label, m.Frame)
			}
		}
		return expected, fmt.Sprintf("%v fell silent at %.1f s, after frame %d; %s", s.Dst(), at.At.Seconds(), at.Frame, change)
	})
}

func (e *Engine) judgeNoMedia(c *call, now time.Duration) {
	if len(c.members)+len(c.live) > 0 {
		return
	}
	for _, p := range c.parties {
		agreed, peer, ok := c.twoWay(p.Endpoint)
		if silence := min(agreed.to, now) - agreed.from; ok && silence >= noMediaLimit {
			breach := rules.Breach{Rule: rules.NoMedia, Severity: report.Warning, Place: c.answer, Sender: p.Endpoint}
			e.calls.silent.Hold(&e.capture, breach, func() (string, string) {
				return fmt.Sprintf("media between %v and %v", p.Endpoint, peer), fmt.Sprintf("none in the %.1f s after call %s was answered", silence.Seconds(), c.Name)
			})
			return
		}
	}
}
