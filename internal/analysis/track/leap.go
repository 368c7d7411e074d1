package track

import (
	"time"

	"uplens/internal/analysis/media"
)

// fewestLeaps is how often timestamps must leap before chance is ruled out.
const fewestLeaps = 3

// leaps counts the skips of the timestamp in mid-speech that took no time.
type leaps struct {
	// held is those that wait for enough others.
	held []leap
	// count is all of them, and others the skips that did take their time.
	count, others int
	// last is the timestamp of the last skip of either kind.
	last uint32
}

type leap struct {
	media.Place
	length time.Duration
}

// readLeap takes a PDU whose timestamp skips so much speech. Jitter only ever delays a packet, so
// one that is earlier than all of the last second, by most of the skip, did not wait for missing frames.
func (s *Stream) readLeap(p *media.PDU, skipped time.Duration) {
	l, b := &s.listener.leaps, &s.listener.playout
	if !b.set || !b.seasoned || skipped < media.FrameTime || s.Facts.Clock.Start != p.Timestamp {
		return
	}
	early := b.least + b.media + s.listener.packetTime + skipped - p.At
	// Where each packet skips, the clock rate is wrong, and that is a drift.
	again := s.listener.last.start == l.last
	l.last = p.Timestamp
	if again || early < skipped*2/3 || early > skipped*4/3 || skipped > s.Facts.Leg.Drift {
		l.others++
		return
	}
	l.count++
	if len(l.held) < media.MaxPending {
		l.held = append(l.held, leap{p.Place, skipped})
	}
	if l.count < fewestLeaps || l.count <= l.others {
		return
	}
	for _, held := range l.held {
		s.raiseHeard(media.Leapt, held.Place, media.Heard{Length: held.length})
	}
	l.held = l.held[:0]
	s.Facts.ForgetDrift()
}
