// Package route reads a capture and sorts its packets into legs. It decides which flows are
// voice, splits multiplexed datagrams, and follows the signalling.
package route

import (
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/vantage"
	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
	"uplens/internal/input/unwrap"
)

const (
	// A batch is worked leg by leg, so that a leg's state is fetched into the cache once for many packets.
	// It therefore grows with the number of legs.
	itemsPerLeg        = 24
	minItems, maxItems = 1 << 11, tickPackets
	octetsPerItem      = 128
)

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
	Alterations []unwrap.Alteration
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
		b.work[i].reset()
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
	b.arena = append(roomFor(b.arena, len(data)), data...)
	return b.arena[start:]
}

// roomFor doubles a slice that lacks room for n more. append grows by less, and leaves more garbage.
func roomFor[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		return slices.Grow(s, len(s)+n+64)
	}
	return s
}

// groupOf returns the place of a leg's items in the work of its shard.
func (b *Batch) groupOf(l *link) int32 {
	if w := &b.work[l.shard]; l.batch != b.serial {
		l.batch, l.group, w.groups = b.serial, int32(len(w.groups)), append(w.groups, group{leg: l.leg})
	}
	return l.group
}

// add returns a new task.
func (b *Batch) add(l *link, kind taskKind) *task {
	w := &b.work[l.shard]
	b.size++
	w.items = append(roomFor(w.items, 1), item{group: b.groupOf(l), lane: noLane, start: uint32(len(w.tasks))})
	w.tasks = append(roomFor(w.tasks, 1), task{kind: kind})
	return &w.tasks[len(w.tasks)-1]
}

// berth is where a flow's packets go in one batch: the shard, the leg's group there, and the flow's lane.
type berth struct {
	batch       uint64 // its serial; 0 when the flow needs a new berth
	group, lane int32
	muxPorts    [2]uint16
	carriage    media.Carriage
	shard       uint8
}

// openLane gives a flow a new berth.
func (b *Batch) openLane(f *flow, carriage media.Carriage, muxPorts [2]uint16) {
	w := &b.work[f.link.shard]
	f.berth = berth{b.serial, b.groupOf(f.link), int32(len(w.lanes)), muxPorts, carriage, f.link.shard}
	w.lanes = append(w.lanes, lane{f.site, muxPorts, f.from, carriage})
}

// addPacket takes a whole packet without flaws, of at most 65,535 octets.
func (b *Batch) addPacket(to *berth, at media.Place, data []byte) {
	w := &b.work[to.shard]
	b.size++
	n := len(w.items)
	if n == cap(w.items) {
		w.items = roomFor(w.items, 1)
	}
	w.items = w.items[:n+1]
	i, start := &w.items[n], len(b.arena)
	i.frame, i.at, i.entry, i.group, i.lane = at.Frame, at.At, at.Entry, to.group, to.lane
	i.start, i.size = uint32(start), uint16(len(data))
	if start+len(data) > cap(b.arena) {
		b.arena = roomFor(b.arena, len(data))
	}
	b.arena = b.arena[:start+len(data)]
	copy(b.arena[start:], data)
}
