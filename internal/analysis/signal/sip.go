package signal

import (
	"slices"
	"strconv"
	"strings"

	"uplens/internal/analysis/signal/text"
)

// sipTracker follows SIP calls.
type sipTracker struct {
	*journal
	calls      *table[fingerprint, *sipCall] // by Call-ID
	isup       *isupTracker
	deliveries map[delivery]receipt
}

func newSIP(j *journal, isup *isupTracker) *sipTracker {
	return &sipTracker{journal: j, isup: isup, calls: newTable(j, maxDialogs, func(_ fingerprint, c *sipCall) { j.forget(&c.dialog) }), deliveries: map[delivery]receipt{}}
}

// sipCall is one Call-ID, on all the hops where the capture sees it.
type sipCall struct {
	dialog
	callerTag    fingerprint // the From tag of its first message
	hops         []*hop
	transactions []*sipTransaction // the latest few that may carry an offer
	descriptions int               // how many were seen
	isup, ims    bool
	callees      []fingerprint // the tags of the latest few that responded to the INVITE
	taken        *hop          // the first to be confirmed of those nearest to the caller
	authors      authors
	// termsHidden is set from a damaged message that may have changed them until the next whole exchange.
	termsHidden bool
}

// sipTransaction is an INVITE, UPDATE or PRACK on one hop.
type sipTransaction struct {
	key     fingerprint // of the branch, the CSeq and the method
	round   fingerprint // the same on every hop that the request passes
	hop     *hop
	sender  party
	initial bool
	offer   *description
	before  exchange // what a failure goes back to
	bare    bool     // its request was seen whole, and had no offer
	late    bool     // a response has brought the offer
	done    bool
}

func (t *sipTracker) read(payload []byte, snapped bool) {
	message := string(payload)
	m, ok := text.ParseSIP(message)
	if !ok || m.Short || snapped {
		t.counters.Damaged++
	}
	if !ok {
		return
	}
	if snapped {
		m.Short, m.SDP = true, "" // what is left of it may lack an fmtp
	}
	id := blank.text(m.CallID)
	c := t.calls.get(id)
	if c == nil && !startsCall(&m) {
		return
	}
	key := id.text(m.Branch, m.Method).number(m.CSeq).number(uint32(m.Vias))
	if t.recent.repeated(key.number(uint32(m.Status)).text(m.FromTag, m.ToTag, m.RSeq, m.SDP), t.now) {
		return
	}
	first := c == nil || c.released && c.restartedBy(&m)
	if first {
		c = &sipCall{dialog: dialog{protocol: SIP, name: keep(m.CallID)}, callerTag: blank.text(m.FromTag)}
	}
	label := m.Method
	if m.Status != 0 {
		label = strings.TrimSpace(strconv.Itoa(m.Status) + " " + m.Reason)
	}
	out := t.rung(&c.dialog, label)
	if m.Status != 0 {
		out.explain("to " + m.Method)
	}
	if !c.released {
		t.advance(c, &m, out)
		tellParties(out, &m, message, first)
		if first {
			t.isup.invited(&c.dialog, out.Parties)
		}
	}
	t.calls.put(id, c, c.lease())
}

// startsCall reports whether a message is worth a dialog, at the start of a call or within one.
func startsCall(m *text.SIP) bool {
	switch m.Method {
	case "INVITE":
		return m.Status == 0 || m.Status < 300 && m.SDP != ""
	case "UPDATE", "PRACK", "ACK":
		return m.Status < 300 && m.SDP != ""
	}
	return false
}

// restartedBy reports whether m tries again after the call has ended, and is no straggler
// from further down the chain of proxies.
func (c *sipCall) restartedBy(m *text.SIP) bool {
	return m.Method == "INVITE" && m.Status == 0 && m.ToTag == "" &&
		!slices.ContainsFunc(c.hops, func(h *hop) bool { return h.depth < m.Vias })
}

func (c *sipCall) lease() lease {
	switch {
	case c.answered || c.released:
	case c.abandoned():
		return brief
	case !slices.ContainsFunc(c.hops, func(h *hop) bool { return h.current != exchange{} }):
		return ringing
	}
	return c.dialog.lease()
}

