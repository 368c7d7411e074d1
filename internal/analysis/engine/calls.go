package engine

import (
	"cmp"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

type dialog struct {
	call     *call
	released bool
}

// callBook ties dialogs into calls.
type callBook struct {
	dialogs map[signal.DialogID]*dialog
	all     []*call // but for those that were forgotten
	closing []*call
	lastID  report.CallID
	newest  signal.DialogID
	open    int
	stale   int // calls closed since all was last swept
	surplus uint64
	checked time.Duration
	// dead holds the legs without media, until the capture shows that it would hold theirs.
	dead []deadLeg
	// talking holds the pairs of hosts, sorted, between which the capture has RTP or RTCP.
	talking map[vantage.Hosts]bool
}

func newCallBook() callBook {
	return callBook{dialogs: map[signal.DialogID]*dialog{}, talking: map[vantage.Hosts]bool{}}
}

// read takes a message into its call, which it returns.
func (b *callBook) read(m *route.Message) *call {
	d := b.dialogs[m.Dialog]
	// Dialogs are numbered as they begin. A late message of one whose call has closed is followed by no release.
	straggles := d == nil && m.Dialog <= b.newest && len(m.Media) == 0 && len(m.Circuits) == 0
	b.newest = max(b.newest, m.Dialog)
	if d == nil {
		b.lastID++
		c := &call{id: b.lastID, dialogs: []signal.DialogID{m.Dialog}, unreleased: 1}
		c.Name, c.Protocols, c.Start = m.Name, []string{string(m.Protocol)}, report.SecondsOf(m.At)
		d = &dialog{call: c}
		b.dialogs[m.Dialog], b.all = d, append(b.all, c)
		b.open++
	}
	for _, id := range m.Supersedes {
		b.release(id, m.At)
	}
	for _, id := range m.Continues {
		if other := b.dialogs[id]; other != nil && !other.released {
			b.merge(other.call.root(), d.call.root())
		}
	}
	c := d.call.root()
	for _, named := range m.Media {
		if len(m.Withdrawn) == 0 || !c.tearsDown(named, m.At) {
			c.setParty(named, m.At)
		}
	}
	for _, end := range m.Withdrawn {
		for i := range c.parties {
			if p := &c.parties[i]; p.Dialog == m.Dialog && p.Endpoint == end {
				p.until = cmp.Or(p.until, m.At)
			}
		}
	}
	c.hasMedia = c.hasMedia || len(m.Circuits) > 0
	c.addMessage(m)
	c.identify(&m.Message)
	if m.Answered && (!c.Answered || m.Protocol == signal.SIP && !c.sipAnswered) {
		c.Answered, c.sipAnswered, c.answer = true, m.Protocol == signal.SIP, media.Place{Frame: m.Frame, At: m.At}
	}
	c.Released = c.Released || m.Released
	if m.Released || straggles {
		b.release(m.Dialog, m.At)
	}
	return c
}

func (b *callBook) merge(c, other *call) {
	if c == other || len(c.dialogs)+len(other.dialogs) > maxParties {
		return
	}
	if other.id < c.id {
		c, other = other, c
	}
	for _, protocol := range other.Protocols {
		if !slices.Contains(c.Protocols, protocol) {
			c.Protocols = append(c.Protocols, protocol)
		}
	}
	c.Messages = append(c.Messages, other.Messages...)
	slices.SortStableFunc(c.Messages, func(a, b report.Message) int { return cmp.Compare(a.Frame, b.Frame) })
	c.dialogs, c.parties = append(c.dialogs, other.dialogs...), append(c.parties, other.parties...)
	c.live, c.members = append(c.live, other.live...), append(c.members, other.members...)
	c.culprits = append(c.culprits, other.culprits...)
	c.unreleased, c.hasMedia = c.unreleased+other.unreleased, c.hasMedia || other.hasMedia
	if other.Answered && !c.sipAnswered {
		c.Answered, c.sipAnswered, c.answer = true, other.sipAnswered, other.answer
	}
	for _, s := range c.live {
		s.Relay.Call = uint64(c.id)
	}
	c.takeParties(other)
	*other = call{merged: c}
	b.open--
}

func (b *callBook) release(id signal.DialogID, now time.Duration) {
	d := b.dialogs[id]
	if d == nil || d.released {
		return
	}
	c := d.call.root()
	d.released, c.releasedAt = true, cmp.Or(c.releasedAt, now)
	if c.unreleased--; c.unreleased == 0 {
		b.closing = append(b.closing, c)
	}
}

// join puts a stream into the call of its dialog.
func (e *Engine) join(s *track.Stream) {
	d := e.calls.dialogs[s.Dialog]
	if _, begun := e.streams.live[s]; d == nil || !begun {
		return
	}
	c := d.call.root()
	e.streams.live[s], s.Relay.Call, s.Relay.Terms = c, uint64(c.id), c
	c.admit(s)
}

// closeCalls ends the calls whose dialogs and streams have all ended.
func (e *Engine) closeCalls(now time.Duration, last bool) {
	const lingering = 5 * time.Second // for the last responses, and for streams that are still held back
	b := &e.calls
	if last {
		b.closing = slices.Clone(b.all)
	}
	closed := 0
	b.closing = slices.DeleteFunc(b.closing, func(c *call) bool {
		switch {
		case c.merged != nil || c.closed || c.unreleased > 0 && !last:
		case !last && (len(c.live) > 0 || now-c.last < lingering):
			return false
		default:
			e.closeCall(c, now)
			closed++
		}
		return true
	})
	if b.stale += closed; b.stale > len(b.all)/4 {
		kept := 0
		b.stale, b.all = 0, slices.DeleteFunc(b.all, func(c *call) bool {
			if c.merged != nil || c.closed && (e.opts.Forget || !c.listed()) {
				return true
			}
			if kept++; kept > MaxCalls && c.closed {
				b.surplus++
				return true
			}
			return false
		})
	}
	e.raiseNoMedia(last)
}

func (e *Engine) closeCall(c *call, now time.Duration) {
	b := &e.calls
	e.judgeNoMedia(c, now)
	for _, id := range c.dialogs {
		delete(b.dialogs, id)
	}
	c.Streams = c.streamIDs()
	c.closed, c.parties, c.dialogs, c.members, c.silences, c.pauses = true, nil, nil, nil, nil, nil
	b.open--
	if e.opts.OnCallEnd != nil && c.listed() {
		c.ID = c.id
		e.opts.OnCallEnd(&c.Call)
	}
}
