package track

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/input/aal2"
	"uplens/internal/report"
)

// noteFault states damage to the cells of a VC, on the stream that the router has picked to bear it.
func (s *Stream) noteFault(in *bearer.Input) {
	e := s.Facts.At(in.Place)
	e.Damage = in.Fault.String()
	if in.Fault == aal2.CellLost {
		e.Raise(media.CellLost)
	} else {
		e.Raise(media.CellDamaged)
	}
}

// lostWithCells returns how many PDUs the frame numbers skip before this one, in mid-speech and just after a fault of the VC.
// It must be asked before the listener has had the PDU.
func (s *Stream) lostWithCells(p *media.PDU) int {
	last, frames := &s.listener.last, p.Payload.Frames
	if !p.AfterDamage || !p.AfterSkip || !last.talking || len(frames) == 0 || p.Payload.Unreadable {
		return 0
	}
	skipped := int(time.Duration(int32(p.Timestamp-last.end)) * p.Context.Tick / s.packetTime())
	switch frames[0].Kind {
	case dissect.Speech:
		return max(skipped, 0)
	case dissect.SID: // the rest may be a pause
		return max(min(skipped, 1), 0)
	}
	return 0
}

func (s *Stream) countCellLoss(p *media.PDU, missing int) {
	s.numbering.lost, s.tally.bursts = s.numbering.lost+uint64(missing), s.tally.bursts+1
	if each := s.packetTime(); p.AfterLoss {
		s.listener.miss(report.Outage, p.Place, s.listener.last.At+each, time.Duration(missing)*each, "")
	} else {
		s.missed.packets, s.missed.runs = s.missed.packets+uint64(missing), s.missed.runs+1
	}
}
