package track

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// SIDs come every 8 frames in AMR (TS 26.093), and up to every 24 in GSM.
const (
	fastestSIDs = 8 * media.FrameTime
	slowestSIDs = 24 * media.FrameTime
	// fewestLoneSteps is how many equal steps make a rhythm.
	fewestLoneSteps = 3
)

// loneFrames is a run of single speech frames at equal distances.
type loneFrames struct {
	first  media.Place
	rhythm time.Duration
	steps  int
}

// readLoneFrame takes the speech that is missing before the PDU in hand.
func (s *Stream) readLoneFrame(missing time.Duration) {
	l := &s.listener
	rhythm := missing + l.packetTime
	if rhythm != l.lone.rhythm {
		s.endLoneFrames()
	}
	if rhythm < fastestSIDs || rhythm > slowestSIDs || l.packetTime > media.FrameTime || !s.Facts.Clock.Exact {
		return
	}
	if l.lone.steps == 0 {
		l.lone = loneFrames{first: l.last.Place, rhythm: rhythm}
	}
	l.lone.steps++
}

func (s *Stream) endLoneFrames() {
	run := s.listener.lone
	s.listener.lone = loneFrames{}
	if run.steps >= fewestLoneSteps {
		length := time.Duration(run.steps) * run.rhythm
		s.listener.account.add(report.LoneFrames, run.first, run.first.At, length, "")
		s.raiseHeard(media.LoneFrames, run.first, media.Heard{Length: length, Rhythm: run.rhythm})
	}
}
