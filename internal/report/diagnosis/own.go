package diagnosis

import (
	"uplens/internal/report"
)

// Own tells the part of a stream's loss and lateness that begins at its sender.
type Own struct{ lateBefore map[report.StreamID]bool }

// OwnOf reads from a report's findings what its streams inherit.
func OwnOf(r *report.Report) Own {
	own := Own{map[report.StreamID]bool{}}
	for _, f := range r.Findings {
		if f.Rule == late && f.InheritedFrom != nil {
			own.lateBefore[f.StreamID()] = true
		}
	}
	return own
}

// Lost counts the packets that the sender had, and the capture did not just miss.
func (Own) Lost(s *report.Stream) uint64 {
	return s.Lost - min(s.Lost, s.LostByCapture+s.InheritedLoss.Packets)
}

// Late counts the late frames, unless they reached the sender late.
func (o Own) Late(s *report.Stream) uint64 {
	if o.lateBefore[s.ID] {
		return 0
	}
	return s.Late
}
