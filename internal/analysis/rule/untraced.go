package rule

import (
	"cmp"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

const (
	// A breach waits until its input has been judged: originWait after its packet, which outlasts the
	// verdict on a gap with its wait for RTCP, and at least leastWait, which outlasts the round of the checks on calls.
	originWait = 8 * time.Second
	leastWait  = 1250 * time.Millisecond
	// MarkLife is how long a breach can explain another. The last fewMarks stay longer, for the verdicts that come late.
	MarkLife = 2 * originWait
	fewMarks = 64
	// maxUntraced bounds the breaches that wait, and the marks, where the capture's clock stands still.
	maxUntraced = 4096
	// fewUntraced is how many a ledger keeps room for while none waits.
	fewUntraced = 8

	unstamped time.Duration = -1
)

// untracedBreach waits to be called the node's own, or inherited.
type untracedBreach struct {
	Breach
	raised time.Duration
}

func (b *Breach) mark() Mark {
	return Mark{rule: b.rule, At: b.At, Length: cmp.Or(b.Length, media.FrameTime), raised: unstamped}
}

func (h *untracedBreach) due() time.Duration {
	return max(h.raised+leastWait, min(h.At+h.Length, h.raised)+originWait)
}

func (l *Ledger) leaveMark(b *Breach) {
	if !b.rule.leavesMarks {
		return
	}
	if len(l.marks) == 2*maxUntraced {
		l.marks = slices.Delete(l.marks, 0, maxUntraced)
	}
	l.marks, l.busy = append(l.marks, b.mark()), true
}

// Foresee says that the rule will record a breach at the event's place, much later. The next node's can then be traced to it.
func (p *Pass) Foresee() { p.judge.leaveMark(&Breach{rule: p.rule, Place: p.event.Place}) }

// record takes a breach from its rule.
func (l *Ledger) record(b *Breach, text Text) {
	l.leaveMark(b)
	if b.rule.Inherits.reach == 0 && !b.Spoilable {
		l.enter(b, text)
		return
	}
	if text != nil {
		b.Expected, b.Seen = text()
	}
	if len(l.untraced) == maxUntraced {
		l.enter(&l.untraced[0].Breach, nil)
		l.untraced = l.untraced[1:]
	}
	l.untraced = append(l.untraced, untracedBreach{*b, unstamped})
}

// Busy reports whether Settle has work, now or later.
func (l *Ledger) Busy() bool { return l.busy }

// Tracer follows the breaches of one stream along its path.
type Tracer interface {
	// Awaits reports whether a breach may yet prove to be inherited.
	Awaits(Mark) bool
	// Origin returns the stream in which it began, or 0 for this one.
	Origin(Mark) report.StreamID
}

// Settle enters the breaches that have waited long enough, and those that have nothing to wait for.
func (l *Ledger) Settle(now time.Duration, t Tracer) {
	for i := len(l.untraced) - 1; i >= 0 && l.untraced[i].raised == unstamped; i-- {
		l.untraced[i].raised = now
	}
	for i := len(l.marks) - 1; i >= 0 && l.marks[i].raised == unstamped; i-- {
		l.marks[i].raised = now
	}
	settled := 0
	for ; settled < len(l.untraced); settled++ {
		b := &l.untraced[settled]
		if now < b.due() && t.Awaits(b.mark()) {
			break
		}
		b.origin = t.Origin(b.mark())
		if loss := &l.InheritedLoss; b.origin != 0 && b.missing > 0 {
			loss.Packets, loss.From = loss.Packets+uint64(b.missing), cmp.Or(loss.From, b.origin)
		}
		l.enter(&b.Breach, nil)
	}
	switch {
	case settled < len(l.untraced):
		l.untraced = l.untraced[settled:]
	case cap(l.untraced) > fewUntraced:
		l.untraced = nil
	default:
		l.untraced = l.untraced[:0]
	}
	for len(l.marks) > fewMarks && now-l.marks[0].raised > MarkLife {
		l.marks = l.marks[1:]
	}
	l.busy = len(l.untraced) > 0
}

// regrade sets the severity of a rule's breaches so far.
func (l *Ledger) regrade(r *Rule, severity report.Severity) {
	if e := l.worst(r); e != nil {
		e.first.Severity = severity
	}
	for i := len(l.untraced) - 1; i >= 0; i-- {
		switch h := &l.untraced[i]; {
		case h.rule != r:
		case h.Severity == severity:
			return
		default:
			h.Severity = severity
		}
	}
}

// prolong adds to the length of a rule's last breach.
func (l *Ledger) prolong(r *Rule, by time.Duration) {
	for i := range slices.Backward(l.marks) {
		if l.marks[i].rule == r {
			l.marks[i].Length += by
			break
		}
	}
	for i := range slices.Backward(l.untraced) {
		if b := &l.untraced[i]; b.rule == r {
			b.Length = b.mark().Length + by
			return
		}
	}
	if e := l.worst(r); e != nil {
		e.extent += by
	}
}
