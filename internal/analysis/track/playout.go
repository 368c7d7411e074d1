package track

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

const (
	// adaptTime is how long a delay must stay for the buffer to take it as the new normal.
	adaptTime = time.Second
	// fewestLate is the least late speech whose share of a stream means anything.
	fewestLate   = 5 * media.FrameTime
	longestBatch = 8 * media.FrameTime
)

// playout models a jitter buffer. A frame's transit is its arrival less its time by the timestamps, and the frame is late
// if that exceeds the least of the last second or two by more than the buffer holds. Late frames count only once the
// stream has caught up: a delay that stays may as well be a wrong timestamp.
type playout struct {
	set bool
	// media is the time of the last PDU by the timestamps, and turn when the next window begins.
	media, turn time.Duration
	// least is the least transit of this window and the last, and recent that of this one.
	least, recent time.Duration
	// seasoned is set once a whole window has passed.
	seasoned bool
	run      lateRun
	// short holds the first runs that were no finding by themselves.
	short []lateRun
}

// lateRun is frames in a row that were late.
type lateRun struct {
	media.Place
	// since is when the packet before it came.
	since         time.Duration
	length, delay time.Duration
	// overtaken is set if later packets came before it, so that nothing stood still.
	overtaken bool
}

func (b *playout) restart() { b.set, b.run = false, lateRun{} }

// play takes a PDU whose new frames begin at a timestamp, and hold so much speech.
func (s *Stream) play(p *media.PDU, start uint32, spoken time.Duration) {
	b, last, buffer := &s.listener.playout, &s.listener.last, s.hearing().JitterBuffer
	if p.Context.Osmux() && b.run.Frame == 0 {
		// Its frames may have waited for so long in the sender, unseen. One that waited less does not show that a delay is over.
		buffer += longestBatch
	}
	step := time.Duration(int32(start-last.start)) * p.Context.Tick
	b.media += step
	transit := p.At - b.media
	delay := transit - b.least
	wrongTimestamp := step <= 0 || delay < -buffer/2
	stays := b.run.Frame != 0 && p.At-b.run.At >= adaptTime
	switch {
	case !b.set || wrongTimestamp || stays || p.NoPredecessor || s.Facts.Leg.ClockFaults.Between(last.At, p.At):
		b.set, b.seasoned, b.run, b.least, b.recent, b.turn = true, false, lateRun{}, transit, transit, b.media+adaptTime
		return
	case delay > buffer:
		if b.run.Frame == 0 {
			b.run = lateRun{Place: p.Place, since: last.At, overtaken: p.Reordered}
		}
		b.run.length, b.run.delay = b.run.length+spoken, max(b.run.delay, delay)
		return
	case b.run.Frame != 0:
		s.countLate(b.run)
		b.run = lateRun{}
	}
	if b.media >= b.turn {
		b.least, b.recent, b.turn, b.seasoned = b.recent, transit, b.media+adaptTime, true
	}
	b.least, b.recent = min(b.least, transit), min(b.recent, transit)
}

// keepsPace stands for play on a PDU that follows the last after a step, is in time, and stays within the window.
func (b *playout) keepsPace(at, step, buffer time.Duration) bool {
	media := b.media + step
	transit := at - media
	if delay := transit - b.least; delay > buffer || delay < -buffer/2 || media >= b.turn || !b.set || b.run.Frame != 0 {
		return false
	}
	b.media, b.least, b.recent = media, min(b.least, transit), min(b.recent, transit)
	return true
}

// playStraggler takes a PDU that later ones overtook by so much that the stream went on without it.
func (s *Stream) playStraggler(p *media.PDU) {
	l, frames := &s.listener, p.Payload.Frames
	if !l.playout.set || p.Context != l.last.context || len(frames) <= s.Facts.Repeated || frames[0].Kind != dissect.Speech {
		return
	}
	due := l.playout.least + l.playout.media + time.Duration(int32(p.Timestamp-l.last.start))*p.Context.Tick
	if delay := p.At - due; delay > s.hearing().JitterBuffer && delay < gapWait {
		s.suspectLate(p.Number, lateRun{p.Place, p.At, l.packetTime, delay, true})
	}
}

func (s *Stream) countLate(run lateRun) {
	l := &s.listener
	if run.length == 0 || s.stalledBothWays(run) {
		return
	}
	due := run.At - run.delay
	l.miss(report.LateFrames, run.Place, due, run.length, s.justBefore(due))
	if run.length >= s.hearing().LateRun {
		s.raiseLate(run, 0)
	} else if len(l.playout.short) < report.MaxFrames {
		l.playout.short = append(l.playout.short, run)
	} else {
		l.playout.short[report.MaxFrames-1].length += run.length
	}
}

// stalledBothWays reports whether the other direction stood still for the same time, as when the capture does.
// It catches the stalls that are too short to be a media.ClockFault.
func (s *Stream) stalledBothWays(run lateRun) bool {
	const slack = 2 * media.FrameTime
	if s.Reverse == nil || run.overtaken || run.At-run.since <= lullInSpeech {
		return false
	}
	from, quiet := s.Reverse.listener.lulls.over(vantage.Span{From: run.since, To: run.At}, slack)
	return quiet && from >= run.since-slack
}

func (s *Stream) judgeLateShare() {
	l := &s.listener
	percent := 100 * float64(l.account.late) / float64(l.spoken)
	if l.account.late >= fewestLate && percent >= s.hearing().LatePercent {
		for _, run := range l.playout.short {
			s.raiseLate(run, percent)
		}
	}
}

func (s *Stream) raiseLate(run lateRun, percent float64) {
	s.raiseHeard(media.LateFrames, run.Place, media.Heard{Length: run.length, Delay: run.delay, Buffer: s.hearing().JitterBuffer, Percent: percent})
}
