package track

import (
	"cmp"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

const (
	maxEpisodes = 16
	// shortestEpisode is the least run of lost or late frames that concealment does not hide.
	shortestEpisode = 200 * time.Millisecond
	// JustBefore is how closely something must precede an episode to be named with it.
	JustBefore = 500 * time.Millisecond
)

// account is what the listener has missed.
type account struct {
	episodes []report.Episode // the longest
	// The longest stretch that was lost, and that was not there for another reason.
	longestLoss, longestGap time.Duration
	// dropped and late are the speech of all dropouts and of all late frames, in so many runs.
	dropped, late time.Duration
	runs          int
	// mute is the length of a stream that holds no sound from start to end.
	mute time.Duration
}

func (a *account) add(kind report.EpisodeKind, at media.Place, start, length time.Duration, after string) {
	a.episodes = append(a.episodes, report.Episode{Kind: kind, Frame: at.Frame, Start: report.SecondsOf(start), Length: report.Millis(length), After: after})
	if len(a.episodes) > maxEpisodes {
		slices.SortStableFunc(a.episodes, func(a, b report.Episode) int { return cmp.Compare(b.Length, a.Length) })
		a.episodes = a.episodes[:maxEpisodes]
	}
}

// miss takes speech that was due from a start on, and was not sent, was lost or was late.
func (l *listener) miss(kind report.EpisodeKind, at media.Place, start, length time.Duration, after string) {
	a := &l.account
	switch kind {
	case report.Outage:
		a.longestLoss = max(a.longestLoss, length)
	case report.LateFrames:
		a.late, a.runs, a.longestGap = a.late+length, a.runs+1, max(a.longestGap, length)
	default:
		a.dropped, a.runs, a.longestGap = a.dropped+length, a.runs+1, max(a.longestGap, length)
	}
	l.course.miss(kind, start, length)
	if length >= shortestEpisode || kind == report.Dropout {
		a.add(kind, at, start, length, after)
	}
}

func (s *Stream) packetTime() time.Duration { return cmp.Or(s.listener.packetTime, media.FrameTime) }

// lose takes a gap that the listener had too, and returns the speech in it that no redundancy made up for.
func (s *Stream) lose(g *Gap) time.Duration {
	l := &s.listener
	packetTime := s.packetTime()
	start, length := g.Since+packetTime, time.Duration(g.Missing)*packetTime-l.redundancy
	if g.length > 0 {
		start, length = g.At-g.length, g.length
	}
	if length <= 0 {
		return 0
	}
	l.miss(report.Outage, g.Place, start, length, s.justBefore(g.Since))
	return length
}

// forgetLoss undoes every lose.
func (l *listener) forgetLoss() {
	a := &l.account
	a.longestLoss, a.episodes = 0, slices.DeleteFunc(a.episodes, func(e report.Episode) bool { return e.Kind == report.Outage })
	for i := range l.course.stretches {
		l.course.stretches[i].lost = 0
	}
}

// justBefore names what the leg had just before a time, if anything.
func (s *Stream) justBefore(at time.Duration) string {
	near := func(t time.Duration) bool { return t > 0 && t <= at && at-t <= JustBefore }
	switch {
	case near(s.listener.keyAt), s.Reverse != nil && near(s.Reverse.listener.keyAt):
		return "a digit"
	case s.succeeds && near(s.First.At):
		return "a new SSRC"
	}
	return ""
}

// NewSSRCAt returns when the stream took another's place, if it did.
func (s *Stream) NewSSRCAt() (time.Duration, bool) { return s.First.At, s.succeeds }

func (s *Stream) reportHeard(r *report.Stream) {
	a := s.listener.account
	a.episodes = slices.Clone(a.episodes)
	if stop := s.finalStop(); stop.length > 0 {
		a.longestGap = max(a.longestGap, stop.length)
		a.add(report.Dropout, stop.Place, stop.from, stop.length, s.justBefore(stop.from))
	}
	slices.SortStableFunc(a.episodes, func(a, b report.Episode) int { return cmp.Compare(a.Start, b.Start) })
	r.Heard, r.LongestGap = a.episodes, report.Millis(max(a.longestGap, a.longestLoss))
	r.Late = uint64(s.framesIn(a.late))
}

// framesIn returns how many of the stream's frames make up some time. A packet of PCM is one frame.
func (s *Stream) framesIn(d time.Duration) float64 {
	if l := &s.listener; l.packetTime > 0 && l.last.context.Codec.Samples {
		return float64(d) / float64(l.packetTime)
	}
	return float64(d) / float64(media.FrameTime)
}
