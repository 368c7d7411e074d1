package route

import (
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/input/unwrap"
)

// work is a shard's part of a batch.
type work struct {
	items  []item // in the order of the capture
	lanes  []lane
	tasks  []task
	groups []group
	order  []int32
	input  bearer.Input // of the item in hand
	warmth byte         // takes what warm reads, so that the compiler cannot leave the reads out
}

// item is a whole packet without flaws, or else stands for a task. It is small and holds no pointer, since
// a batch has many.
type item struct {
	frame uint64
	at    time.Duration
	group int32
	lane  int32 // or noLane
	// start is that of its octets in the arena, or the index of its task.
	start       uint32
	size, entry uint16
}

const noLane = -1

// cachedLegs is about how many legs of a shard stay in the cache from one batch to the next.
const cachedLegs = 1024

// lane is what the items of one flow have in common.
type lane struct {
	site     *unwrap.Site
	muxPorts [2]uint16
	from     media.Side
	carriage media.Carriage
}

type taskKind uint8

const (
	packetTask taskKind = iota
	signalTask
	releaseTask
	progressTask
	closeTask
	refusalTask
	slotTask
	strayTask
)

// task is any other piece of work for a leg.
type task struct {
	input   bearer.Input
	media   *signal.Media
	kind    taskKind
	refusal uint16 // its index in the batch
}

// group is the items of one leg.
type group struct {
	leg  *track.Leg
	size int32
	end  int32 // of its items in work.order
}

func (w *work) reset() {
	clear(w.groups)
	clear(w.tasks)
	if cap(w.tasks) > max(4*len(w.tasks), minItems) { // a rush of new legs has passed
		w.tasks = nil
	}
	w.items, w.lanes, w.tasks, w.groups = w.items[:0], w.lanes[:0], w.tasks[:0], w.groups[:0]
}

// Apply does the work of a shard, on the goroutine that has it.
func (b *Batch) Apply(shard int) {
	w := &b.work[shard]
	w.sort()
	for _, g := range w.groups {
		order := w.order[g.end-g.size : g.end]
		w.warm(order, b.arena)
		if len(w.groups) > cachedLegs {
			g.leg.Warm()
		}
		for _, at := range order {
			if i := &w.items[at]; i.lane != noLane {
				g.leg.Add(w.expand(i, b.arena))
			} else {
				b.perform(&w.tasks[i.start], g.leg)
			}
		}
	}
}

// expand returns an item's input, which lasts until the next call.
func (w *work) expand(i *item, arena []byte) *bearer.Input {
	in, l := &w.input, &w.lanes[i.lane]
	in.Frame, in.At, in.Entry, in.Size = i.frame, i.at, i.entry, int32(i.size)
	in.Data, in.Site, in.MuxPorts, in.From, in.Carriage = arena[i.start:][:i.size], l.site, l.muxPorts, l.from, l.carriage
	return in
}

func (b *Batch) perform(t *task, leg *track.Leg) {
	switch t.kind {
	case packetTask:
		leg.Add(&t.input)
	case progressTask:
		leg.Progress(t.input.At)
	case strayTask:
		leg.NoteStray(t.input.From, uint8(t.input.Number), t.input.At)
	case refusalTask:
		leg.Refuse(t.input.From, t.input.Place, b.refusals[t.refusal])
	case slotTask:
		t.news(b).apply(leg, &t.input)
	case closeTask:
		leg.Close()
	default:
		leg.Signal(t.input.From, t.media, t.kind == releaseTask, t.input.At)
	}
}

// sort fills order with the indices of the items, leg by leg.
func (w *work) sort() {
	items, groups := w.items, w.groups
	for i := range items {
		groups[items[i].group].size++
	}
	var start int32
	for i := range groups {
		g := &groups[i]
		g.end, start = start, start+g.size
	}
	order := slices.Grow(w.order[:0], len(items))[:len(items)]
	for i := range items {
		g := &groups[items[i].group]
		order[g.end] = int32(i)
		g.end++
	}
	w.order = order
}

// warm reads a little of each item, so that the processor waits for memory once and not for each.
func (w *work) warm(order []int32, arena []byte) {
	var sum byte
	for _, at := range order {
		if i := &w.items[at]; i.size > 0 {
			sum += arena[i.start] + arena[i.start+uint32(i.size)-1]
		}
	}
	w.warmth += sum
}