// abandoned reports whether the INVITE has failed on all the hops nearest to the caller.
func (c *sipCall) abandoned() bool {
	for _, h := range c.hops {
		nearer := func(o *hop) bool { return o.depth < h.depth }
		if !h.failed && !slices.ContainsFunc(c.hops, nearer) {
			return false
		}
	}
	return true
}

func (t *sipTracker) advance(c *sipCall, m *text.SIP, out *Message) {
	c.isup, c.ims = c.isup || m.ISUP, c.ims || m.IMS
	switch m.Method {
	case "BYE":
		if (m.Status == 0 || m.Status/100 == 2) && !c.ofLostFork(m) {
			c.release(out)
		}
	case "CANCEL":
		if x := c.transaction(m, "INVITE"); m.Status == 0 && x != nil && x.initial && !x.done {
			c.fail(x, out, true)
		}
	case "INVITE", "UPDATE", "PRACK", "ACK":
		c.termsHidden = c.termsHidden || m.Short
		var d *description
		if streams := t.readSDP(m.SDP); streams != nil {
			out.explainSDP(streams)
			c.descriptions++
			c.markSide(streams, m)
			d = &description{streams: streams, order: c.descriptions, doubtful: m.Short}
			if !d.doubtful {
				t.follow(c, m, d)
			}
		}
		if m.Status == 0 {
			t.request(c, m, d)
		} else {
			t.response(c, m, d, out)
		}
	}
	if c.released {
		c.transactions, c.authors = nil, authors{}
		for _, h := range c.hops {
			*h = hop{depth: h.depth}
		}
		return
	}
	if idle := m.SDP == "" && !m.ISUP && m.Status < 200 && m.Method != "CANCEL"; !idle {
		c.publish(out, c.media())
	}
}

// ofLostFork reports whether m is from or to a callee other than the one that took the call.
func (c *sipCall) ofLostFork(m *text.SIP) bool {
	from, to := blank.text(m.FromTag), blank.text(m.ToTag)
	if c.taken == nil {
		return len(c.callees) > 1
	}
	return c.taken.calleeTag != from && c.taken.calleeTag != to &&
		(slices.Contains(c.callees, from) || slices.Contains(c.callees, to))
}

func transactionKey(m *text.SIP, method string) fingerprint {
	return blank.text(m.Branch, method, m.FromTag).number(m.CSeq)
}

func (c *sipCall) transaction(m *text.SIP, method string) *sipTransaction {
	key := transactionKey(m, method)
	for _, x := range slices.Backward(c.transactions) {
		if x.key == key {
			return x
		}
	}
	return nil
}

// begin starts the transaction of a request, or of a response whose request was not captured.
func (t *sipTracker) begin(c *sipCall, m *text.SIP, d *description) *sipTransaction {
	x := &sipTransaction{
		key:     transactionKey(m, m.Method),
		round:   blank.text(m.Method, m.FromTag, m.ToTag).number(m.CSeq),
		initial: m.Method == "INVITE" && m.ToTag == "",
	}
	x.bare = m.Status == 0 && d == nil && !m.Short
	x.hop, x.sender = t.hopOf(c, m, x, d)
	if x.hop == nil {
		t.counters.Shed++
		return nil
	}
	x.hop.round, x.before = x.round, x.hop.current
	// A request is done with on this hop once the next one comes.
	c.transactions = slices.DeleteFunc(c.transactions, func(o *sipTransaction) bool { return o.done && o.hop == x.hop })
	c.transactions = appendLatest(c.transactions, x, maxSIPTransactions, &t.counters.Shed)
	x.hop.begun[x.sender] = max(x.hop.begun[x.sender], m.CSeq)
	return x
}

// appendLatest appends v, and drops the oldest of a list that is full.
func appendLatest[T any](list []T, v T, limit int, shed *uint64) []T {
	if len(list) == limit {
		*shed++
		list = slices.Delete(list, 0, 1)
	}
	return append(list, v)
}

