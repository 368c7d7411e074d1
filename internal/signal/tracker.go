package signal

import (
	"net/netip"

	"uplens/internal/capture"
	"uplens/internal/signal/text"
	"uplens/internal/unwrap"
)

// The limits. docs/signalling.md states them.
const (
	maxDialogs         = 1 << 19 // of each protocol
	maxCommands        = 1 << 17 // that wait for a response
	maxRecent          = 1 << 20
	maxName            = 256
	maxHops            = 32
	maxForks           = 8
	maxSIPTransactions = 64
	maxConnections     = 64
	maxEndpointCalls   = 8
)

// Counters says how much signalling could not be used.
type Counters struct {
	// Damaged counts the messages that were malformed, snapped or partly missing.
	Damaged uint64
	// Shed counts the messages, dialogs and flows that were dropped at a limit.
	Shed uint64
}

// Tracker follows the signalling of one capture. It is for one goroutine.
type Tracker struct {
	// The packet in hand, and its results.
	frame    uint64
	now      capture.Time
	src, dst netip.AddrPort
	messages []Message

	lastDialog DialogID
	forgotten  []DialogID
	counters   Counters
	recent     recent

	sipCalls     *table[fingerprint, *sipCall]
	endpoints    *table[gatewayKey, []*bridge]
	mgcpCommands *table[commandKey, *mgcpCommand]
}

// NewTracker returns a Tracker that knows no call.
func NewTracker() *Tracker {
	t := &Tracker{}
	shed := &t.counters.Shed
	t.sipCalls = newTable(maxDialogs, shed, func(_ fingerprint, c *sipCall) { t.forget(&c.dialog) })
	t.endpoints = newTable(maxDialogs, shed, func(_ gatewayKey, calls []*bridge) {
		for _, b := range calls {
			t.forget(&b.dialog)
		}
	})
	t.mgcpCommands = newTable(maxCommands, shed, func(_ commandKey, x *mgcpCommand) {
		if isWildcard(x.endpoint.name) {
			t.forget(&x.bridge.dialog)
		}
	})
	return t
}

// Feed reads one packet. It returns the messages of calls that the packet completed, in a slice
// that the next call reuses, and whether the packet belonged to a signalling protocol at all.
func (t *Tracker) Feed(frame uint64, at capture.Time, d *unwrap.Datagram) (messages []Message, signalling bool) {
	var read func(*Tracker, []byte, bool)
	switch {
	case d.Transport != unwrap.UDP:
		return nil, false
	case text.IsSIP(d.Payload):
		read = (*Tracker).sip
	case text.IsMGCP(d.Payload):
		read = (*Tracker).mgcp
	default:
		return nil, false
	}
	t.frame, t.now, t.src, t.dst, t.messages = frame, at, d.Src, d.Dst, t.messages[:0]
	read(t, d.Payload, d.Length > len(d.Payload))
	return t.messages, true
}

// Expire forgets the dialogs, transactions and flows that have ended or have long been idle.
// It returns the dialogs that were dropped since the last call without ever being Released.
func (t *Tracker) Expire(now capture.Time) (forgotten []DialogID) {
	t.recent.age(now)
	t.sipCalls.expire(now)
	t.endpoints.expire(now)
	t.mgcpCommands.expire(now)
	forgotten, t.forgotten = t.forgotten, nil
	return forgotten
}

// Counters returns the totals so far.
func (t *Tracker) Counters() Counters { return t.counters }
