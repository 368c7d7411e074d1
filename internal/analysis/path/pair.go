package path

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

const (
	// horizon outlasts the time for which a stream may hold its packets back.
	horizon = 2500 * time.Millisecond
	// slack is how far from the usual transit a frame may leave, and still be taken for the same.
	slack = 10 * time.Millisecond
	// maxStretch is the longest run without a common frame that is waited out.
	maxStretch = 1000
)

// pair aligns the frames that enter a gateway with those that leave. It marks the frames that
// it finds again, and then judges each stretch between two marks.
type pair struct {
	in, out   *Stream
	ins, outs []record
	// searched is how many of outs have been looked for; hint is the place in ins after the last find.
	searched, hint int
	delay          time.Duration
	// anchored is set once a common frame is behind: what came before the first proves nothing.
	anchored bool
	// The classes of frame that were forwarded, and those that were dropped, a bit each.
	forwards, drops uint32
	delays          struct {
		sum, max time.Duration
		count    int64
	}
	// first is the input with which it began, and changed when the last new SSRC took that one's place.
	first   *Stream
	changed time.Duration
	// left is when the last frame entered that was found again; succeeded, when another SSRC last sent in the output's place.
	left, succeeded time.Duration
	// due is when signalling last had the gateway pass frames on.
	due vantage.Span
	// opensInput is set, until the first common frame, if no other pair has carried the input.
	opensInput bool
	// heardBack and spokeBack are set once the other direction has entered the gateway, and has left it.
	heardBack, spokeBack  bool
	stopped               bool // the gateway was found to have stopped, and has sent nothing since
	nextRequest, nextLift time.Duration
	result                report.Gateway
}

// take copies the frames that both streams have had since the last tick.
func (p *pair) take() {
	oldIns, oldOuts := len(p.ins), len(p.outs)
	p.ins, p.outs = append(p.ins, unbroken(p.in.records[p.in.read:])...), append(p.outs, unbroken(p.out.records[p.out.read:])...)
	if p.in.held || p.out.held {
		for i := oldIns; i < len(p.ins); i++ {
			p.ins[i].flags |= excused
		}
		if oldOuts < len(p.outs) {
			p.outs[oldOuts].flags |= afterHole
		}
	}
}

func (p *pair) compare(now time.Duration) {
	// A frame that is found at once needs no wait. Any other waits until its input can no longer be held back.
	for ; p.searched < len(p.outs); p.searched++ {
		if o := &p.outs[p.searched]; !p.follows(o) {
			if now-o.at <= horizon {
				break
			}
			p.search(o)
		}
	}
	p.settle(now)
	p.compareRequests(now)
}

func count(records []record, is func(record) bool) (n int) {
	for _, r := range records {
		if is(r) {
			n++
		}
	}
	return n
}

// settle judges the stretches that no later frame can change.
func (p *pair) settle(now time.Duration) {
	ins, outs := p.ins, p.outs[:p.searched]
	for {
		i, o := unmatched(ins), unmatched(outs)
		if i == len(ins) || o == len(outs) {
			break
		}
		if i+o > 0 {
			// A frame may yet leave out of turn.
			if now-ins[i].at <= horizon+maxCallTransit && slices.ContainsFunc(ins[:i], hasBits) {
				break
			}
			if p.anchored {
				p.compareStretch(ins[:i+1], outs[:o+1])
			}
		}
		p.anchored = true
		p.compareStart(ins[i:], p.outs[p.searched-len(outs)+o:])
		ins, outs = ins[i+1:], outs[o+1:]
	}
	p.discard(len(p.ins)-len(ins), p.searched-len(outs))
}

// shed bounds the frames of a pair that has long had none in common.
func (f *Finder) shed(p *pair) {
	if len(p.ins) <= maxStretch && p.searched <= maxStretch {
		return
	}
	i, o := unmatched(p.ins), unmatched(p.outs[:p.searched])
	resumes := o <= maxStretch && !slices.ContainsFunc(p.outs[:o], hasBits) && slices.ContainsFunc(p.outs[o:], hasBits)
	common := i < len(p.ins) && o < p.searched
	if common || resumes || i <= maxStretch && o <= maxStretch {
		return
	}
	f.compareStop(p, p.ins[:i/2])
	p.anchored = p.anchored && !slices.ContainsFunc(p.outs[:o], hasBits)
	p.discard(i/2, o/2)
}

func (p *pair) discard(doneIn, doneOut int) {
	p.ins, p.hint = slices.Delete(p.ins, 0, doneIn), max(p.hint-doneIn, 0)
	p.outs, p.searched = slices.Delete(p.outs, 0, doneOut), p.searched-doneOut
}

func hasBits(r record) bool { return r.kind != dissect.NoData }

// unmatched counts the records before the first that was found again.
func unmatched(records []record) int {
	for i := range records {
		if records[i].flags&matched != 0 {
			return i
		}
	}
	return len(records)
}

// finish judges what is left of a pair, and frees its streams for others.
func (f *Finder) finish(p *pair) {
	p.compare(max(p.in.sent, p.out.sent) + time.Hour)
	if !f.compareStop(p, p.ins) {
		p.compareTail()
	}
	f.compareWayBack(p)
	p.ins, p.outs, p.out.source = nil, nil, nil
	p.in.sinks--
	f.retired = append(f.retired, p)
}

func (p *pair) report() *report.Gateway {
	g := p.result
	g.In, g.Out = p.first.ID, p.out.ID
	g.Frames = g.Forwarded + g.Altered + g.Dropped + g.Unseen
	g.Delay = report.MeanMax{Mean: report.Millis(p.delays.sum / time.Duration(max(p.delays.count, 1))), Max: report.Millis(p.delays.max)}
	return &g
}
