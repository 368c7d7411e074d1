package signal

import (
	"slices"

	"uplens/internal/analysis/signal/text"
	"uplens/internal/input/unwrap"
)

const (
	tcpSYN        = 0x02
	longestUnsure = 24 // of the start of a SIP message: a method, a space and a scheme
)

// tcpReassembler makes messages of segments.
type tcpReassembler struct {
	*journal
	read         messageReader
	flows        *table[flowKey, *flow]
	flowsByPorts [1 << 16]uint32
	held         int // octets in flows
}

func newTCP(j *journal, read messageReader) *tcpReassembler {
	t := &tcpReassembler{journal: j, read: read}
	t.flows = newTable(j, maxFlows, t.dropFlow)
	return t
}

// flow is one direction of a TCP connection that carries signalling. A message is read as soon
// as all of it is there, whatever is missing before it: a segment that the capture lost never
// comes, and the call cannot wait for it.
type flow struct {
	content  content
	runs     []*run // oldest first
	proven   bool   // a whole message was found
	expected bool   // its content is known from elsewhere
}

// run is a stretch of the stream without a gap. What lies before next is done with.
type run struct {
	from, next uint32
	data       []byte // from next on
	framed     bool   // a message starts at next; else it is one segment, and waits for a run to reach it
	skipping   bool   // it is within octets that are no message, and have been counted
}

func (r *run) end() uint32 { return r.next + uint32(len(r.data)) }

// covers reports whether seq is in the run or directly after it.
func (r *run) covers(seq uint32) bool { return seq-r.from <= r.end()-r.from }

func (f *flow) size() (size int) {
	for _, r := range f.runs {
		size += cap(r.data)
	}
	return size
}

// portSlot indexes the counts of flows that spare other segments the look-up. It is the same both ways.
func portSlot(src, dst uint16) uint16 { return min(src, dst)*251 ^ max(src, dst) }

// ignores tells most other traffic without a look-up.
func (t *tcpReassembler) ignores(d *unwrap.Datagram) bool {
	return t.flowsByPorts[portSlot(d.Src.Port(), d.Dst.Port())] == 0 && !onSIPPort(d.Src, d.Dst) && streamContent(d.Payload) == foreign
}

// newFlow returns nil unless the segment starts with a message, or the other direction or the
// port says what it is a part of: the first segment to arrive may not be the first that was sent.
func (t *tcpReassembler) newFlow(d *unwrap.Datagram) *flow {
	found, back := streamContent(d.Payload), t.flows.get(flowKey{d.Dst, d.Src})
	switch {
	case found != foreign:
		return &flow{content: found}
	case len(d.Payload) == 0:
	case back != nil && back.proven:
		return &flow{content: back.content, expected: true}
	case onSIPPort(d.Src, d.Dst):
		return &flow{content: contentSIP, expected: true}
	}
	return nil
}

func (t *tcpReassembler) take(d *unwrap.Datagram) (signalling bool) {
	key := flowKey{d.Src, d.Dst}
	seq := d.TCPSeq
	if d.TCPFlags&tcpSYN != 0 {
		seq++
	}
	f := t.flows.get(key)
	if f != nil && d.TCPFlags&tcpSYN != 0 && !slices.ContainsFunc(f.runs, func(r *run) bool { return r.from == seq }) {
		t.flows.remove(key)
		f = nil
	}
	if f == nil {
		f = t.newFlow(d)
		if f == nil {
			return false
		}
		t.flowsByPorts[portSlot(key.src.Port(), key.dst.Port())]++
	}
	t.flows.put(key, f, brief)
	t.held -= f.size()
	t.segment(f, seq, d.Payload)
	for len(f.runs) > maxPieces || f.size() > maxFlowHeld {
		if f.proven && len(f.runs[0].data) > 0 {
			t.counters.Shed++
		}
		f.runs = slices.Delete(f.runs, 0, 1)
	}
	t.held += f.size()
	if !f.proven && !f.expected && !slices.ContainsFunc(f.runs, func(r *run) bool { return r.framed && len(r.data) > 0 }) {
		t.flows.remove(key) // it only looked like signalling
		return false
	}
	return true
}

