package signal

import (
	"cmp"
	"fmt"
	"strings"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
)

// Parties is what a message has told of who is in its call. It comes from the wire: escape it.
type Parties struct {
	// From and To hold the names of the caller and of the callee, the best first. Any may be empty.
	From, To []string
	IMSI     string
	URIs     []string
}

// Cause is why a call ends.
type Cause struct {
	Text string // from the wire too
	// Bare is set where a message ends the call and gives no reason: Text is then its name.
	Bare bool
	// Refusal is set where an INVITE has failed, which does not end a call that another has set up.
	Refusal bool
}

// Side is the party of a call whose speech an endpoint sends.
type Side uint8

// The sides.
const (
	SideUnknown Side = iota
	SideCalling
	SideCalled
)

func (s Side) other() Side { return [...]Side{SideCalling: SideCalled, SideCalled: SideCalling}[s] }

// tellParties adds the cause to the last message of a SIP call, and the parties to its first and to its INVITE
// on each hop, since a proxy may assert a number or change the target.
func tellParties(out *Message, m *text.SIP, message string, first bool) {
	names := first || m.Method == "INVITE" && m.Status == 0 && m.ToTag == ""
	if !names && !out.Released {
		return
	}
	x, isup := text.ParseSIPParties(message), ss7.ParseISUP([]byte(m.ISUPBody), nil)
	if names {
		out.Parties = &Parties{
			From: []string{user(x.From), user(x.Asserted), isup.Calling},
			To:   []string{user(x.To), user(x.Target), isup.Called},
			IMSI: keep(cmp.Or(text.IMSI(x.From), text.IMSI(x.Asserted), text.IMSI(x.To), text.IMSI(x.Target))),
			URIs: []string{keep(x.From), keep(x.To), keep(x.Asserted)},
		}
	}
	if !out.Released {
		return
	}
	out.Cause.Refusal = m.Method != "BYE"
	switch {
	case isup.Cause.EndsCall():
		out.Cause.Text = isup.Cause.String()
		out.explainCause(isup.Cause)
	case x.Q850 != 0:
		cause := ss7.Cause{List: ss7.Q850Cause, Value: x.Q850}
		out.Cause.Text = cause.String()
		out.explainCause(cause)
	case m.Status >= 300:
		out.Cause.Text = keep(strings.TrimSpace(fmt.Sprint("SIP ", m.Status, " ", m.Reason)))
	default:
		out.Cause.Text, out.Cause.Bare = keep(m.Method), true
	}
}

// user returns that of a URI, unless it is an IMSI.
func user(uri string) string {
	if text.IMSI(uri) != "" {
		return ""
	}
	return keep(text.User(uri))
}

// markSide says of the endpoints in a message's SDP whose speech they send: that of the message's sender.
func (c *sipCall) markSide(streams []stream, m *text.SIP) {
	side := SideCalled
	if callerAsks, isRequest := blank.text(m.FromTag) == c.callerTag, m.Status == 0; callerAsks == isRequest {
		side = SideCalling
	}
	for i := range streams {
		streams[i].Side = side
	}
}

// tell adds what a message of ISUP, BICC or the radio side says.
func tell(out *Message, x ss7.Parties) {
	if x.Calling != "" || x.Called != "" || x.IMSI != "" {
		out.Parties = &Parties{From: []string{x.Calling}, To: []string{x.Called}, IMSI: x.IMSI}
	}
	out.explainCause(x.Cause)
	if x.Cause.EndsCall() {
		out.Cause.Text = x.Cause.String()
	}
}

// notePaging remembers whose TMSI was paged, since the response may give only that.
func (t *radioTracker) notePaging(p []byte) {
	if x := ss7.ParseParties(p, nil); x.TMSI.Known && x.IMSI != "" {
		t.paged.put(x.TMSI, x.IMSI, brief)
	}
}

// identify reads a message of a connection. An IMSI waits for the next message that is on the call's ladder.
func (t *radioTracker) identify(c *radioCall, x ss7.Parties) {
	c.untold.IMSI = cmp.Or(x.IMSI, t.paged.get(x.TMSI), c.untold.IMSI)
	c.untold.Calling, c.untold.Called, c.untold.Cause = x.Calling, x.Called, x.Cause
	c.mobile = cmp.Or(c.mobile, [...]Side{ss7.Originating: SideCalling, ss7.Terminating: SideCalled}[x.Mobile])
}
