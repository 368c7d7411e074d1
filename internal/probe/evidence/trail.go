package evidence

import (
	"iter"
	"slices"
)

// step is one packet of a leg. Back is how far behind it in the trail the leg's packet before it is, or 0.
type step struct {
	frame uint64
	back  uint32
}

const (
	pageSteps = 1 << 14
	pageSize  = 16 * pageSteps
)

// trail lists the packets of all the legs as they come, each leg's chained backwards, so that noting
// a packet is one append and finding a leg's packets touches no other.
type trail struct {
	maxPages int
	pages    [][]step
	spare    []step
	base     uint64 // steps in the pages that are gone
	last     uint64 // the place of the latest step, from 1
}

// add appends a step after the one at previous, or 0, and returns its place.
func (t *trail) add(frame, previous uint64) uint64 {
	if t.last%pageSteps == 0 {
		if len(t.pages) >= t.maxPages {
			t.dropPage()
		}
		t.pages, t.spare = append(t.pages, slices.Grow(t.spare, pageSteps)), nil
	}
	t.last++
	s := step{frame: frame}
	if previous > t.base {
		s.back = uint32(t.last - previous)
	}
	page := &t.pages[len(t.pages)-1]
	*page = append(*page, s)
	return t.last
}

func (t *trail) dropPage() {
	t.spare, t.base = t.pages[0][:0], t.base+pageSteps
	t.pages = slices.Delete(t.pages, 0, 1)
}

// trim drops the pages of frames before the oldest.
func (t *trail) trim(oldest uint64) {
	for len(t.pages) > 2 && t.pages[1][pageSteps-1].frame < oldest {
		t.dropPage()
	}
}

// frames yields a leg's frames from the step at a place backwards.
func (t *trail) frames(place uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for place > t.base {
			i := place - 1 - t.base
			s := t.pages[i/pageSteps][i%pageSteps]
			if !yield(s.frame) || s.back == 0 {
				return
			}
			place -= uint64(s.back)
		}
	}
}
