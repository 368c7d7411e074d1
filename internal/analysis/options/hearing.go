package options

import (
	"cmp"
	"time"
)

// Hearing is the thresholds of what a listener notices.
type Hearing struct {
	// Dropout is the shortest break in speech that is one.
	Dropout time.Duration
	// JitterBuffer is how late a frame may be and still be played.
	JitterBuffer time.Duration
	// Late frames are too many at LateRun in a row, or at LatePercent of a stream's speech.
	LateRun     time.Duration
	LatePercent float64
	// Silence is the shortest stretch of digital silence, or of one repeated frame, that is reported.
	Silence time.Duration
}

// Or fills in the thresholds that are zero from others.
func (h Hearing) Or(other Hearing) Hearing {
	return Hearing{
		cmp.Or(h.Dropout, other.Dropout), cmp.Or(h.JitterBuffer, other.JitterBuffer), cmp.Or(h.LateRun, other.LateRun),
		cmp.Or(h.LatePercent, other.LatePercent), cmp.Or(h.Silence, other.Silence),
	}
}

var defaultHearing = Hearing{
	Dropout: 500 * time.Millisecond, JitterBuffer: 100 * time.Millisecond, LateRun: 300 * time.Millisecond, LatePercent: 3, Silence: 5 * time.Second,
}
