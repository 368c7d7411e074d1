package signal

import (
	"encoding/binary"
	"time"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/input/capture"
)

// isupCICLen is the size of the code that stands before the message type.
const isupCICLen = 2

const (
	// sameAttemptWithin is how far apart an IAM and the INVITE that it becomes may be.
	sameAttemptWithin = 5 * time.Second
	// significantDigits is how many of a number's last digits stay the same in its national and international forms.
	significantDigits = 7
)

// isupTracker follows the circuits of ISUP over M3UA. No message names their media, so a circuit is tied to
// the SIP call that has the same two numbers at the same time. It gives that call its REL.
type isupTracker struct {
	*journal
	attempts *table[fingerprint, *attempt] // by the two numbers
	circuits *table[fingerprint, *attempt] // by link and CIC
}

// attempt is one call, as far as SIP and ISUP have shown it.
type attempt struct {
	start  capture.Time
	sip    *dialog
	seized bool
}

func newISUP(j *journal) *isupTracker {
	return &isupTracker{j, newTable[fingerprint, *attempt](j, maxCommands, nil), newTable[fingerprint, *attempt](j, maxDialogs, nil)}
}

// attemptOf returns the recent attempt between two numbers that still lacks the side that asks, or a new one.
func (t *isupTracker) attemptOf(calling, called string, lacks func(*attempt) bool) *attempt {
	if len(calling) < significantDigits || len(called) < significantDigits {
		return new(attempt)
	}
	key := blank.text(calling[len(calling)-significantDigits:], called[len(called)-significantDigits:])
	a := t.attempts.get(key)
	if a == nil || !lacks(a) || time.Duration(t.now-a.start) > sameAttemptWithin {
		a = &attempt{start: t.now}
		t.attempts.put(key, a, brief)
	}
	return a
}

// invited notes the start of a SIP call.
func (t *isupTracker) invited(d *dialog, x *Parties) {
	t.attemptOf(x.From[0], x.To[0], func(a *attempt) bool { return a.sip == nil }).sip = d
}

func (t *isupTracker) read(l link, p []byte) {
	if len(p) <= isupCICLen {
		t.counters.Damaged++
		return
	}
	key, x := l.undirected().number(uint32(binary.LittleEndian.Uint16(p))), ss7.ParseISUP(p[isupCICLen:], nil)
	switch a := t.circuits.get(key); {
	case p[isupCICLen] == biccIAM:
		a = t.attemptOf(x.Calling, x.Called, func(a *attempt) bool { return !a.seized })
		a.seized = true
		t.circuits.put(key, a, lasting)
	case p[isupCICLen] == biccREL && a != nil:
		t.circuits.remove(key)
		if a.sip != nil && !a.sip.released {
			out := t.rung(a.sip, biccNames[biccREL])
			out.Protocol = ISUP
			tell(out, x)
		}
	}
}
