package signal

import (
	"net/netip"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// The limits. docs/signalling.md states them.
const (
	maxDialogs         = 1 << 18 // of each protocol
	maxCommands        = 1 << 17 // that wait for a response
	maxRecent          = 1 << 20
	searchesPerPut     = 64
	maxName            = 256
	maxHops            = 32
	maxForks           = 8
	maxSIPTransactions = 64
	maxConnections     = 64
	maxEndpointCalls   = 8
	maxBearers         = 16
	maxFlows           = 1 << 17
	maxMessage         = 1 << 17 // reassembled from TCP or SCTP
	maxSegmented       = 1 << 12 // reassembled from SCCP or SUA
	maxSegmenting      = 1 << 12 // such messages at one time
	maxPieces          = 128     // of one flow
	maxFlowHeld        = 4 * maxMessage
	maxHeld            = 64 << 20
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
	contexts     *table[gatewayKey, *bridge]
	terminations *table[gatewayKey, gatewayKey] // the context of each
	h248Requests *table[commandKey, []h248Action]
	nbBearers    *table[fingerprint, *nbBearer]
	nbRequests   outstanding[nbBearer]
	radioCalls   *table[reference, *radioCall]
	assignments  outstanding[radioCall]

	segments     *table[reference, []byte]
	fragments    *table[flowKey, []ss7.Chunk]
	flows        *table[flowKey, *flow]
	flowsByPorts [1 << 16]uint32
	held         int // octets in fragments and flows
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
	t.contexts = newTable(maxDialogs, shed, func(_ gatewayKey, b *bridge) { t.forget(&b.dialog) })
	t.terminations = newTable[gatewayKey, gatewayKey](2*maxDialogs, shed, nil)
	t.h248Requests = newTable(maxCommands, shed, func(_ commandKey, actions []h248Action) {
		for _, a := range actions {
			if a.bridge != nil && isWildcard(a.context.name) {
				t.forget(&a.bridge.dialog)
			}
		}
	})
	t.nbBearers = newTable(maxDialogs, shed, func(_ fingerprint, b *nbBearer) { t.forget(&b.dialog) })
	t.nbRequests.table = newTable[link, requests[nbBearer]](maxCommands, shed, nil)
	t.radioCalls = newTable(2*maxDialogs, shed, func(_ reference, c *radioCall) { t.hangUp(c) })
	t.assignments.table = newTable[link, requests[radioCall]](maxCommands, shed, nil)
	t.segments = newTable[reference, []byte](maxSegmenting, shed, nil)
	t.fragments = newTable(maxFlows, shed, func(_ flowKey, held []ss7.Chunk) {
		t.held -= fragmentsSize(held)
		t.counters.Damaged++
	})
	t.flows = newTable(maxFlows, shed, t.dropFlow)
	return t
}

// Feed reads one packet. It returns the messages of calls that the packet completed, in a slice
// that the next call reuses, and whether the packet belonged to a signalling protocol at all.
func (t *Tracker) Feed(frame uint64, at capture.Time, d *unwrap.Datagram) (messages []Message, signalling bool) {
	var found content
	switch d.Transport {
	case unwrap.UDP:
		if found = textContent(d.Payload); found == foreign {
			return nil, false
		}
	case unwrap.TCP:
		if t.flowsByPorts[portSlot(d.Src.Port(), d.Dst.Port())] == 0 && !onSIPPort(d.Src, d.Dst) && streamContent(d.Payload) == foreign {
			return nil, false
		}
	}
	t.frame, t.now, t.src, t.dst, t.messages = frame, at, d.Src, d.Dst, t.messages[:0]
	switch d.Transport {
	case unwrap.UDP:
		t.read(found, d.Payload, d.Length > len(d.Payload))
		signalling = true
	case unwrap.TCP:
		signalling = t.tcp(d)
	case unwrap.SCTP:
		signalling = t.sctp(d.Payload)
	}
	return t.messages, signalling
}

// Expire forgets the dialogs, transactions and flows that have ended or have long been idle.
// It returns the dialogs that were dropped since the last call without ever being Released.
func (t *Tracker) Expire(now capture.Time) (forgotten []DialogID) {
	t.recent.age(now)
	t.sipCalls.expire(now)
	t.endpoints.expire(now)
	t.mgcpCommands.expire(now)
	t.contexts.expire(now)
	t.terminations.expire(now)
	t.h248Requests.expire(now)
	t.nbBearers.expire(now)
	t.nbRequests.expire(now)
	t.radioCalls.expire(now)
	t.assignments.expire(now)
	t.segments.expire(now)
	t.fragments.expire(now)
	t.flows.expire(now)
	forgotten, t.forgotten = t.forgotten, nil
	return forgotten
}

// Counters returns the totals so far.
func (t *Tracker) Counters() Counters { return t.counters }
