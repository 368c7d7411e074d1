package track

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
)

// grace is how long packets may keep to the old terms after signalling has changed them.
const grace = time.Second

// endpoint is what signalling says of one end of a leg: the latest word of each protocol, the newest first.
type endpoint struct {
	media    []*signal.Media
	released bool
}

// Signal takes news of an end, in its place among the packets. With released, the end has left that media's dialog.
func (l *Leg) Signal(end media.Side, media *signal.Media, released bool, at time.Duration) {
	a := &l.shard.arrival
	*a = arrival{kind: signalArrival, from: end, media: media, released: released}
	a.At = at
	if len(l.queue) > 0 && !released && l.sides[end].released {
		l.drain(at, true) // a new call: the old one's packets are all in
	}
	l.submit(a)
}

func (l *Leg) applySignal(a *arrival) {
	e := &l.sides[a.from].endpoint
	if a.released {
		e.released = e.released || len(e.media) == 1 && e.media[0].Dialog == a.media.Dialog
		if !e.released {
			e.media = slices.DeleteFunc(e.media, func(m *signal.Media) bool { return m.Dialog == a.media.Dialog })
		}
		return
	}
	if e.released {
		if l.newCall(a) {
			l.endSession()
		}
		for i := range l.sides {
			if other := &l.sides[i].endpoint; other.released {
				*other = endpoint{}
			}
		}
	}
	e.media = slices.DeleteFunc(e.media, func(m *signal.Media) bool { return m.Protocol == a.media.Protocol })
	e.media = slices.Insert(e.media, 0, a.media)
	if l.started {
		l.changed = a.At
	}
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.renegotiate()
		}
	}
}

// newCall reports whether signalling gives the ports to another call, with no packet of the old one still held.
func (l *Leg) newCall(a *arrival) bool {
	return l.sides[a.from].media[0].Dialog != a.media.Dialog && len(l.queue) == 0
}

// Reconsider applies settings that have changed.
func (s *Stream) Reconsider() {
	analysis := &s.leg.shard.settings.Analysis
	s.leg.Rules.Reaction, s.leg.Rules.Drift = analysis.Reaction, analysis.Drift
	s.dropTerms()
}

func (s *Stream) dropTerms() {
	for _, u := range s.uses {
		u.terms = nil
	}
}

func (s *Stream) renegotiate() {
	s.dropTerms()
	for _, u := range s.uses {
		if agreed := s.offerFor(u.payloadType).agreed(); u.decided && agreed != u.agreed && agreed.Format != dissect.Unknown {
			u.decided = false
		}
	}
}

// offer is what signalling says of a payload type on its way to the stream's destination.
type offer struct {
	payload   *signal.Payload // nil where the type is not listed
	by        *signal.Media
	encrypted bool
}

func (o offer) agreed() dissect.Params {
	if o.payload == nil || o.payload.CodecUnnamed {
		return dissect.Params{}
	}
	return o.payload.Params
}

// offerFor asks the receiver's signalling, or without any the sender's.
func (s *Stream) offerFor(payloadType uint8) (o offer) {
	media := s.leg.sides[s.from.Other()].media
	if !slices.ContainsFunc(media, namesCodecs) {
		media = s.leg.sides[s.from].media
	}
	for _, m := range media {
		o.encrypted = o.encrypted || m.Encrypted
		for i := range m.Payloads {
			if p := &m.Payloads[i]; (p.Type == payloadType || p.AnyType) && (o.payload == nil || o.payload.CodecUnnamed) {
				o.payload, o.by = p, m
			}
		}
	}
	return o
}

func namesCodecs(m *signal.Media) bool { return len(m.Payloads) > 0 }

// bind works out the terms of a use from the flags, the signalling and the format.
func (s *Stream) bind(u *use) {
	analysis := &s.leg.shard.settings.Analysis
	t := &media.Context{Params: u.params, Tick: time.Second / time.Duration(cmp.Or(u.clockRate, 8000))}
	s.bindSignalling(t, u)
	t.Profile, u.whyProfile = s.profile(u)
	if modes, ok := options.Pick(analysis.ModeSets, s.Src(), s.Dst(), u.payloadType); ok {
		t.Modes = modes.Value
	}
	if t.Modes &= u.params.Codec().Modes(); !u.params.Codec().IsAMR() || u.guessed {
		t.Modes = 0
	}
	t.Transcoder = t.Transcoder || slices.ContainsFunc(analysis.Transcoders, func(sel options.Selector) bool { return sel.MatchesEndpoint(s.Src()) })
	u.terms = t
}

