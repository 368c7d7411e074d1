package evidence

import (
	"iter"
	"slices"
)

// indexEntry is one packet of a leg. Back is how far behind it in the index the leg's packet before it is, or 0.
type indexEntry struct {
	frame uint64
	back  uint32
}

const (
	pageEntries = 1 << 14
	pageSize    = 16 * pageEntries
)

// index lists the packets of all the legs as they come, each leg's chained backwards, so that noting
// a packet is one append and finding a leg's packets touches no other.
type index struct {
	maxPages int
	pages    [][]indexEntry
	spare    []indexEntry
	base     uint64 // entries in the pages that are gone
	last     uint64 // the place of the latest entry, from 1
}

// add appends an entry after the one at previous, or 0, and returns its place.
func (t *index) add(frame, previous uint64) uint64 {
	if t.last%pageEntries == 0 {
		if len(t.pages) >= t.maxPages {
			t.dropPage()
		}
		t.pages, t.spare = append(t.pages, slices.Grow(t.spare, pageEntries)), nil
	}
	t.last++
	s := indexEntry{frame: frame}
	if previous > t.base {
		s.back = uint32(t.last - previous)
	}
	page := &t.pages[len(t.pages)-1]
	*page = append(*page, s)
	return t.last
}

func (t *index) dropPage() {
	t.spare, t.base = t.pages[0][:0], t.base+pageEntries
	t.pages = slices.Delete(t.pages, 0, 1)
}

// trim drops the pages of frames before the oldest.
func (t *index) trim(oldest uint64) {
	for len(t.pages) > 2 && t.pages[1][pageEntries-1].frame < oldest {
		t.dropPage()
	}
}

// frames yields a leg's frames from the entry at a place backwards.
func (t *index) frames(place uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for place > t.base {
			i := place - 1 - t.base
			s := t.pages[i/pageEntries][i%pageEntries]
			if !yield(s.frame) || s.back == 0 {
				return
			}
			place -= uint64(s.back)
		}
	}
}
