package protocol

import (
	"slices"

	"uplens/layers"
)

// chain is the frames of an end's latest Initialisation (TS 25.415 §6.5.2).
type chain struct {
	rfcs []layers.RFC
	// head is how many of them came before the last frame, and number is that frame's.
	head   int
	number uint8
	// open is set while more frames are due; refused, once the last has had a NACK.
	open, refused bool
}

// resends reports whether a frame takes the place of the last, because its ACK did not come or a NACK did.
func (c *chain) resends(u *layers.IuUP) bool {
	rfcs := u.Control.Initialisation.RFCs
	redefines := func(old layers.RFC) bool {
		return slices.ContainsFunc(rfcs, func(r layers.RFC) bool { return r.RFCI == old.RFCI })
	}
	switch {
	case c.head == 0 && c.number == 0:
		return c.open && u.FrameNumber == 0
	case c.head == 0 && c.refused: // the capture lacks the frames before it
		return u.FrameNumber == c.number
	case c.refused: // the sender may mend that frame, or start again
		return (u.FrameNumber == c.number || u.FrameNumber != 0) && !slices.ContainsFunc(c.rfcs[:c.head], redefines)
	}
	return u.FrameNumber == c.number && (c.open || slices.Equal(rfcs, c.rfcs[c.head:]))
}

// follows reports whether a frame has the next number.
func (c *chain) follows(u *layers.IuUP) bool { return u.FrameNumber == (c.number+1)&3 }

// put puts a frame behind the first so many RFCs.
func (c *chain) put(head int, u *layers.IuUP) {
	const maxRFCs = 256
	init := &u.Control.Initialisation
	rfcs := slices.Concat(c.rfcs[:head], init.RFCs[:min(len(init.RFCs), maxRFCs-head)])
	*c = chain{rfcs: rfcs, head: head, number: u.FrameNumber, open: init.Chain}
}
