package track

import (
	"time"

	"uplens/internal/analysis/media"
)

// NoteStray takes the news that one end's Osmux circuit ended with a call whose own circuit, announced at some time, stayed empty.
func (l *Leg) NoteStray(from media.Side, announced uint8, since time.Duration) {
	s := l.sides[from&1].current
	if s == nil || s.stray || s.First.At < since {
		return
	}
	s.stray = true // MGCP and BSSMAP may both tell
	e := s.Facts.At(s.First)
	e.Announced, e.Length = announced, s.Last.At-s.First.At
	e.Raise(media.StrayCircuit)
}
