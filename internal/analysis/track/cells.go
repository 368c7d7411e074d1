package track

import (
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/input/aal2"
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