func (t *sipTracker) request(c *sipCall, m *text.SIP, d *description) {
	if d == nil && m.Method != "INVITE" || c.transaction(m, m.Method) != nil || c.outdated(m) {
		return
	}
	x := t.begin(c, m, d)
	if x == nil || d == nil {
		return
	}
	h := x.hop
	if m.Method != "INVITE" && m.Method != "UPDATE" && h.offer != nil && h.offerer != x.sender {
		t.settle(c, h, h.offer, d, x.sender, m) // the answer to a late offer (RFC 3261 §13.2.1)
		x.done = true
	} else if m.Method != "ACK" || h.current == (exchange{}) {
		x.offer, h.offer, h.offerer = d, d, x.sender
	}
}

// outdated reports whether m belongs to a request that a later one has overtaken on every hop.
func (c *sipCall) outdated(m *text.SIP) bool {
	from := blank.text(m.FromTag)
	for _, h := range c.hops {
		if h.failed || m.CSeq >= h.begun[h.partyOf(from)] || !h.confirmed && len(c.callees) > 1 { // each fork counts for itself
			return false
		}
	}
	return len(c.hops) > 0 && m.Method != "ACK"
}

func (t *sipTracker) response(c *sipCall, m *text.SIP, d *description, out *Message) {
	if m.Method == "INVITE" && m.Status/100 == 2 {
		c.answer(out)
	}
	x := c.transaction(m, m.Method)
	if x == nil && d != nil && m.Status < 300 && !c.outdated(m) {
		x = t.begin(c, m, nil)
	}
	fromCallee := m.Status > 100 && m.Status < 300 && m.ToTag != ""
	out.Progress = fromCallee && m.Method == "INVITE" && !c.answered
	if tag := blank.text(m.ToTag); fromCallee && x != nil && x.initial && !slices.Contains(c.callees, tag) {
		c.callees = appendLatest(c.callees, tag, maxForks, &t.counters.Shed)
	}
	switch {
	case x == nil || x.done:
	case m.Status < 300:
		t.progress(c, x, m, d)
	case x.initial:
		x.done = true
		c.fail(x, out, !invitesRetry(m.Status))
	default:
		x.done = true
		if x.hop.offer == x.offer || x.late {
			x.hop.offer = nil
		}
		if x.offer != nil && x.hop.current[x.sender] == x.offer {
			c.replace(x.hop, x.before) // RFC 3261 §14.1
		}
	}
}

// invitesRetry reports whether the caller is expected to send its INVITE again, amended.
func invitesRetry(status int) bool {
	return status/100 == 3 || slices.Contains([]int{401, 407, 422, 494}, status)
}

func (c *sipCall) fail(x *sipTransaction, out *Message, final bool) {
	h := x.hop
	h.failed, h.offer, h.current, h.forks = true, nil, exchange{}, nil
	if final && !c.answered && c.abandoned() {
		c.release(out)
	}
}

// progress takes a provisional or successful response.
func (t *sipTracker) progress(c *sipCall, x *sipTransaction, m *text.SIP, d *description) {
	h, responder := x.hop, x.sender.other()
	if h.failed && m.Status < 200 {
		return
	}
	// A later UPDATE outranks the answer that the 200 repeats from an early response.
	latest := h.current
	if x.initial {
		latest = h.fork(blank.text(m.ToTag))
	}
	overtaken := latest[x.sender] != nil && latest[x.sender] != x.offer && (x.initial || latest[x.sender].order > x.offer.rank())
	switch {
	case d != nil && x.offer != nil && !overtaken:
		t.settle(c, h, x.offer, d, responder, m)
	case d != nil && x.offer == nil && !x.late:
		x.late, h.offer, h.offerer = true, d, responder
		d.doubtful = d.doubtful || !x.bare
	case x.initial && m.Status >= 200 && latest != (exchange{}):
		h.current = latest
	}
	if m.Status < 200 {
		return
	}
	x.done = true
	if m.Method == "INVITE" && !h.confirmed {
		h.confirmed, h.failed, h.calleeTag, h.forks = true, false, h.calleeOf(m), nil
		if c.taken == nil || h.depth < c.taken.depth {
			c.taken = h
		}
	}
}
