package path

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/vantage"
)

const (
	// minOutage is the shortest run of dropped frames that is heard as silence, and not concealed.
	minOutage = 500 * time.Millisecond
	// minStop is how long frames must go on entering, with none leaving, before that is no call's end or start.
	// maxTeardown takes its place where both directions stop and no signalling says that the call goes on.
	minStop     = 2 * time.Second
	maxTeardown = 5 * time.Second
	// minSpeech is how many frames of a stop must be speech that changes. A gateway may suppress silence.
	minSpeech = 25
)

// Terms is what signalling says of a stream's call.
type Terms interface {
	// TwoWay returns since when, and until when, an endpoint has been in an answered call that is not on hold.
	TwoWay(end netip.AddrPort) (agreed vantage.Span, ok bool)
}

// watchTerms keeps the latest time in which both legs had agreed on media. Without signalling that is all of it.
func (p *pair) watchTerms(now time.Duration) {
	due := vantage.Span{To: now}
	for _, side := range [...]struct {
		terms Terms
		end   netip.AddrPort
	}{{p.in.Terms, p.in.facts.Dst()}, {p.out.Terms, p.out.facts.Src()}} {
		if side.terms == nil {
			continue
		}
		agreed, ok := side.terms.TwoWay(side.end)
		if !ok {
			return
		}
		due = vantage.Span{From: max(due.From, agreed.From), To: min(due.To, agreed.To)}
	}
	p.due = due
}

func between(records []record, from, to time.Duration) []record {
	for len(records) > 0 && records[0].at < from {
		records = records[1:]
	}
	for len(records) > 0 && records[len(records)-1].at > to {
		records = records[:len(records)-1]
	}
	return records
}

func span(records []record) time.Duration {
	if len(records) == 0 {
		return 0
	}
	return records[len(records)-1].at - records[0].at
}

func talks(records []record) bool {
	changes := 0
	for i := 1; i < len(records); i++ {
		if r := &records[i]; r.kind != dissect.SID && hasBits(*r) && !r.twin(records[i-1]) {
			changes++
		}
	}
	return changes >= minSpeech
}

// compareOutage takes the frames between two that left, if nothing left in their place for long. It reports whether it did.
func (p *pair) compareOutage(ins, outs []record) bool {
	if span(ins)+media.FrameTime < minOutage || slices.ContainsFunc(outs, hasBits) || !talks(ins) {
		return false
	}
	ins = between(ins, p.due.From, p.due.To)
	if !p.replaced(ins) {
		p.dropAll(ins, media.Interrupted)
	}
	return true
}

// replaced reports whether, while these frames entered, the gateway sent on the same leg under another SSRC.
func (p *pair) replaced(ins []record) bool {
	return len(ins) > 0 && p.succeeded >= ins[0].at
}

// compareStop takes frames after which none has left. It reports whether the gateway has stopped for longer than a call takes to end.
func (f *Finder) compareStop(p *pair, ins []record) bool {
	movedOn := p.in.left > p.left || f.successor(p.out) != nil || f.sendsElsewhere(p.out.facts.Leg, p.out.facts.Side)
	if !p.anchored || movedOn || slices.ContainsFunc(p.outs, hasBits) {
		return false
	}
	ins = between(ins, p.due.From, p.due.To)
	limit := minStop
	if back := f.wayBack(p.in); back != nil && p.in.Terms == nil && back.sent-p.out.sent < minOutage {
		limit = maxTeardown
	}
	if !p.stopped && (span(ins) < limit || !talks(ins)) {
		return false
	}
	// The listener is there for as long as it sends. If it stopped too, it hung up, or the capture lost that leg.
	proven := ins
	if back := f.wayBack(p.out); back != nil {
		proven = between(ins, 0, back.sent+minOutage)
	} else if p.heardBack {
		proven = nil
	}
	hidden := p.out.holed > p.left+p.delay+slack
	if hidden || !p.stopped && span(proven) < limit {
		for i := range ins {
			p.compareUnseen(&ins[i], "the outgoing leg fell silent both ways, or its packets cannot be read")
		}
		return true
	}
	p.stopped = true
	p.dropAll(proven, media.Stopped)
	return true
}

// sendsElsewhere reports whether one end of a leg also sends on another, as after a handover.
func (f *Finder) sendsElsewhere(leg *media.Leg, from media.Side) bool {
	here := 0
	for _, s := range f.legs[leg] {
		if s.facts.Side == from {
			here++
		}
	}
	return f.senders[leg.Ends[from&1]] > here
}

// dropAll raises a run of dropped frames. Each costs the time until the next.
func (p *pair) dropAll(ins []record, outage media.Outage) {
	for i := range ins {
		length := media.FrameTime
		if i+1 < len(ins) {
			length = min(max(ins[i+1].at-ins[i].at, 1), minOutage)
		}
		if in := &ins[i]; in.owed() {
			p.drop(in, outage, length)
		}
	}
}

// compareWayBack looks at the other direction of a pair that has ended, for speech that entered and was never passed on.
// Before the end that proves nothing: a gateway connects the way back first, and the way forth at the answer.
func (f *Finder) compareWayBack(p *pair) {
	in, leg, side := f.wayBack(p.out), p.in.facts.Leg, p.in.facts.Side.Other()
	if in == nil || p.in.carrier != nil || in.left > 0 || in.entered < minSpeech || p.spokeBack || f.wayBack(p.in) != nil || f.sendsElsewhere(leg, side) {
		return
	}
	from, to := max(p.due.From, in.opening.At, p.in.born), min(p.due.To, in.sent, p.in.sent)
	if in.held || to-from < minStop {
		return
	}
	in.left = in.sent
	e := p.in.facts.At(in.opening)
	e.At, e.Length = from, to-from
	e.Relay = media.Relay{InStream: in.ID, InFrame: in.opening.Frame, Outage: media.NeverForwarded}
	if p.in.HearsUncaptured {
		e.Unknown = "the listener's RTCP reports on media that the capture lacks"
	}
	e.Raise(media.Dropped)
}

// compareStart takes the frames that entered before the first that was found again, which opens ins and outs.
func (p *pair) compareStart(ins, outs []record) {
	in, out := p.in, p.out
	if !p.opensInput {
		return
	}
	p.opensInput = false
	if out.opening.At-in.opening.At >= minStop {
		p.result.Unseen += uint64(max(in.entered-count(ins, hasBits)-(out.entered-count(outs, hasBits)), 0))
	}
	iu := out.facts.Leg.Iu
	if iu != nil && in.opening.At < iu.Initialised.At && iu.Initialised.At <= out.opening.At && out.opening.At-in.opening.At > p.delay+slack {
		e := out.facts.At(in.opening)
		e.Length = iu.Initialised.At - in.opening.At
		e.Relay = media.Relay{InStream: in.ID, InFrame: in.opening.Frame, Outage: media.Uninitialised}
		e.Raise(media.Dropped)
	}
}
