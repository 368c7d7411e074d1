package route

import "uplens/internal/sys/cache"

const (
	// cachedFlows is about how many flows stay in the processor's nearer caches from one packet to their next.
	cachedFlows = 2048
	// foresight is how many flows are fetched at a time, and how far ahead.
	foresight = 16
)

// turns is the order in which the flows have lately sent. Each sends every 20 ms, so that the order
// comes round again, and the flows whose turn is near can be fetched ahead.
type turns struct {
	places []uint32 // in the flowTable; a ring as long as that
	count  uint32
	warmth cache.Warmth
}

// noteTurn takes the index of a flow that has just sent. Now and then it fetches those that followed it last time.
func (t *flowTable) noteTurn(place int) {
	o, mask := &t.turns, uint32(len(t.slots)-1)
	if len(o.places) != len(t.slots) {
		o.places = make([]uint32, len(t.slots))
	}
	f := t.slots[place].flow
	last := f.turn
	o.count++
	f.turn, o.places[o.count&mask] = o.count, uint32(place)
	if o.count%foresight != 0 {
		return
	}
	var near [foresight]*flow
	for i := range near {
		near[i] = t.slots[o.places[(last+foresight+uint32(i))&mask]].flow
	}
	for _, f := range near {
		if f != nil {
			o.warmth += cache.Warm(&f.link) + cache.Warm(&f.pace)
		}
	}
}
