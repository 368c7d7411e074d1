package synth

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
)

// Epoch is the capture time of a packet whose Time is 0.
var Epoch = time.Date(2025, time.March, 3, 9, 0, 0, 0, time.UTC)

// Capture is packets that can be edited until they are read. They are read in the order of their Time.
type Capture struct {
	Packets Packets // all of them; append to add one

	// These select from Packets: the RTP streams by their ends, in the order sent, and the rest.
	// BC and CB are the second leg of a Gateway.
	AB, BA, BC, CB   Packets
	RTCP, Signalling Packets

	Snap int // the octets kept of each Ethernet frame; 0 for all

	clockFaults []func(at, stamped time.Duration) time.Duration
}

// Join returns one capture with the Packets of all, which it shares with them.
func Join(captures ...*Capture) *Capture {
	all := new(Capture)
	for _, c := range captures {
		all.Packets = append(all.Packets, c.Packets...)
	}
	return all
}

// Repeat adds a copy of a packet some time after it, and returns the copy.
// The two share all layers but RTP.
func (c *Capture) Repeat(p *Packet, after time.Duration) *Packet {
	again := *p
	if again.Time += after; p.RTP != nil {
		again.RTP = new(*p.RTP)
	}
	c.Packets = append(c.Packets, &again)
	return &again
}

// EditSDP replaces text in the body of every message. It panics if none holds the text.
func (c *Capture) EditSDP(old, replacement string) {
	holders := c.Packets.Where(func(p *Packet) bool { return p.Message != nil && strings.Contains(p.Message.Body, old) })
	if len(holders) == 0 {
		panic("synth: no SDP holds " + old)
	}
	for _, p := range holders {
		p.Message.Body = strings.ReplaceAll(p.Message.Body, old, replacement)
	}
}

// Network is what befalls datagrams between a sender and the capture file. Shares run from 0 to 1.
// Signalling is neither lost nor reordered.
type Network struct {
	Seed      uint64
	Loss      float64       // the share that is lost
	Reorder   float64       // the share that is held back by 25 to 65 ms
	Copies    float64       // the share that is recorded twice, as by a mirror port
	Jitter    time.Duration // the longest delay that is added without changing the order
	LateStart time.Duration // the capture begins at this Time
}

// Impair puts the capture through a network. The entries of a multiplexed datagram share its fate.
func (c *Capture) Impair(n Network) {
	type fate struct {
		time         time.Duration
		lost, copied bool
	}
	type muxed struct {
		time time.Duration
		flow wrap.Flow
	}
	r, fates, last := rand.New(rand.NewPCG(n.Seed, 0)), map[muxed]fate{}, time.Duration(0)
	upTo := func(d time.Duration) time.Duration {
		return time.Duration(r.Int64N(int64(d) + 1)).Truncate(time.Microsecond)
	}
	draw := func(p *Packet) fate {
		f := fate{time: p.Time, lost: r.Float64() < n.Loss && p.Message == nil, copied: r.Float64() < n.Copies}
		if n.Jitter > 0 {
			last = max(last+time.Microsecond, p.Time+upTo(n.Jitter))
			f.time = last
		}
		if r.Float64() < n.Reorder && p.Message == nil {
			f.time += 25*time.Millisecond + upTo(40*time.Millisecond)
		}
		return f
	}
	for _, p := range c.kept() {
		f := draw(p)
		if p.Mux != nil {
			key := muxed{p.Time, p.Mux.Flow}
			if shared, ok := fates[key]; ok {
				f = shared
			}
			fates[key] = f
		}
		if p.Time, p.Lost = f.time, f.lost || f.time < n.LateStart; f.copied && !p.Lost {
			c.Repeat(p, 50*time.Microsecond)
		}
	}
}

// kept returns the packets that are not lost, in order.
func (c *Capture) kept() Packets {
	kept := c.Packets.Where(func(p *Packet) bool { return !p.Lost })
	slices.SortStableFunc(kept, byTime)
	return kept
}

// Source returns the capture as it stands now.
func (c *Capture) Source() capture.Source { return c.source() }

func (c *Capture) source() *source {
	pending := c
	s := newSource(func() (*Capture, bool) {
		next := pending
		pending = nil
		return next, next != nil
	}, func() {})
	s.clockFaults = c.clockFaults
	return s
}

// Pcap returns the capture as the contents of a pcap file.
func (c *Capture) Pcap() []byte {
	var file bytes.Buffer
	must(WritePcap(&file, c.Source()))
	return file.Bytes()
}

// Number returns the number of the frame that holds a packet, from 1; 0 if it is not in the capture.
func (c *Capture) Number(p *Packet) uint64 { return c.Numbers(p)[0] }

// Numbers is Number for several packets.
func (c *Capture) Numbers(packets ...*Packet) []uint64 {
	kept, numberOf := c.kept(), map[*Packet]uint64{}
	s := c.source()
	s.placed = func(record int, number uint64) { numberOf[kept[record]] = number }
	for s.gather(); len(s.datagrams) > 0; s.gather() {
		s.number += uint64(len(s.datagrams))
	}
	numbers := make([]uint64, len(packets))
	for i, p := range packets {
		numbers[i] = numberOf[p]
	}
	return numbers
}
