package vantage

import (
	"errors"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/input/capture"
)

const (
	// minSetback is the least step back that is looked into: in DTX, the wait for a SID hides most of one.
	minSetback = 5 * time.Millisecond
	// hearing is how long after a break the senders are heard: two SIDs of GSM.
	hearing = 1100 * time.Millisecond
	// At most so many packets and octets are read ahead.
	maxAhead, maxAheadOctets = 1 << 15, 16 << 20
	// longInquiry is how many packets an inquiry may hear in vain before the next has to start behind them.
	longInquiry = 256
)

// Lookahead is a source that checks the capture's clock against the senders' timestamps. Wherever the times leap or go
// back, it reads ahead until the senders have shown why. It takes a step out of the Clock, and gives the packets of a
// stall the times at which they were due, so that nothing downstream sees either.
type Lookahead struct {
	capture.Source
	clock *Clock
	sight func(*capture.Packet) []Sighting

	ahead  []early
	octets int
	// A pause of DTX is a break too, and must allocate nothing: room backs a short queue, and spare has buffers for it.
	room  [8]early
	spare [][]byte
	// heard is how many of the packets ahead may start no inquiry.
	heard int
	// stall is the one whose packets are being handed out, or nil.
	stall   *media.ClockFault
	inquiry inquiry
	read    capture.Packet
}

// early is what the source returned ahead of its turn.
type early struct {
	capture.Packet
	err error
}

// timed reports whether it is a packet, or an idle moment of an interface.
func (e *early) timed() bool { return e.err == nil || errors.Is(e.err, capture.ErrIdle) }

// NewLookahead returns src as seen through a clock, which must Read each packet before the next is asked for.
// Sight lists the PDUs of known flows in a packet.
func NewLookahead(src capture.Source, clock *Clock, sight func(*capture.Packet) []Sighting) *Lookahead {
	return &Lookahead{Source: src, clock: clock, sight: sight}
}

// Ready reports that Next has a packet at hand.
func (l *Lookahead) Ready() bool { return len(l.ahead) > 0 || l.Source.Ready() }

// Next fills p.
func (l *Lookahead) Next(p *capture.Packet) error {
	if len(l.ahead) == 0 {
		err := l.Source.Next(p)
		if l.stall == nil && !l.breaks(p) {
			return err
		}
		l.ahead = l.room[:0]
		l.keep(p, err)
	}
	if first := &l.ahead[0]; first.timed() && l.heard == 0 && l.breaks(&first.Packet) && !l.inBurst(&first.Packet) {
		l.inquire()
	}
	next := l.ahead[0]
	l.ahead[0] = early{}
	l.ahead, l.octets, l.heard = l.ahead[1:], l.octets-len(next.Data), max(l.heard-1, 0)
	*p = next.Packet
	if next.Data != nil && len(l.spare) < len(l.room) {
		l.spare = append(l.spare, next.Data) // not used again before the next call
	}
	if l.stall != nil && next.timed() {
		l.retime(p)
	}
	return next.err
}

func (l *Lookahead) at(p *capture.Packet) time.Duration { return time.Duration(p.Time - l.clock.Epoch) }

// breaks reports whether a packet's time does not simply follow the last.
func (l *Lookahead) breaks(p *capture.Packet) bool {
	step := l.at(p) - l.clock.Now
	return (step >= minFault || step <= -minSetback) && l.clock.Started
}

func (l *Lookahead) keep(p *capture.Packet, err error) {
	e := early{capture.Packet{Time: p.Time}, err}
	if err == nil {
		var buffer []byte
		if n := len(l.spare); n > 0 {
			buffer, l.spare = l.spare[n-1], l.spare[:n-1]
		}
		e.Packet = *p
		e.Data = append(buffer[:0], p.Data...)
	}
	l.ahead, l.octets = append(l.ahead, e), l.octets+len(e.Data)
}

// inquire looks into the break before the first packet ahead.
func (l *Lookahead) inquire() {
	q := &l.inquiry
	*q = inquiry{before: l.clock.Now, after: l.at(&l.ahead[0].Packet), witnesses: q.witnesses[:0]}
	heard, whole := l.hear(q)
	step, doubtful := q.step()
	if !whole && q.stalled(0) { // the burst goes on, and what lag is left is no step
		step, doubtful = 0, false
	}
	stalled := q.stalled(step)
	if step == 0 && !stalled {
		if heard > longInquiry {
			l.heard = heard
		}
		return
	}
	fault := media.ClockFault{Frame: l.ahead[0].Number, From: q.before, To: q.after - step, Step: step, Doubtful: doubtful}
	if stalled {
		fault.Stall = fault.To - fault.From
		l.stall = new(fault)
	}
	l.clock.Epoch += capture.Time(step)
	l.clock.Faults = append(l.clock.Faults, fault)
}

// hear reads ahead for an inquiry. It returns how many packets that took, and false if there was no room for more.
func (l *Lookahead) hear(q *inquiry) (heard int, whole bool) {
	for ; !q.closed; heard++ {
		if heard == len(l.ahead) {
			if heard >= maxAhead || l.octets >= maxAheadOctets {
				return heard, false
			}
			err := l.Source.Next(&l.read)
			l.keep(&l.read, err)
		}
		e := &l.ahead[heard]
		at := l.at(&e.Packet)
		if setBack := at < q.after-maxDisorder; !e.timed() || setBack || at-q.after > hearing && at-q.before > hearing {
			break
		}
		for _, s := range l.sight(&e.Packet) {
			q.hear(s, at)
		}
	}
	return heard, true
}

// inBurst reports whether a packet is stamped so soon after a stall that it may have been held.
func (l *Lookahead) inBurst(p *capture.Packet) bool {
	if l.stall == nil {
		return false
	}
	since := l.at(p) - l.stall.To
	return since >= 0 && since < l.stall.Stall/(burstSpeed-1)
}

// retime gives a packet of a burst the time at which it was due, or else that of the packet before it.
func (l *Lookahead) retime(p *capture.Packet) {
	stamped, at := l.at(p), l.clock.Now
	if !l.inBurst(p) {
		l.stall = nil
		return
	}
	for _, s := range l.sight(p) {
		if s.Beat == s.Pace.beat { // a copy stays beside its original
			at = max(s.Pace.at, at-tolerance)
			break
		}
		if due, known := s.Pace.due(s.Beat); known && due <= stamped+tolerance {
			at = max(due, at-tolerance)
			break
		}
	}
	// The burst is over once packets are on time, or come at their own pace again.
	if at >= stamped-minSetback {
		l.stall = nil
		return
	}
	p.Time -= capture.Time(stamped - at)
}