func (t *tcpReassembler) dropFlow(key flowKey, f *flow) {
	t.flowsByPorts[portSlot(key.src.Port(), key.dst.Port())]--
	t.held -= f.size()
	if f.proven && slices.ContainsFunc(f.runs, func(r *run) bool { return len(skipKeepAlive(r.data)) > 0 }) {
		t.counters.Damaged++
	}
}

// segment places the octets of a segment.
func (t *tcpReassembler) segment(f *flow, seq uint32, p []byte) {
	reaches := func(r *run) bool { return r.framed && r.covers(seq) }
	for len(p) > 0 {
		var r *run
		if i := slices.IndexFunc(f.runs, reaches); i >= 0 {
			r = f.runs[i]
			known := min(int(r.end()-seq), len(p))
			seq, p = seq+uint32(known), p[known:]
		} else {
			start := f.findStart(p)
			if start > 0 && !slices.ContainsFunc(f.runs, func(r *run) bool { return r.from == seq && len(r.data) >= start }) {
				f.runs = append(f.runs, &run{from: seq, next: seq, data: slices.Clone(p[:start])})
			}
			seq, p = seq+uint32(start), p[start:]
			if len(p) == 0 || slices.ContainsFunc(f.runs, reaches) {
				continue
			}
			r = &run{from: seq, next: seq, framed: true}
			f.runs = append(f.runs, r)
		}
		n := f.room(r, len(p))
		if !f.confirm(r, p[:n]) {
			continue
		}
		t.extend(f, r, p[:n])
		t.absorb(f, r)
		seq, p = seq+uint32(n), p[n:]
	}
}

// confirm checks a run that was too short to be sure of against the octets that follow it.
func (f *flow) confirm(r *run, p []byte) bool {
	if r.next == r.from && f.content == contentSIP && text.MayBeSIP(r.data) {
		r.framed = streamContent(slices.Concat(r.data, p[:min(len(p), longestUnsure)])) == contentSIP
	}
	return r.framed
}

// room returns how many of n octets fit after a run, before the next framed one.
func (f *flow) room(r *run, n int) int {
	for _, o := range f.runs {
		if gap := o.from - r.end(); o != r && o.framed && gap < uint32(n) {
			n = int(gap)
		}
	}
	return n
}

// absorb joins to a run those that it has reached.
func (t *tcpReassembler) absorb(f *flow, r *run) {
	for {
		i := slices.IndexFunc(f.runs, func(o *run) bool { return o != r && r.covers(o.from) })
		if i < 0 {
			return
		}
		o := f.runs[i]
		ahead := int(int32(o.end() - r.end()))
		rest := o.data[len(o.data)-min(max(ahead, 0), len(o.data)):]
		if !f.confirm(r, rest) {
			return
		}
		f.runs = slices.Delete(f.runs, i, i+1)
		switch {
		case ahead < 0:
		case o.framed && o.next != o.from && int32(o.next-r.end()) >= 0:
			r.next, r.data = o.next, o.data
		default:
			t.extend(f, r, rest[:f.room(r, len(rest))])
		}
	}
}

// extend appends to a run, and reads the messages that this completes.
func (t *tcpReassembler) extend(f *flow, r *run, p []byte) {
	buffered := len(r.data) > 0
	if buffered {
		p = append(r.data, p...)
	}
	before := r.next
	for len(p) > 0 {
		size, message := f.measure(p)
		if message && size > maxMessage {
			t.counters.Shed++
			size, r.skipping = f.junk(p), true // the length may be false, so look for the next start
		} else if size == 0 || size > len(p) {
			break
		} else if message {
			f.proven, r.skipping = true, false
			t.read(f.content, p[:size], false)
		} else if f.proven && !r.skipping && len(skipKeepAlive(p[:size])) > 0 {
			t.counters.Damaged++
			r.skipping = true
		}
		r.next, p = r.next+uint32(size), p[size:]
	}
	r.data = p
	if !buffered || r.next != before {
		r.data = append([]byte(nil), p...)
	}
	if r.next-r.from > 1<<30 {
		r.from = r.next - 1<<29 // sequence numbers wrap
	}
}