func (s *Stream) bindSignalling(t *media.Context, u *use) {
	source, sink := s.leg.sides[s.from].media, s.leg.sides[s.from.Other()].media
	if t.Signalled = len(source)+len(sink) > 0; !t.Signalled {
		return
	}
	if !s.delivered {
		s.fromStart = s.leg.sides[s.from].speaker == nil && s.leg.changed == 0
	}
	t.FromStart = s.fromStart
	if s.leg.changed != 0 {
		t.EnforceFrom = s.leg.changed + grace
	}
	for _, m := range sink {
		s.Dialog = cmp.Or(s.Dialog, m.Dialog)
		t.MaxPtime, t.Redundancy = cmp.Or(t.MaxPtime, m.MaxPtime), cmp.Or(t.Redundancy, m.Redundancy)
		t.Direction = cmp.Or(t.Direction, direction(m, signal.RoleCore))
		t.Held = t.Held || !m.Receives
		for i := range m.Payloads {
			bindPayload(t, u, m, &m.Payloads[i])
		}
		if peer := m.Peer; peer.Addr() == s.Src().Addr() && peer != s.Src() && len(source) == 0 {
			t.Listens = peer
		}
	}
	for _, m := range source {
		s.Dialog = cmp.Or(s.Dialog, m.Dialog)
		t.Transcoder, t.Held = t.Transcoder || m.Transcodes, t.Held || !m.Sends
		t.Direction = cmp.Or(t.Direction, direction(m, signal.RoleRadio))
	}
	told := func(m *signal.Media) bool { return m.Peer == s.Dst() || !m.Peer.IsValid() }
	if len(source) > 0 && !slices.ContainsFunc(source, told) && (len(sink) == 0 || s.leg.sides[s.from.Other()].released) && !s.leg.sides[s.from].released {
		t.Target = source[0].Peer
	}
}

// direction is Uplink when the end has the given role, and Downlink when it has the other.
// Only BSSMAP tells: the gateway that MGCP or H.248 controls may as well be that of the BSS.
func direction(m *signal.Media, uplink signal.Role) media.Direction {
	switch {
	case m.Protocol != signal.BSSMAP:
		return media.DirectionUnknown
	case m.Role == uplink:
		return media.Uplink
	}
	return media.Downlink
}

func bindPayload(t *media.Context, u *use, m *signal.Media, p *signal.Payload) {
	if !p.AnyType && !slices.Contains(t.Offered, p.Type) {
		t.Offered = append(t.Offered, p.Type)
	}
	matches := p.AnyType || p.Type == u.payloadType
	if p.Params.Codec() == u.params.Codec() && !p.CodecUnnamed && (matches || m.Protocol == signal.BSSMAP) {
		t.Modes, t.EvenPeriod, t.Neighbor = cmp.Or(t.Modes, p.Modes), t.EvenPeriod || p.EvenPeriod, t.Neighbor || p.Neighbor
	}
	if !matches {
		return
	}
	t.Negotiated = true
	agreed := p.Params
	// BSSMAP and RANAP name a codec, whose packing the profile's own rules judge.
	codecOnly := m.Protocol == signal.BSSMAP || m.Protocol == signal.RANAP
	if p.CodecUnnamed && u.params.Format.IuFramed() || codecOnly && agreed.Codec() == u.params.Codec() && agreed.Format.IuFramed() == u.params.Format.IuFramed() {
		agreed = u.params
	}
	if t.Agreed.Format == dissect.Unknown || agreed != u.params && t.Agreed == u.params && !p.CodecUnnamed && m.Protocol == signal.RANAP {
		t.Agreed = agreed
	}
}

// profile returns the set of clauses that binds a use, and why.
func (s *Stream) profile(u *use) (dissect.Profile, string) {
	if forced, ok := options.Pick(s.leg.shard.settings.Analysis.Profiles, s.Src(), s.Dst(), u.payloadType); ok {
		return forced.Value, "set by --profile"
	}
	format, codec := u.params.Format, u.params.Codec()
	media := slices.Concat(s.leg.sides[s.from.Other()].media, s.leg.sides[s.from].media)
	for _, m := range media {
		framed := m.Profile == dissect.ProfileIu || m.Profile == dissect.ProfileNb
		if m.Profile > dissect.ProfileRTP && (framed == format.IuFramed() || format == dissect.IuUPTransparent) {
			return m.Profile, string(m.Protocol) + " set it up"
		}
	}
	switch {
	case format.IuFramed() && s.mux.form == nbForm:
		return dissect.ProfileNb, "it is multiplexed with the 3-octet headers of Nb"
	case format == dissect.IuUPFR || format == dissect.IuUPHR || format == dissect.IuUPPCM:
		return dissect.ProfileNb, fmt.Sprintf("it has Iu framing and carries %v, which Iu does not", codec)
	case format.IuFramed() || format == dissect.IuUPTransparent:
		return dissect.ProfileIu, "it has Iu framing"
	case len(media) > 0:
		return dissect.ProfileRTP, string(media[0].Protocol) + " set it up, and names no 3GPP interface"
	case isAoIP(u):
		return dissect.ProfileAoIP, fmt.Sprintf("TS 48.103 fixes payload type %d for this format", u.payloadType)
	}
	// Whatever rides along in a stream shares its profile.
	for _, other := range s.uses {
		if other.decided && isAoIP(other) && other.packets > u.packets {
			return dissect.ProfileAoIP, "the stream's speech has a payload type that TS 48.103 fixes"
		}
	}
	return dissect.ProfileRTP, "nothing shows a 3GPP interface"
}

func isAoIP(u *use) bool {
	format := u.params.Format
	fixed, ok := format.AoIPPayloadType()
	return ok && fixed == u.payloadType && fixed >= firstDynamicType && !format.OctetAligned() && format != dissect.GSMHRRaw &&
		(format != dissect.RED || u.params.Block == dissect.CSData)
}
