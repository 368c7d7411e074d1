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
	"uplens/internal/report"
)

// The limits of one call.
const (
	maxMessages = 200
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
	hasMedia    bool // an SDP or an assignment has named some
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

// root returns the call that this one has become part of, or itself. That of nil is nil.
func (c *call) root() *call {
	for c != nil && c.merged != nil {
		c = c.merged
	}
	return c
}

// usesSIP reports whether SIP is among its protocols, and so has the last word on whether it was answered.
func (c *call) usesSIP() bool { return slices.Contains(c.Protocols, string(signal.SIP)) }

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

// addMessage keeps the first and the last messages of a call that has too many.
func (c *call) addMessage(m *route.Message) {
	if len(c.Messages) >= maxMessages {
		c.Messages = slices.Delete(c.Messages, maxMessages/2, len(c.Messages)-maxMessages/2+1)
	}
	c.last, c.End, c.Name = m.At, report.SecondsOf(m.At), cmp.Or(c.Name, m.Name)
	c.Messages = append(c.Messages, report.Message{Frame: m.Frame, Time: c.End, Src: m.Src, Dst: m.Dst, Protocol: string(m.Protocol), Label: m.Label, Detail: m.Detail})
}

// admit lists a stream as live. In a call that has too many, it takes the place of one that has fallen silent.
func (c *call) admit(s *track.Stream) {
	switch {
	case slices.Contains(c.live, s):
	case len(c.live) < maxParties:
		c.live = append(c.live, s)
	default:
		if i := slices.IndexFunc(c.live, func(old *track.Stream) bool { return s.Last.At-old.Last.At > silenceLimit }); i >= 0 {
			c.live[i] = s
		}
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
