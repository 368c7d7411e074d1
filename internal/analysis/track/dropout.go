package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

// Dropout is speech that broke off for long, with no SID, digit, hold or loss.
type Dropout struct {
	media.Place // of the last packet before it
	Stream      *Stream
	Length      time.Duration
	// Marked is set when it resumed with the marker, as after a pause that was meant.
	Marked bool
	// After is that of its episode.
	After string
}

// Span is the time in which nothing came.
func (d *Dropout) Span() vantage.Span { return vantage.Span{From: d.At, To: d.At + d.Length} }

// readSkip takes a PDU in mid-speech whose timestamp does not follow on.
func (s *Stream) readSkip(p *media.PDU, start uint32) {
	l, c := &s.listener, p.Context
	skipped, waited := time.Duration(int32(start-l.last.end))*c.Tick, p.At-l.last.At-l.packetTime
	if skipped < media.FrameTime/4 {
		return
	}
	if missing := s.lostWithCells(p); missing > 0 {
		s.countCellLoss(p, missing)
		return
	}
	s.readLeap(p, skipped)
	// Only what both the timestamps and the clock show is missing: the rest is a wrong timestamp, or delay.
	length := skipped
	if waited < skipped-min(skipped/2, s.hearing().JitterBuffer) {
		length = waited.Truncate(media.FrameTime)
	}
	if length <= 0 || length > media.MaxPause {
		s.endLoneFrames()
		return
	}
	s.readLoneFrame(length)
	switch {
	case length >= s.hearing().Dropout && c.MarksPauses():
		news := &s.leg.shard.News
		news.Dropouts = append(news.Dropouts, Dropout{l.last.Place, s, length, p.Marker && !c.IuFramed(), s.justBefore(l.last.At)})
	case !p.Marker && !s.MaySuppress():
		l.account.longestGap = max(l.account.longestGap, length)
	}
}

// Settle states the dropout. One with an excuse is no speech that was due.
func (d *Dropout) Settle(excuse media.Reason, inputWentOn bool) {
	s := d.Stream
	if excuse == "" {
		s.listener.miss(report.Dropout, d.Place, d.At+s.listener.packetTime, d.Length, d.After)
	}
	if d.Frame != s.listener.stop.Frame { // else it is known as one-way media
		s.raiseHeard(media.Dropout, d.Place, media.Heard{Length: d.Length, Excuse: excuse, InputWentOn: inputWentOn})
	}
}

// stop is the latest silence of a stream while the other direction went on.
type stop struct {
	media.Place  // of its last packet
	from, length time.Duration
}

// NoteStop takes since when, and for how long, the stream has owed packets: since its last, or since the end of a hold.
func (s *Stream) NoteStop(from, length time.Duration) { s.listener.stop = stop{s.Last, from, length} }

// finalStop returns the silence after the stream's last packet, which may have no length.
func (s *Stream) finalStop() stop {
	if s.listener.stop.Place != s.Last {
		return stop{}
	}
	return s.listener.stop
}

// InMidSpeech reports whether the stream had spoken for a while, and its last packet promised more.
func (s *Stream) InMidSpeech() bool {
	return s.listener.last.talking && s.listener.spoken >= time.Second
}

// noteHolds excuses the pauses that begin now, if signalling has put the leg on hold or released it. The party that
// holds may send music, or nothing.
func (l *Leg) noteHolds() {
	oneWay := func(m *signal.Media) bool { return !m.Sends || !m.Receives }
	idle := func(d *side) bool { return d.released || slices.ContainsFunc(d.media, oneWay) }
	if !idle(&l.sides[0]) && !idle(&l.sides[1]) {
		return
	}
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.listener.interrupt()
		}
	}
}

// The least time without packets that is a lull: in speech, and between SIDs.
const (
	lullInSpeech = 80 * time.Millisecond
	lullInPause  = 250 * time.Millisecond
)

// lulls is the latest times in which a stream sent nothing.
type lulls struct {
	last   time.Duration
	recent []vantage.Span
}

func (l *lulls) add(at time.Duration, talking bool) {
	if wait := at - l.last; wait > lullInSpeech && (talking || wait > lullInPause) && l.last > 0 {
		const kept = 8
		if len(l.recent) == kept {
			l.recent = slices.Delete(l.recent, 0, 1)
		}
		l.recent = append(l.recent, vantage.Span{From: l.last, To: at})
	}
	l.last = max(l.last, at)
}

// over returns the lull that covers a recent span, but for some slack at each end. The last lull has no end yet.
func (l *lulls) over(span vantage.Span, slack time.Duration) (from time.Duration, found bool) {
	for _, lull := range l.recent {
		if lull.From <= span.From+slack && lull.To >= span.To-slack {
			return lull.From, true
		}
	}
	return l.last, l.last <= span.From+slack
}

// QuietDuring reports whether the stream sent nothing for nearly all of a recent span.
func (s *Stream) QuietDuring(span vantage.Span) bool {
	const sidInterval = 160 * time.Millisecond
	slack := max((span.To-span.From)/5, sidInterval+media.FrameTime)
	_, quiet := s.listener.lulls.over(span, slack)
	return quiet || s.First.At >= span.To-slack
}
