// Package route reads a capture and sorts its packets into legs. It decides which flows are
// voice, splits multiplexed datagrams, and follows the signalling.
package route

import (
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
	"uplens/internal/input/unwrap"
)

const (
	// A batch is worked leg by leg, so that a leg's state is fetched into the cache once for many packets.
	// It therefore grows with the number of legs.
	itemsPerLeg        = 24
	minItems, maxItems = 1 << 11, 1 << 16
	octetsPerItem      = 128
)

type itemKind uint8

const (
	packetItem itemKind = iota
	signalItem
	releaseItem
	progressItem
	closeItem
	refusalItem
	slotItem
)

// item is one piece of work for a leg.
type item struct {
	input   bearer.Input
	media   *signal.Media
	group   int32
	kind    itemKind
	refusal uint16 // its index in the batch
}

// group is the items of one leg.
type group struct {
	leg  *track.Leg
	size int32
	end  int32 // in the order, once that is made
}

// work is a shard's part of a batch.
type work struct {
	items  []item // in the order of the capture
	groups []group
	order  []int32
	warmth byte // keeps the reads of warm
}

// Apply does the work of a shard, on the goroutine that has it.
func (b *Batch) Apply(shard int) {
	w := &b.work[shard]
	w.sort()
	for _, g := range w.groups {
		order := w.order[g.end-g.size : g.end]
		w.warm(order)
		for _, at := range order {
			switch i := &w.items[at]; i.kind {
			case packetItem:
				g.leg.Add(&i.input)
			case progressItem:
				g.leg.Progress(i.input.At)
			case refusalItem:
				g.leg.Refuse(i.input.From, i.input.Place, b.refusals[i.refusal])
			case slotItem:
				i.news(b).apply(g.leg, &i.input)
			case closeItem:
				g.leg.Close()
			default:
				g.leg.Signal(i.input.From, i.media, i.kind == releaseItem, i.input.At)
			}
		}
	}
}

func (w *work) sort() {
	var start int32
	for i := range w.groups {
		g := &w.groups[i]
		g.end, start = start, start+g.size
	}
	w.order = slices.Grow(w.order[:0], len(w.items))[:len(w.items)]
	for i := range w.items {
		g := &w.groups[w.items[i].group]
		w.order[g.end] = int32(i)
		g.end++
	}
}

// warm reads a little of each item, so that the processor waits for memory once and not for each.
func (w *work) warm(order []int32) {
	var sum byte
	for _, at := range order {
		i := &w.items[at]
		if data := i.input.Data; len(data) > 0 {
			sum += data[0] + data[len(data)-1] + byte(i.kind) + byte(i.input.Frame)
		}
	}
	w.warmth += sum
}

// Message is a signalling message, with its place on the capture's clock.
type Message struct {
	signal.Message
	At time.Duration
	// Continues lists other dialogs of the same call; Supersedes, those of an earlier call whose ports this one takes.
	Continues, Supersedes []signal.DialogID
}

// Counts is what the router has read so far.
type Counts struct {
	Start capture.Time
	// Epoch is the capture time at which the clock of the analysis would have read zero.
	Epoch                               capture.Time
	Now                                 time.Duration
	Packets, Datagrams, Voice, Messages uint64
	Skipped                             [unwrap.SkipCount]uint64
	Fragments                           unwrap.FragmentCounts
	Signalling                          signal.Counters
	ESP                                 unwrap.ESPCounts
	// ESPKeys is what opened them, for whoever reads the packets again.
	ESPKeys *decrypt.Associations
	// ESPInUDP counts the Datagrams that looked like ESP when they came.
	ESPInUDP uint64
	// Refused counts the packets of legs beyond the limit, and Shed the flows that were forgotten as candidates.
	Refused, Shed uint64
	// Placed is the part of Summary.Dropped that came with a place in the capture.
	Placed  uint64
	Summary capture.Summary
}

// Batch is the work that a run of packets makes.
type Batch struct {
	Messages    []Message
	Forgotten   []signal.DialogID
	BlindSpots  []vantage.BlindSpot
	ClockFaults []media.ClockFault
	Counts      Counts
	LoneRTCP    []LoneRTCP
	// Tick is set when time is to pass after the work; the capture alone decides where. Last ends the capture.
	Tick, Last bool

	work        []work // for each shard
	refusals    []media.Refusal
	slotNews    []slotNews
	carriers    []uint64 // holds the Packets of their blocks
	visited     bearer.Input
	size, limit int
	arena       []byte
	serial      uint64 // from 1
}

// NewBatch returns an empty batch for so many shards.
func NewBatch(shards int) *Batch { return &Batch{work: make([]work, shards)} }

// Size is the number of items.
func (b *Batch) Size() int { return b.size }

func (b *Batch) reset(serial uint64, legs int) {
	for i := range b.work {
		w := &b.work[i]
		clear(w.groups)
		w.items, w.groups = w.items[:0], w.groups[:0]
	}
	clear(b.Messages)
	*b = Batch{
		Messages: b.Messages[:0], BlindSpots: b.BlindSpots[:0], refusals: b.refusals[:0], slotNews: b.slotNews[:0], carriers: b.carriers[:0],
		work: b.work, limit: min(max(itemsPerLeg*legs, minItems), maxItems), arena: b.arena[:0], serial: serial,
	}
}

func (b *Batch) full() bool {
	return b.size >= b.limit || len(b.arena) >= b.limit*octetsPerItem || len(b.Messages)+len(b.BlindSpots) >= minItems
}

// keep returns a copy that lasts as long as the batch's work.
func (b *Batch) keep(data []byte) []byte {
	start := len(b.arena)
	if start+len(data) > cap(b.arena) {
		b.arena = slices.Grow(b.arena, start+len(data))
	}
	b.arena = b.arena[:start+len(data)]
	kept := b.arena[start:]
	copy(kept, data)
	return kept
}

// add returns a new item, whose fields are stale.
func (b *Batch) add(l *link, kind itemKind) *item {
	w := &b.work[l.shard]
	if l.batch != b.serial {
		l.batch, l.group, w.groups = b.serial, int32(len(w.groups)), append(w.groups, group{leg: l.leg})
	}
	w.groups[l.group].size++
	b.size++
	n := len(w.items)
	if n == cap(w.items) {
		w.items = slices.Grow(w.items, n+64) // append grows by less, and leaves more garbage
	}
	w.items = w.items[:n+1]
	i := &w.items[n]
	i.group, i.kind = l.group, kind
	return i
}
