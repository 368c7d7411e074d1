package track

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/signal"
)

const (
	// reorderWait is how long a packet waits for those that are missing before it.
	reorderWait = 250 * time.Millisecond
	// detectWait is how long it waits for enough others to show its format.
	detectWait = 2 * time.Second
	maxQueue   = 512
	maxSpare   = 1 << 12
)

type arrivalKind uint8

const (
	pduArrival arrivalKind = iota
	rtcpArrival
	signalArrival
)

// arrival is a PDU, an RTCP packet or a change in signalling, on its way to the rules.
type arrival struct {
	media.PDU
	stream *Stream
	index  int64 // the sequence number, extended and made to count on through restarts
	kind   arrivalKind
	from   media.Side
	// unnumbered marks a packet that takes no place in the numbering.
	unnumbered bool
	// outrun marks one from well before the stream's first, as a tap that lags holds. It is too late even while the first is held.
	outrun    bool
	released  bool
	signalled *signal.Media
	buffer    []byte
}

// hasPayload tells a packet from a keep-alive.
func (a *arrival) hasPayload() bool { return a.Size > 0 || a.Flaws&media.Hidden != 0 }

// readable reports whether the packet's payload has a known start and end.
func (a *arrival) readable() bool {
	return a.Size > 0 && a.Flaws&(media.HeaderOverrun|media.BadPadding) == 0
}

// isKeepAlive reports whether the packet is a sound header and nothing more.
func (a *arrival) isKeepAlive() bool {
	return a.Size == 0 && a.Flaws&(media.Hidden|media.HeaderOverrun) == 0
}

// submit judges the arrival at once if nothing stands in its way, and holds a copy otherwise.
func (l *Leg) submit(a *arrival) {
	if len(l.queue) == 0 && (a.kind != pduArrival || !a.stream.numbering.waits(a)) && l.dispatch(a) {
		return
	}
	h := l.shard
	var held *arrival
	if n := len(h.spare); n > 0 {
		held, h.spare = h.spare[n-1], h.spare[:n-1]
	} else {
		held = new(arrival)
	}
	buffer := append(held.buffer[:0], a.Data...)
	*held = *a
	held.buffer, held.Data = buffer, buffer
	at := len(l.queue)
	if a.Reordered && !a.stream.numbering.passed(a) {
		if i := slices.IndexFunc(l.queue, func(b *arrival) bool { return b.stream == a.stream && !b.unnumbered && b.index > a.index }); i >= 0 {
			at = i
		}
	}
	l.queue = slices.Insert(l.queue, at, held)
	now := l.last // a packet's own time may have been put on another tap's clock
	if a.kind == signalArrival {
		now = a.At
	}
	l.drain(now, false)
}

// drain judges the packets at the front of the queue that need not wait, or all of them.
func (l *Leg) drain(now time.Duration, all bool) {
	done := 0
	for done < len(l.queue) {
		a := l.queue[done]
		force := all || len(l.queue)-done >= maxQueue
		if s := a.stream; s != nil {
			if !force && now-a.At < reorderWait && s.numbering.waits(a) {
				break
			}
			if use := s.formats.useOf(a); !use.decided && !s.formats.detect(use, l.queue[done:], force || now-a.At >= detectWait) {
				break
			}
		}
		if l.dispatch(a) {
			done++
			a.stream, a.signalled = nil, nil
			if len(l.shard.spare) < maxSpare {
				l.shard.spare = append(l.shard.spare, a)
			}
		}
	}
	l.queue = slices.Delete(l.queue, 0, done)
}

// dispatch returns false for a packet whose format has to be found first.
func (l *Leg) dispatch(a *arrival) bool {
	switch a.kind {
	case rtcpArrival:
		l.readRTCP(a)
	case signalArrival:
		l.applySignal(a)
	default:
		return a.stream.deliver(a)
	}
	return true
}
