package signal

import (
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// The limits. docs/signalling.md states them.
const (
	maxDialogs         = 1 << 18 // of each protocol
	maxCommands        = 1 << 17 // that wait for a response
	maxSaved           = 1 << 17 // connections that H.248 keeps to undo those commands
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

// Tracker follows the signalling of one capture: it hands each message to the tracker of its
// protocol. It is for one goroutine.
type Tracker struct {
	*journal
	sip   *sipTracker
	mgcp  *mgcpTracker
	h248  *h248Tracker
	ipbcp *ipbcpTracker
	radio *radioTracker
	isup  *isupTracker
	rsl   *rslTracker
	sctp  *sctpReassembler
	tcp   *tcpReassembler
}

// NewTracker returns a Tracker that knows no call.
func NewTracker() *Tracker {
	j := &journal{}
	isup := newISUP(j)
	t := &Tracker{journal: j, isup: isup, sip: newSIP(j, isup), mgcp: newMGCP(j), h248: newH248(j), ipbcp: newIPBCP(j), radio: newRadio(j), rsl: newRSL(j)}
	t.sctp, t.tcp = newSCTP(j, t.read), newTCP(j, t.read)
	return t
}

// Feed reads one packet. It returns the messages of calls that the packet completed, in a slice
// that the next call reuses, and whether the packet belonged to a signalling protocol at all.
func (t *Tracker) Feed(frame uint64, at capture.Time, d *unwrap.Datagram) (messages []Message, signalling bool) {
	var found content
	if d.Transport == unwrap.UDP {
		found = textContent(d.Payload)
	}
	if d.Transport == unwrap.UDP && found == foreign || d.Transport == unwrap.TCP && t.tcp.ignores(d) {
		return nil, false
	}
	t.frame, t.now, t.src, t.dst, t.messages = frame, at, d.Src, d.Dst, t.messages[:0]
	switch d.Transport {
	case unwrap.UDP:
		t.read(found, d.Payload, d.Length > len(d.Payload))
		signalling = true
	case unwrap.TCP:
		signalling = t.tcp.take(d)
		t.limitHeld()
	case unwrap.SCTP:
		for c, rest, ok := ss7.NextData(d.Payload); ok; c, rest, ok = ss7.NextData(rest) {
			signalling = t.sctp.take(c) || signalling
			t.limitHeld()
		}
	}
	return t.messages, signalling
}

// limitHeld keeps all that waits for reassembly within its bound.
func (t *Tracker) limitHeld() {
	for t.sctp.held+t.tcp.held > maxHeld {
		t.sctp.fragments.shedOldest()
		t.tcp.flows.shedOldest()
	}
}

// messageReader takes one whole message.
type messageReader func(c content, p []byte, snapped bool)

func (t *Tracker) read(c content, p []byte, snapped bool) {
	c, p = unframe(c, p)
	switch c {
	case contentSIP:
		t.sip.read(p, snapped)
	case contentMGCP:
		t.mgcp.read(p, snapped)
	case contentH248:
		t.h248.read(p, snapped)
	case contentIPBCP, contentBinaryH248:
		t.ipbcp.read(p, snapped)
	case contentBICC:
		t.ipbcp.readBICC(socketLink(t.src, t.dst), p)
	case contentSCCP, contentSUA, contentRUA:
		t.radio.read(socketLink(t.src, t.dst), c, p)
	case contentRSL:
		t.rsl.read(p)
	case contentM3UA:
		t.readM3UA(p)
	}
}

// readM3UA passes on a message between two point codes.
func (t *Tracker) readM3UA(p []byte) {
	x, ok := ss7.ParseM3UA(p, nil)
	switch l := (link{blank.number(x.OPC), blank.number(x.DPC)}); {
	case !ok && ss7.IsM3UAData(p):
		t.counters.Damaged++
	case x.Service == ss7.ServiceSCCP && !t.relayed(l, x.Data):
		t.radio.read(l, contentSCCP, x.Data)
	case x.Service == ss7.ServiceBICC && !t.relayed(l, x.Data):
		t.ipbcp.readBICC(l, x.Data)
	case x.Service == ss7.ServiceISUP && !t.relayed(l, x.Data):
		t.isup.read(l, x.Data)
	}
}

// Expire forgets the dialogs, transactions and flows that have ended or have long been idle.
// It returns the dialogs that were dropped since the last call without ever being Released.
func (t *Tracker) Expire(now capture.Time) (forgotten []DialogID) {
	t.recent.age(now)
	for _, expire := range t.expiries {
		expire(now)
	}
	forgotten, t.forgotten = t.forgotten, nil
	return forgotten
}

// Counters returns the totals so far.
func (t *Tracker) Counters() Counters { return t.counters }
