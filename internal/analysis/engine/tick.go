package engine

import (
	"cmp"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/track"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

// numberAfter is the age at which a stream gets its number: by then every earlier one has shown its format.
const numberAfter = 2500 * time.Millisecond

// roster is the streams of an analysis.
type roster struct {
	// waiting holds the streams that have no number yet.
	waiting []*track.Stream
	live    map[*track.Stream]*call
	ended   []endedStream
	last    report.StreamID
	// surplus counts the streams beyond MaxStreams, and refused the packets beyond track.MaxSSRCs.
	surplus, refused uint64
	lost             uint64
}

type endedStream struct {
	stream   *report.Stream
	findings []*report.Finding
	call     *call
}

func newRoster() roster { return roster{live: map[*track.Stream]*call{}} }

func byPlace(a, b media.Place) int {
	if a.Frame != b.Frame {
		return cmp.Compare(a.Frame, b.Frame)
	}
	return cmp.Compare(a.Entry, b.Entry)
}

func byFirstPacket(a, b *track.Stream) int { return byPlace(a.First, b.First) }

// gather takes the news of all the shards, in an order that does not depend on their number.
func (e *Engine) gather() (news track.News) {
	for _, h := range e.shards {
		news.Begun, news.Ended = append(news.Begun, h.Begun...), append(news.Ended, h.Ended...)
		news.Gaps, news.Offers = append(news.Gaps, h.Gaps...), append(news.Offers, h.Offers...)
		news.Dropouts = append(news.Dropouts, h.Dropouts...)
		news.HopLosses = append(news.HopLosses, h.HopLosses...)
		e.streams.refused += h.Refused
		h.News = track.News{}
	}
	slices.SortFunc(news.Begun, byFirstPacket)
	slices.SortFunc(news.Ended, byFirstPacket)
	slices.SortStableFunc(news.Gaps, func(a, b track.Gap) int { return byPlace(a.Place, b.Place) })
	slices.SortStableFunc(news.Offers, func(a, b track.Offer) int { return byPlace(a.Place, b.Place) })
	slices.SortStableFunc(news.Dropouts, func(a, b track.Dropout) int { return byPlace(a.Place, b.Place) })
	slices.SortStableFunc(news.HopLosses, func(a, b track.HopLoss) int { return byPlace(a.Place, b.Place) })
	return news
}

// tick does what concerns more than one leg.
func (e *Engine) tick(now time.Duration, last bool) {
	news := e.gather()
	e.number(news, now)
	awake := e.awake.list(e.shards, news.Ended)

	e.ports.readOffers(news.Offers, now)
	e.judgeGaps(news.Gaps, awake, now)
	e.judgeHops(news, now)
	e.judgeTerms(awake, now)
	e.watchCalls(awake, now)
	e.judgeDropouts(news.Dropouts, awake, now)
	e.watchSources(news, now)
	e.compare(awake, news.Ended, now)
	if last {
		e.judgeInput(news.Ended)
	}
	e.end(awake, news.Ended, now)
	e.closeCalls(now, last)
	e.announce(judgeOf(&e.capture), nil)
}

// awakeList is the streams that a tick looks at, in the order of their first packets.
type awakeList struct{ found, before, sorted []*track.Stream }

func (l *awakeList) list(shards []*track.Shard, ended []*track.Stream) []*track.Stream {
	clear(l.before)
	l.before, l.found = l.found, append(l.before[:0], ended...)
	for _, h := range shards {
		l.found = h.AppendAwake(l.found)
	}
	if !slices.Equal(l.found, l.before) {
		clear(l.sorted)
		l.sorted = append(l.sorted[:0], l.found...)
		slices.SortFunc(l.sorted, byFirstPacket)
	}
	return l.sorted
}

func (e *Engine) number(news track.News, now time.Duration) {
	r := &e.streams
	for _, s := range news.Begun {
		r.live[s] = nil
		e.calls.noteTalking(s.Src(), s.Dst())
		e.nat.add(s)
	}
	if r.waiting = append(r.waiting, news.Begun...); len(news.Begun) > 0 {
		slices.SortFunc(r.waiting, byFirstPacket)
	}
	due := 0
	for i, s := range r.waiting {
		if now-s.First.At >= numberAfter || s.Ended {
			due = i + 1
		}
	}
	for _, s := range r.waiting[:due] {
		if r.last == MaxStreams && !e.opts.Forget {
			r.surplus++
			continue
		}
		r.last++
		s.Relay.ID = r.last
		e.ports.add(s, now)
	}
	r.waiting = slices.Delete(r.waiting, 0, due)
}

func (e *Engine) compare(awake, ended []*track.Stream, now time.Duration) {
	relayed := e.relayed[:0]
	for _, s := range awake {
		s.Relay.HearsUncaptured = s.HearsUncaptured()
		relayed = append(relayed, &s.Relay)
	}
	e.finder.Tick(now, relayed)
	clear(relayed)
	relayed = relayed[:0]
	for _, s := range ended {
		relayed = append(relayed, &s.Relay)
	}
	e.finder.End(relayed)
	clear(relayed)
	e.relayed = relayed
}

// end reports the streams that have ended, after the last breaches of all.
func (e *Engine) end(awake, ended []*track.Stream, now time.Duration) {
	for _, s := range ended {
		e.judgeOneWay(s, true)
		e.judgeStop(s)
	}
	settled := e.tracer.settle(awake, ended, now)
	for _, s := range awake {
		if s.Leg().Original != nil {
			judgeOf(&s.Facts.Stream).WithdrawAddressing()
		}
	}
	if e.listening() {
		for _, s := range slices.Concat(awake, settled) {
			if s.ID() != 0 || s.Ended {
				e.announce(judgeOf(&s.Facts.Stream), s)
			}
		}
	}
	left := map[report.StreamID][]*report.Gateway{}
	for _, g := range e.finder.TakeFinished() {
		if left[g.Out] = append(left[g.Out], g); !e.opts.Forget && g.In != 0 && g.Out != 0 {
			e.gateways = append(e.gateways, g)
		}
	}
	for _, s := range ended {
		c := e.streams.live[s].root()
		delete(e.streams.live, s)
		e.ports.remove(s)
		e.nat.remove(s)
		e.streams.lost += s.Lost()
		if c != nil {
			c.leave(s)
		}
		if s.ID() == 0 {
			continue
		}
		done := e.describe(s, c)
		s.EndTap(done.stream)
		if e.opts.OnStreamEnd != nil {
			e.opts.OnStreamEnd(done.stream, done.findings, left[s.ID()])
		}
		if !e.opts.Forget {
			e.streams.ended = append(e.streams.ended, done)
		}
	}
}

func (e *Engine) describe(s *track.Stream, c *call) endedStream {
	ledger := judgeOf(&s.Facts.Stream)
	ledger.MoveCaptureFindings(&judgeOf(&e.capture).Ledger)
	stream := s.Report()
	stream.Outcomes, stream.InheritedLoss = e.outcomes.Of(ledger), ledger.InheritedLoss
	if c != nil {
		stream.Call = new(c.id)
		c.nameReinvites(stream.Heard)
	}
	return endedStream{stream, e.findings(ledger, stream, s.Context()), c}
}

// findings returns those of a stream, or with nil those of the capture.
func (e *Engine) findings(judge *rule.Judge, stream *report.Stream, context *media.Context) []*report.Finding {
	findings, clock := judge.Findings(stream, context), report.Input{Start: e.counts.Start}
	for _, f := range findings {
		f.Time = clock.TimeAt(f.Start)
	}
	return findings
}

// announce drains the breaches of a stream, or with nil those of the capture.
func (e *Engine) announce(ledger *rule.Judge, s *track.Stream) {
	if len(ledger.Unheard) == 0 {
		return
	}
	var of report.Occurrence
	var context *media.Context
	if s != nil {
		context = s.Context()
		of = report.Occurrence{Stream: s.ID(), Src: s.Src(), Dst: s.Dst(), Profile: context.Profile}
		if c := e.streams.live[s].root(); c != nil {
			of.Call = c.id
		}
	}
	for i := range ledger.Unheard {
		b := &ledger.Unheard[i]
		o := b.Occurrence(of.Src, context)
		o.Time = e.counts.Epoch + capture.Time(b.At)
		o.Stream, o.Src, o.Dst, o.Profile, o.Call = of.Stream, of.Src, of.Dst, of.Profile, of.Call
		e.tell(o, s)
	}
	ledger.Unheard = nil
}
