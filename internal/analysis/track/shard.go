// Package track turns the packets of a leg into streams: it puts them in order, finds their
// format and what binds them, counts them, and has package protocol state their facts.
package track

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/input/decrypt"
	"uplens/internal/sys/cache"
	"uplens/layers"
)

// Settings is what all the shards share. It changes only while none is at work.
type Settings struct {
	Analysis options.Analysis
	// Idle is how long a stream may be silent before it ends.
	Idle time.Duration
	// Excerpt is that of the capture's summary.
	Excerpt     bool
	ClockFaults media.ClockFaults
	// NewObserver is asked for the observer of each new stream.
	NewObserver func() media.Observer
	NewTap      func(firstFrame uint64) Tap
}

// News is what the legs of a shard have for their owner, in no particular order.
type News struct {
	Begun, Ended []*Stream
	Gaps         []Gap
	Dropouts     []Dropout
	HopLosses    []HopLoss
	Offers       []Offer
	// Refused counts the packets of streams beyond the limit of a leg.
	Refused uint64
}

// Offer is an end's announcement of the port where it takes multiplexed datagrams.
type Offer struct {
	media.Place
	Leg  *Leg
	From media.Side
	Port uint16
}

// Shard is a set of legs, and the buffers that they share. It is for one goroutine at a time.
type Shard struct {
	News
	settings *Settings
	awake    []*Leg

	arrival  arrival
	event    media.Event
	payload  dissect.Payload
	block    dissect.Payload
	headers  bearer.Reader
	rtcp     layers.RTCP
	tapped   Packet
	detector dissect.Detector
	samples  []dissect.Sample
	spare    []*arrival
	warmth   cache.Warmth
	// The buffers of decryption.
	decrypted  bearer.Input
	bareHeader [bearer.RTPHeaderLen]byte
	keys       []decrypt.SRTPKey
}

// NewShard returns a shard without legs.
func NewShard(settings *Settings) *Shard { return &Shard{settings: settings} }

// sleepAfter outlasts every verdict that only waits for time to pass.
const sleepAfter = 8 * time.Second

// Tick lets time pass on the legs that have had packets lately.
func (h *Shard) Tick(now time.Duration) {
	h.awake = slices.DeleteFunc(h.awake, func(l *Leg) bool {
		l.tick(now)
		l.awake = now-l.last < sleepAfter+2*l.taps.Longest() && !l.closed
		if !l.awake {
			l.sleep()
		}
		return !l.awake
	})
}

// AppendAwake appends the streams of the legs that have had packets lately.
func (h *Shard) AppendAwake(streams []*Stream) []*Stream {
	for _, l := range h.awake {
		streams = append(append(streams, l.sides[0].streams...), l.sides[1].streams...)
	}
	return streams
}
