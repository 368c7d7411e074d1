package synth

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"time"

	"github.com/google/gopacket"

	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
)

// maxDatagram keeps a multiplexed datagram within an Ethernet frame.
const maxDatagram = 1400

// Merge streams calls as one capture. They must come in the order of their first packets.
// Each is asked for just before it starts and dropped when it ends, so memory follows the calls
// in progress: about 20 octets a packet, plus its UDP payload.
func Merge(calls iter.Seq[*Capture]) capture.Source { return newSource(iter.Pull(calls)) }

// record is a UDP payload or a multiplexed entry, which ends at end in its call's octets.
type record struct {
	time  time.Duration
	end   uint32
	flow  uint16
	muxed bool
	sctp  bool
}

// call is a Capture that has been written out.
type call struct {
	order, snap, next int
	records           []record
	flows             []wrap.Flow
	octets            []byte
	due               time.Duration // the time of records[next]
}

func render(c *Capture, order int, b gopacket.SerializeBuffer) *call {
	kept, flows := c.kept(), map[wrap.Flow]uint16{}
	k := &call{order: order, snap: c.Snap, records: make([]record, len(kept))}
	for i, p := range kept {
		flow := p.Flow
		if p.Mux != nil {
			flow = p.Mux.Flow
		}
		at, known := flows[flow]
		if !known {
			at, k.flows = uint16(len(k.flows)), append(k.flows, flow)
			flows[flow] = at
		}
		k.octets = append(k.octets, p.write(b)...)
		k.records[i] = record{p.Time, uint32(len(k.octets)), at, p.Mux != nil, p.SCTP}
	}
	return k
}

// byDue is a heap of the calls in progress.
type byDue []*call

func (h byDue) Len() int { return len(h) }
func (h byDue) Less(i, j int) bool {
	return h[i].due < h[j].due || h[i].due == h[j].due && h[i].order < h[j].order
}
func (h byDue) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *byDue) Push(k any)   { *h = append(*h, k.(*call)) }
func (h *byDue) Pop() any {
	last := len(*h) - 1
	k := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return k
}

type datagram struct {
	flow    wrap.Flow
	snap    int
	payload []byte
	sctp    bool
}

type source struct {
	pull    func() (*Capture, bool)
	stop    func()
	buffer  gopacket.SerializeBuffer
	pulled  int
	waiting *call // the next to start
	active  byDue

	// The datagrams of one instant, those of them already read, and the open multiplexed ones.
	now       time.Duration
	datagrams []datagram
	read      int
	open      map[wrap.Flow]int

	number uint64
	frame  []byte
	placed func(record int, number uint64)

	clockFaults []func(at, stamped time.Duration) time.Duration
}

func newSource(pull func() (*Capture, bool), stop func()) *source {
	s := &source{pull: pull, stop: stop, buffer: gopacket.NewSerializeBuffer(), open: map[wrap.Flow]int{}}
	s.pullCall()
	return s
}

func (s *source) pullCall() {
	for s.waiting = nil; s.waiting == nil; s.pulled++ {
		c, ok := s.pull()
		if !ok {
			return
		}
		if k := render(c, s.pulled, s.buffer); len(k.records) > 0 {
			k.due, s.waiting = k.records[0].time, k
		}
	}
}

// gather collects the datagrams of the next instant.
func (s *source) gather() {
	for s.waiting != nil && (len(s.active) == 0 || s.waiting.due <= s.active[0].due) {
		heap.Push(&s.active, s.waiting)
		s.pullCall()
	}
	s.datagrams, s.read = s.datagrams[:0], 0
	clear(s.open)
	for len(s.active) > 0 && (len(s.datagrams) == 0 || s.active[0].due == s.now) {
		k := s.active[0]
		s.now = k.due
		s.place(k)
		if k.next++; k.next == len(k.records) {
			heap.Pop(&s.active)
		} else {
			k.due = k.records[k.next].time
			heap.Fix(&s.active, 0)
		}
	}
}

// place puts a call's next record into a datagram.
func (s *source) place(k *call) {
	r, start := k.records[k.next], uint32(0)
	if k.next > 0 {
		start = k.records[k.next-1].end
	}
	flow, octets := k.flows[r.flow], k.octets[start:r.end:r.end]
	at, shared := 0, false
	if r.muxed {
		at, shared = s.open[flow]
	}
	if shared && len(s.datagrams[at].payload)+len(octets) <= maxDatagram {
		s.datagrams[at].payload = append(s.datagrams[at].payload, octets...)
	} else if at, s.datagrams = len(s.datagrams), append(s.datagrams, datagram{flow, k.snap, octets, r.sctp}); r.muxed {
		s.open[flow] = at
	}
	if s.placed != nil {
		s.placed(k.next, s.number+uint64(at)+1)
	}
}

func (s *source) Next(p *capture.Packet) error {
	if s.read == len(s.datagrams) {
		if s.gather(); len(s.datagrams) == 0 {
			return io.EOF
		}
	}
	d := &s.datagrams[s.read]
	s.read, s.number = s.read+1, s.number+1
	if d.sctp {
		s.frame = wrap.AppendSCTP(s.frame[:0], d.flow, 1, d.payload)
	} else {
		s.frame = wrap.AppendUDP(s.frame[:0], d.flow, d.payload)
	}
	stamped := s.now
	for _, fault := range s.clockFaults {
		stamped = fault(s.now, stamped)
	}
	*p = capture.Packet{
		Number: s.number, Time: capture.Time(Epoch.UnixNano() + int64(stamped)), Link: capture.LinkEthernet,
		Data: s.frame[:min(len(s.frame), cmp.Or(d.snap, capture.MaxPacket))], Length: len(s.frame),
	}
	return nil
}

func (s *source) Ready() bool { return true }

func (s *source) Summary() capture.Summary { return capture.Summary{Container: "generated"} }

func (s *source) Close() error {
	s.stop()
	return nil
}

// WritePcap writes the Ethernet frames of a source as a pcap file, and closes the source.
func WritePcap(dst io.Writer, src capture.Source) error {
	defer src.Close()
	w := bufio.NewWriterSize(dst, 1<<16)
	put := func(data []byte, words ...uint32) error {
		b := w.AvailableBuffer()
		for _, word := range words {
			b = binary.LittleEndian.AppendUint32(b, word)
		}
		_, err := w.Write(append(b, data...))
		return err
	}
	const magic, version = 0xa1b2c3d4, 4<<16 | 2
	err := put(nil, magic, version, 0, 0, capture.MaxPacket, uint32(capture.LinkEthernet))
	for p := new(capture.Packet); err == nil; {
		if err = src.Next(p); err == nil {
			err = put(p.Data, uint32(p.Time/1e9), uint32(p.Time%1e9/1e3), uint32(len(p.Data)), uint32(p.Length))
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	return w.Flush()
}
