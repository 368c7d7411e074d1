package rule

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
)

// maxHeld is more breaches than a stream's packets make while they wait, unless the capture's clock stands still.
const maxHeld = 1 << 12

// heldBreach breaks terms that signalling set at some time, unless the capture has missed newer ones.
type heldBreach struct {
	Breach
	agreed time.Duration
}

func (l *Ledger) hold(b *Breach, text Text, agreed time.Duration) {
	if len(l.held) == maxHeld {
		l.SettleTerms(l.held[0].At, func(_, _ time.Duration) media.Reason { return "" })
	}
	if l.wantsWords(b, text) {
		b.Expected, b.Seen = text()
	}
	l.held = append(l.held, heldBreach{*b, agreed})
}

// SettleTerms records the breaches of negotiated terms up to a time: as doubts, where doubt gives a reason.
func (l *Ledger) SettleTerms(until time.Duration, doubt func(agreed, breached time.Duration) media.Reason) {
	due := 0
	for ; due < len(l.held) && l.held[due].At <= until; due++ {
		h := &l.held[due]
		if why := doubt(h.agreed, h.At); why != "" {
			d := l.doubt(h.rule, why)
			d.reason, d.breached = why, true
		} else {
			l.record(&h.Breach, nil)
		}
	}
	l.held = slices.Delete(l.held, 0, due)
}
