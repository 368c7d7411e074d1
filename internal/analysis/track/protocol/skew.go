package protocol

import (
	"time"

	"uplens/internal/analysis/media"
)

const (
	// crossing is how far any capture may put the two directions of a leg out of step.
	crossing = 250 * time.Millisecond
	// maxSkew is how far apart the clocks of two taps are taken to be at most.
	maxSkew = 4 * time.Second

	whySkew media.Reason = "the two directions may have been captured on different clocks"
)

// lateBy returns how much later than its peer's an end's packets may be stamped, or if negative how much earlier.
// Merged taps put each direction on a clock of its own. That cannot be measured, but the two then begin so far apart.
func (l *Leg) lateBy(side media.Side) time.Duration {
	own, peer := l.ends[side&1].began, l.ends[side.Other()].began
	if !peer.set || !own.near(peer.at, maxSkew) || own.near(peer.at, crossing) {
		return 0
	}
	return own.at - peer.at
}
