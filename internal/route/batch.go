// Package route reads a capture and sorts its packets into legs. It decides which flows are
// voice, splits multiplexed datagrams, and follows the signalling.
package route

import (
	"net/netip"
	"time"

	"uplens/internal/capture"
	"uplens/internal/rules"
	"uplens/internal/signal"
	"uplens/internal/track"
	"uplens/internal/unwrap"
)

const (
	batchItems  = 2048
	batchOctets = 256 << 10
)

type itemKind uint8

const (
	packetItem itemKind = iota
	signalItem
	releaseItem
	closeItem
)

// Item is one piece of work for a leg.
type Item struct {
	input track.Input
	leg   *track.Leg
	media *signal.Media
	kind  itemKind
}

// Apply does the work, on the goroutine that has the leg's shard.
func (i *Item) Apply() {
	switch i.kind {
	case packetItem:
		i.leg.Add(&i.input)
	case closeItem:
		i.leg.Close()
	default:
		i.leg.Signal(i.input.From, i.media, i.kind == releaseItem, i.input.At)
	}
}

// Message is a signalling message, with its place on the capture's clock.
type Message struct {
	signal.Message
	At time.Duration
}

// Hosts is the two addresses of a direction.
type Hosts struct{ Src, Dst netip.Addr }

// BlindSpot is a moment at which the capture cannot show all the packets.
type BlindSpot struct {
	rules.Place
	Since time.Duration
	// Hosts names the multiplex whose datagram was cut or damaged. It is zero where the capture dropped packets.
	Hosts   Hosts
	Dropped uint64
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
	// Refused counts the packets of legs beyond the limit, and Shed the flows that were forgotten while on probation.
	Refused, Shed uint64
	// Placed is the part of Summary.Dropped that came with a place in the capture.
	Placed    uint64
	StepsBack uint64
	Summary   capture.Summary
}

// Batch is the work that a run of packets makes.
type Batch struct {
	// Items holds the work of each shard, in the order of the capture.
	Items      [][]Item
	Messages   []Message
	Forgotten  []signal.DialogID
	BlindSpots []BlindSpot
	Counts     Counts
	// Tick is set when time is to pass after the work; the capture alone decides where. Last ends the capture.
	Tick, Last bool

	size  int
	arena []byte
}

// NewBatch returns an empty batch for so many shards.
func NewBatch(shards int) *Batch { return &Batch{Items: make([][]Item, shards)} }

// Size is the number of items.
func (b *Batch) Size() int { return b.size }

func (b *Batch) reset() {
	for i := range b.Items {
		b.Items[i] = b.Items[i][:0]
	}
	clear(b.Messages)
	*b = Batch{Items: b.Items, Messages: b.Messages[:0], BlindSpots: b.BlindSpots[:0], arena: b.arena[:0]}
}

func (b *Batch) full() bool {
	return b.size+len(b.Messages)+len(b.BlindSpots) >= batchItems || len(b.arena) >= batchOctets
}

// add returns a new item, whose fields are stale.
func (b *Batch) add(l *link, kind itemKind) *Item {
	items := &b.Items[l.shard]
	n := len(*items)
	if n < cap(*items) {
		*items = (*items)[:n+1]
	} else {
		*items = append(*items, Item{})
	}
	b.size++
	item := &(*items)[n]
	item.leg, item.kind = l.leg, kind
	return item
}
