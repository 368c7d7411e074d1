package engine

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

const (
	maxMessages = 200 // of one call
	maxParties  = 64
	maxMembers  = 1024
)

// call is the dialogs that share a media endpoint.
type call struct {
	id     report.CallID
	merged *call // the call that it has become part of
	report.Call
	last   time.Duration // of its last message
	answer media.Place
	// sipAnswered is set once SIP has answered: a gateway's connections are through before that.
	sipAnswered bool
	releasedAt  time.Duration
	dialogs     []signal.DialogID
	unreleased  int
	hasMedia    bool // some SDP or assignment, that is
	cause       signal.Cause
	parties     []party
	live        []*track.Stream
	members     []member
	culprits    []culprit
	// silences holds, for each stream, the start of the silence on the way back that was reported.
	silences map[*track.Stream]time.Duration
	// pauses holds those that are not yet known to be faults.
	pauses map[*track.Stream]pause
	// heard is when it last had media, and resumed when that followed a silence of all its streams.
	heard, resumed time.Duration
	closed         bool
	number         report.CallID // in the snapshot that is being taken
}

// party is the latest word of one dialog on one endpoint.
type party struct {
	*signal.Media
	// since is when its peer or direction last changed; until, when it was withdrawn, or 0.
	since, until time.Duration
	transcoded   bool // at any time
	// On a leg without RTP, idleAt is when its RTCP last counted no packets, and counted is set once it has counted some.
	idleAt  time.Duration
	counted bool
}

// member is a stream of a call, as far as it matters after its end.
type member struct {
	id              report.StreamID
	src, dst        netip.AddrPort
	hearsUncaptured bool
}

func memberOf(s *track.Stream) member { return member{s.ID(), s.Src(), s.Dst(), s.HearsUncaptured()} }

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
	open    int
	stale   int // calls closed since all was last swept
	surplus uint64
	checked time.Duration
	// dead holds the legs without media, until the capture shows that it would hold theirs.
	dead []deadLeg
	// paths holds the pairs of hosts, sorted, between which the capture has RTP or RTCP.
	paths map[vantage.Hosts]bool
}

func newCallBook() callBook {
	return callBook{dialogs: map[signal.DialogID]*dialog{}, paths: map[vantage.Hosts]bool{}}
}

func (c *call) root() *call {
	for c != nil && c.merged != nil {
		c = c.merged
	}
	return c
}

// read returns the call of the message.
func (b *callBook) read(m *route.Message) *call {
	d := b.dialogs[m.Dialog]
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
	if m.Released {
		c.Released = true
		b.release(m.Dialog, m.At)
	}
	return c
}

func (c *call) setParty(m *signal.Media, now time.Duration) {
	c.hasMedia = true
	i := slices.IndexFunc(c.parties, func(p party) bool { return p.Dialog == m.Dialog && p.Endpoint == m.Endpoint })
	switch {
	case i >= 0:
		old := c.parties[i]
		if old.Sends == m.Sends && old.Receives == m.Receives && old.Peer == m.Peer && old.until == 0 {
			now = old.since
		}
		c.parties[i] = party{Media: m, since: now, transcoded: old.transcoded || m.Transcodes, counted: old.counted}
	case len(c.parties) < maxParties:
		c.parties = append(c.parties, party{Media: m, since: now, transcoded: m.Transcodes})
	}
}

// tearsDown ends a gateway's two-way party that has lost a direction with the deletion of its other side.
// Its terms stay on record, since the leg is judged only after the call.
func (c *call) tearsDown(m *signal.Media, now time.Duration) bool {
	i := slices.IndexFunc(c.parties, func(p party) bool { return p.Dialog == m.Dialog && p.Endpoint == m.Endpoint && p.Sends && p.Receives })
	if i < 0 || m.Protocol == signal.SIP || m.Sends && m.Receives {
		return false
	}
	c.parties[i].until = cmp.Or(c.parties[i].until, now)
	return true
}

func (c *call) addMessage(m *route.Message) {
	if len(c.Messages) >= maxMessages {
		c.Messages = slices.Delete(c.Messages, maxMessages/2, len(c.Messages)-maxMessages/2+1)
	}
	c.last, c.End, c.Name = m.At, report.SecondsOf(m.At), cmp.Or(c.Name, m.Name)
	c.Messages = append(c.Messages, report.Message{Frame: m.Frame, Time: c.End, Src: m.Src, Dst: m.Dst, Protocol: string(m.Protocol), Label: m.Label, Detail: m.Detail})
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
	if len(c.live) < maxParties {
		c.live = append(c.live, s)
	}
}

func (c *call) leave(s *track.Stream) {
	c.live = slices.DeleteFunc(c.live, func(other *track.Stream) bool { return other == s })
	delete(c.silences, s)
	delete(c.pauses, s)
	if len(c.members) < maxMembers {
		c.members = append(c.members, memberOf(s))
	}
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

func (c *call) allMembers() []member {
	members := slices.Clone(c.members)
	for _, s := range c.live {
		members = append(members, memberOf(s))
	}
	members = slices.DeleteFunc(members, func(m member) bool { return m.id == 0 })
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.id, b.id) })
	return members
}

func (c *call) streamIDs() []report.StreamID {
	ids := []report.StreamID{}
	for _, m := range c.allMembers() {
		ids = append(ids, m.id)
	}
	return ids
}
