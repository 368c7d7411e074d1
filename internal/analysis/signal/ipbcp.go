package signal

import (
	"encoding/binary"
	"strconv"
	"strings"

	"uplens/internal/analysis/signal/sdp"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
)

// ipbcpTracker follows the bearers that IPBCP sets up.
type ipbcpTracker struct {
	*journal
	bearers  *table[fingerprint, *nbBearer]
	requests outstanding[nbBearer]
	dialled  *table[fingerprint, ss7.Parties] // by an IAM, until its bearer is set up
}

func newIPBCP(j *journal) *ipbcpTracker {
	drop := func(_ fingerprint, b *nbBearer) { j.forget(&b.dialog) }
	return &ipbcpTracker{j, newTable(j, maxDialogs, drop), newOutstanding[nbBearer](j), newTable[fingerprint, ss7.Parties](j, maxCommands, nil)}
}

// nbBearer is one IP bearer between two gateways of a BICC core.
type nbBearer struct {
	dialog
	key       fingerprint
	requester fingerprint // the node that sent the first message
	ends      [2]stream   // the requester's first
}

// The messages of Q.1902.3 that matter to a bearer.
const (
	biccIAM = 0x01
	biccCON = 0x07
	biccANM = 0x09
	biccREL = 0x0c
	biccRLC = 0x10
)

var biccNames = map[byte]string{biccIAM: "IAM", 0x06: "ACM", biccCON: "CON", biccANM: "ANM", biccREL: "REL", biccRLC: "RLC", 0x41: "APM"}

const biccCICLen = 4

// parseBICC reads the call instance code and the message type.
func parseBICC(p []byte) (cic uint32, kind byte, ok bool) {
	if len(p) <= biccCICLen {
		return 0, 0, false
	}
	return binary.LittleEndian.Uint32(p), p[biccCICLen], true
}

func namesEndpoint(s sdp.Session) bool {
	return strings.EqualFold(s.IPBCP, "Request") || strings.EqualFold(s.IPBCP, "Accepted")
}

// readBICC reads a message of call control, whose call instance code ties the IPBCP messages together.
func (t *ipbcpTracker) readBICC(l link, p []byte) {
	cic, kind, ok := parseBICC(p)
	if !ok {
		t.counters.Damaged++
		return
	}
	key := l.undirected().number(cic)
	parties := ss7.ParseISUP(p[biccCICLen:], nil)
	if kind == biccIAM {
		t.bearers.remove(key)
		t.dialled.put(key, parties, brief)
	}
	b, session := t.bearers.get(key), sdp.Parse(string(text.FindIPBCP(p)))
	switch {
	case session.IPBCP != "":
		if b == nil || b.released {
			b = &nbBearer{dialog: dialog{protocol: IPBCP, name: "CIC " + strconv.Itoa(int(cic))}, key: key, requester: l.from}
		}
		t.advance(b, l, session)
	case b != nil && biccNames[kind] != "":
		switch out := t.rung(&b.dialog, biccNames[kind]); kind {
		case biccANM, biccCON:
			b.answer(out)
		case biccREL, biccRLC:
			b.release(out)
			tell(out, parties)
		}
		t.bearers.put(key, b, b.lease())
	}
}

// read takes a message from a carrier whose calls cannot be told apart. A reply is paired with
// a Request only when that is the only one outstanding between the two hosts.
func (t *ipbcpTracker) read(payload []byte, snapped bool) {
	message := string(text.FindIPBCP(payload))
	if snapped {
		t.counters.Damaged++
	}
	if message == "" || snapped || t.repeatedText(message) {
		return
	}
	l, session := hostLink(t.src.Addr(), t.dst.Addr()), sdp.Parse(message)
	var b *nbBearer
	request := strings.EqualFold(session.IPBCP, "Request")
	if !request {
		b = t.requests.answer(l.reversed())
	}
	if b == nil {
		b = &nbBearer{dialog: dialog{protocol: IPBCP, name: "IPBCP from " + t.src.Addr().String()}, requester: l.from}
		b.key = l.undirected().text(message)
		t.bearers.remove(b.key)
	}
	if request {
		t.requests.ask(l, b)
	}
	t.advance(b, l, session)
}

func (t *ipbcpTracker) advance(b *nbBearer, l link, session sdp.Session) {
	out := t.rung(&b.dialog, session.IPBCP)
	tell(out, t.dialled.get(b.key))
	t.dialled.remove(b.key)
	if s, ok := firstRTP(t.streams(session)); ok && namesEndpoint(session) {
		out.explain(codecList(s.Payloads))
		s.Role = RoleCore
		if l.from == b.requester && (l.from != l.to || strings.EqualFold(session.IPBCP, "Request")) {
			b.ends[0] = s
		} else {
			b.ends[1] = s
		}
	}
	switch ours, theirs := b.ends[0], b.ends[1]; {
	case theirs.Endpoint.IsValid() && ours.Endpoint.IsValid():
		b.publish(out, []Media{ours.facing(theirs), theirs.facing(ours)})
	case namesEndpoint(session):
		b.publish(out, []Media{ours.Media, theirs.Media})
	default: // Rejected or Confused, and no earlier bearer to go back to
		b.publish(out, nil)
		b.release(out)
	}
	t.bearers.put(b.key, b, b.lease())
}
