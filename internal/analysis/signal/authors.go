package signal

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/signal/text"
	"uplens/internal/input/capture"
)

const (
	// passedOnWithin is how soon a back-to-back agent repeats an SDP under its other Call-ID.
	passedOnWithin = time.Second
	maxCallFlaws   = 32
	maxDeliveries  = 1 << 12
)

// ModeSetLoss is the SDP in which a node left out, or changed, a mode-set that it had been given.
type ModeSetLoss struct {
	Node  netip.Addr
	Frame uint64
}

// authors follows the descriptions of a call from node to node, to tell who wrote what.
type authors struct {
	// last is the latest description. It went to receiver, in a message that is the same on every hop.
	last           *description
	receiver       netip.Addr
	message, round fingerprint
	// verbatim is set when its sender had just received one with the same endpoints in that message.
	verbatim bool
	// editor is the last proxy to put in endpoints of its own in this round.
	// hearsay is set when it sends a response that it was not seen to receive.
	editor  netip.Addr
	hearsay bool
	// judged is set once it has been held against an offer. unjudged is the one that it passes on, if that never was.
	judged   bool
	unjudged *description
	known    []fingerprint // the latest flaws
	loss     ModeSetLoss
}

// delivery is a flaw that a host has received.
type delivery struct {
	flaw fingerprint
	host netip.Addr
}

type receipt struct {
	from netip.Addr
	at   capture.Time
}

// follow takes each description of a call, before it is an offer or an answer.
func (t *sipTracker) follow(c *sipCall, m *text.SIP, d *description) {
	a := &c.authors
	round := blank.text(m.Method, m.FromTag).number(m.CSeq)
	message := round.text(m.ToTag).number(uint32(m.Status))
	relayed := a.last != nil && a.message == message && a.receiver == t.src.Addr()
	a.verbatim = relayed && d.sameEndpoints(a.last)
	if round != a.round {
		a.loss, a.editor = ModeSetLoss{}, netip.Addr{}
	}
	a.hearsay = m.Status != 0 && !relayed && a.editor == t.src.Addr()
	if relayed && !a.verbatim {
		a.editor = t.src.Addr()
	}
	if relayed && losesModeSet(a.last, d) {
		t.noteLoss(a, t.src.Addr())
	}
	a.unjudged = nil
	if relayed && !a.judged {
		a.unjudged = a.last
	}
	a.judged = false
	a.last, a.receiver, a.message, a.round = d, t.dst.Addr(), message, round
	for _, s := range d.streams {
		for _, f := range s.flaws {
			t.blame(a, f, blank) // whoever repeats it, in an answer too, has it from the first
		}
	}
}

func losesModeSet(in, out *description) bool {
	for i := range min(len(in.streams), len(out.streams)) {
		for _, p := range out.streams[i].Payloads {
			given := in.streams[i].Payloads
			keeps := func(q Payload) bool { return p.sameAMR(q) && p.allowedModes()&^q.allowedModes() == 0 }
			if slices.ContainsFunc(given, p.sameAMR) && !slices.ContainsFunc(given, keeps) {
				return true
			}
		}
	}
	return false
}

func (t *sipTracker) noteLoss(a *authors, node netip.Addr) {
	if a.loss.Frame == 0 {
		a.loss = ModeSetLoss{node, t.frame}
	}
}

// judgeAnswer holds the description in hand against its offer.
func (t *sipTracker) judgeAnswer(c *sipCall, m *text.SIP, offer, answer *description) {
	if offer.doubtful || answer.doubtful || c.authors.hearsay {
		return
	}
	c.authors.judged = true
	var received []Flaw
	if c.authors.unjudged != nil {
		received = answerFlaws(offer, c.authors.unjudged)
	}
	for _, f := range answerFlaws(offer, answer) {
		// The capture lacks the offer that this node passed on, so the flaw may as well be the next node's.
		if slices.ContainsFunc(received, func(r Flaw) bool { return r.Kind == f.Kind && r.Written == f.Written }) {
			continue
		}
		if author := t.blame(&c.authors, f, c.authors.round.text(m.ToTag)); author.IsValid() && f.Kind == ChangedModeSet {
			t.noteLoss(&c.authors, author.Addr())
		}
	}
}

// blame adds a flaw to the message in hand and returns its author, unless the message only repeats it or passes it on.
// Within its scope, a call has each flaw once.
func (t *sipTracker) blame(a *authors, f Flaw, scope fingerprint) netip.AddrPort {
	flaw := blank.number(uint32(f.Kind)).text(f.Due, f.Written) // a relay may number the types anew
	received, ok := t.deliveries[delivery{flaw, t.src.Addr()}]
	passedOn := ok && received.from != t.dst.Addr() && time.Duration(t.now-received.at) < passedOnWithin
	if len(t.deliveries) == maxDeliveries {
		clear(t.deliveries)
	}
	t.deliveries[delivery{flaw, t.dst.Addr()}] = receipt{t.src.Addr(), t.now}
	if slices.Contains(a.known, flaw.with(scope)) {
		return netip.AddrPort{}
	}
	a.known = append(a.known[max(0, len(a.known)-maxCallFlaws+1):], flaw.with(scope))
	if passedOn {
		return netip.AddrPort{}
	}
	// An SDP is the word of the endpoint that it names, whichever proxy brings it, unless that one is seen to edit it.
	if a.verbatim || !f.Author.IsValid() {
		f.Author = t.src
	}
	out := &t.messages[len(t.messages)-1]
	out.Flaws = append(out.Flaws, f)
	return f.Author
}
