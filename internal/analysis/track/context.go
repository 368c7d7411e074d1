package track

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
)

// grace is how long packets may keep to the old Context after signalling has changed it.
const grace = time.Second

// binder works out the Context of one use from the flags, the signalling and the format.
type binder struct {
	stream  *Stream
	use     *use
	context *media.Context
}

func (s *Stream) bind(u *use) {
	analysis := &s.leg.shard.settings.Analysis
	c := &media.Context{Params: u.params, Codec: codec.Of(u.params.Codec()), Tick: time.Second / time.Duration(cmp.Or(u.clockRate, 8000))}
	c.Looks = u.looks
	b := binder{s, u, c}
	b.addSignalling()
	c.Profile, u.whyProfile = b.statedProfile()
	c.ProfileStated = u.whyProfile != ""
	if !c.ProfileStated {
		c.Profile, u.whyProfile = b.likelyProfile()
	}
	c.ModesAgreed = c.Modes != 0
	if modes, ok := options.Pick(analysis.ModeSets, s.Src(), s.Dst(), u.payloadType); ok {
		c.Modes, c.ModesAgreed = modes.Value, false
	}
	if c.Channels == 0 && !c.OnAoIPOrNb() {
		c.Channels = u.channels
	}
	c.Modes &= c.Codec.Modes
	if u.guessed {
		c.Modes = 0
	}
	c.Transcoder = c.Transcoder || slices.ContainsFunc(analysis.Transcoders, func(sel options.Selector) bool { return sel.MatchesEndpoint(s.Src()) })
	u.context = c
}

func (b binder) addSignalling() {
	s, c := b.stream, b.context
	source, sink := s.source().media, s.sink().media
	c.Signalled = len(source)+len(sink) > 0
	if !c.Signalled {
		return
	}
	if !s.numbering.delivered {
		s.fromStart = s.source().speaker == nil && s.leg.changed == 0
	}
	c.FromStart, c.Extended = s.fromStart, c.GSMPayload() && s.grantsExtended()
	offer := s.offerFor(b.use.payloadType)
	c.Secured = offer.secured && c.Params.Format != dissect.Other
	c.Cleartext = c.Secured && s.formats.cleartext
	c.SRTP = offer.secured && !s.formats.cleartext
	b.use.signalledSRTP = b.use.signalledSRTP || offer.encrypted
	if offer.payload != nil && !offer.payload.CodecUnnamed && isSubtype(offer.payload.Encoding) {
		b.use.encoding = offer.payload.Encoding
	}
	if s.leg.changed != 0 {
		c.EnforceFrom = s.leg.changed + grace
	}
	for _, m := range sink {
		s.Dialog = cmp.Or(s.Dialog, m.Dialog)
		c.MaxPtime, c.Redundancy = cmp.Or(c.MaxPtime, m.MaxPtime), cmp.Or(c.Redundancy, m.Redundancy)
		c.Direction = cmp.Or(c.Direction, linkDirection(m, signal.RoleCore))
		c.Ptime, c.NoRTCP = cmp.Or(c.Ptime, m.Ptime), c.NoRTCP || m.NoRTCP
		c.Held, c.ModeSetLoss = c.Held || !m.Receives, cmp.Or(c.ModeSetLoss, m.ModeSetLoss)
		for i := range m.Payloads {
			b.addPayload(m, &m.Payloads[i])
			b.addEvents(source, &m.Payloads[i])
		}
		if peer := m.Peer; peer.Addr() == s.Src().Addr() && peer != s.Src() && len(source) == 0 {
			c.Listens = peer
		}
	}
	for _, m := range source {
		s.Dialog = cmp.Or(s.Dialog, m.Dialog)
		c.Transcoder, c.Held = c.Transcoder || m.Transcodes, c.Held || !m.Sends
		c.NoRTCP = c.NoRTCP || m.NoRTCP
		if m.Mute && m.Peer == s.Dst() && !s.source().released {
			c.MuteFrame = m.Frame
		}
		c.Direction = cmp.Or(c.Direction, linkDirection(m, signal.RoleRadio))
	}
	c.AgreedPtime = agreedPtime(source, sink)
	told := func(m *signal.Media) bool { return m.Peer == s.Dst() || !m.Peer.IsValid() }
	toldElsewhere := len(source) > 0 && !s.source().released && !slices.ContainsFunc(source, told)
	if toldElsewhere && (len(sink) == 0 || s.sink().released) {
		c.Target = source[0].Peer
	}
}

// isSubtype reports whether a name from the wire is fit to stand for a codec in a report.
var isSubtype = regexp.MustCompile(`^[A-Za-z0-9][\w.+-]{0,31}$`).MatchString

// agreedPtime goes by SIP alone: a gateway's controller need not repeat the ptime.
func agreedPtime(source, sink []*signal.Media) time.Duration {
	ptime := func(end []*signal.Media) time.Duration {
		i := slices.IndexFunc(end, func(m *signal.Media) bool { return m.Protocol == signal.SIP && m.Forks == nil })
		if i < 0 {
			return 0
		}
		return cmp.Or(end[i].Ptime, media.FrameTime)
	}
	if ptime(source) != ptime(sink) {
		return 0
	}
	return ptime(sink)
}

// linkDirection is Uplink when the end has the given role, and Downlink when it has the other.
// Only BSSMAP and RSL tell: the gateway that MGCP or H.248 controls may as well be that of the BSS.
func linkDirection(m *signal.Media, uplink signal.Role) media.Direction {
	switch {
	case m.Protocol != signal.BSSMAP && m.Protocol != signal.RSL:
		return media.DirectionUnknown
	case m.Role == uplink:
		return media.Uplink
	}
	return media.Downlink
}

func (b binder) addPayload(m *signal.Media, p *signal.Payload) {
	u, c := b.use, b.context
	if !p.AnyType && !slices.Contains(c.Offered, p.Type) {
		c.Offered = append(c.Offered, p.Type)
	}
	matches := p.AnyType || p.Type == u.payloadType
	if p.Params.Codec() == u.params.Codec() && !p.CodecUnnamed && (matches || m.Protocol == signal.BSSMAP) {
		c.Modes, c.EvenPeriod, c.Neighbor = cmp.Or(c.Modes, p.Modes), c.EvenPeriod || p.EvenPeriod, c.Neighbor || p.Neighbor
		if m.Protocol == signal.RANAP {
			c.RABModes = p.Modes
		}
		if p.EVS.Agreed && !c.EVS.Agreed {
			c.EVS = p.EVS
		}
	}
	if !matches {
		return
	}
	c.Negotiated, c.TopEvent = true, max(c.TopEvent, p.TopEvent)
	if u.params.Format.PackedAMR() {
		c.Channels = cmp.Or(c.Channels, p.Channels, 1)
	}
	agreed := p.Params
	agreed.Extended = u.params.Extended
	// BSSMAP and RANAP name a codec, whose packing the profile's own rules judge.
	codecOnly := m.Protocol == signal.BSSMAP || m.Protocol == signal.RANAP
	codecOnly = codecOnly || m.Protocol == signal.RSL && agreed.Format == dissect.GSMHR // a BTS may use either packing
	sameCodec := agreed.Codec() == u.params.Codec() && agreed.Format.IuFramed() == u.params.Format.IuFramed()
	if p.CodecUnnamed && u.params.Format.IuFramed() || codecOnly && sameCodec {
		agreed = u.params
	}
	ranapDiffers := m.Protocol == signal.RANAP && !p.CodecUnnamed && agreed != u.params
	if c.Agreed.Format == dissect.Unknown || ranapDiffers && c.Agreed == u.params {
		c.Agreed = agreed
	}
}

// addEvents takes a payload that the receiver lists.
func (b binder) addEvents(source []*signal.Media, p *signal.Payload) {
	if p.Params.Format != dissect.TelephoneEvent {
		return
	}
	if !slices.ContainsFunc(source, func(m *signal.Media) bool { return slices.Contains(m.DeclinedEvents, p.ClockRate) }) {
		b.context.TakesEvents = true
	} else if p.Type == b.use.payloadType {
		b.context.LeftOut = true
	}
}

// statedProfile returns the set of clauses that binds the use, and why. The reason is empty where nobody has named one.
func (b binder) statedProfile() (dissect.Profile, string) {
	s, u := b.stream, b.use
	if s.leg.timeslot {
		return dissect.ProfileATDM, "it is a timeslot"
	}
	if forced, ok := options.Pick(s.leg.shard.settings.Analysis.Profiles, s.Src(), s.Dst(), u.payloadType); ok {
		return forced.Value, "set by --profile"
	}
	format := u.params.Format
	for _, m := range slices.Concat(s.sink().media, s.source().media) {
		framed := m.Profile == dissect.ProfileIu || m.Profile == dissect.ProfileNb
		if m.Profile > dissect.ProfileRTP && (framed == format.IuFramed() || format == dissect.IuUPTransparent) {
			return m.Profile, string(m.Protocol) + " set it up"
		}
	}
	return dissect.ProfileRTP, ""
}

// likelyProfile goes by the packets.
func (b binder) likelyProfile() (dissect.Profile, string) {
	s, u, format := b.stream, b.use, b.use.params.Format
	signalled := slices.Concat(s.sink().media, s.source().media)
	switch {
	case format.IuFramed() && s.sender.NbHeader():
		return dissect.ProfileNb, "it is multiplexed with the 3-octet headers of Nb"
	case format == dissect.IuUPFR || format == dissect.IuUPHR || format == dissect.IuUPPCM:
		return dissect.ProfileNb, fmt.Sprintf("it has Iu framing and carries %v, which Iu does not", u.params.Codec())
	case format.IuFramed() || format == dissect.IuUPTransparent:
		return dissect.ProfileIu, "it has Iu framing"
	case len(signalled) > 0:
		return dissect.ProfileRTP, string(signalled[0].Protocol) + " set it up, and names no 3GPP interface"
	case isAoIP(u):
		return dissect.ProfileAoIP, fmt.Sprintf("TS 48.103 fixes payload type %d for this format", u.payloadType)
	}
	// Whatever rides along in a stream shares its profile.
	for _, other := range s.formats.uses {
		if other.decided && isAoIP(other) && other.packets > u.packets {
			return dissect.ProfileAoIP, "the stream's speech has a payload type that TS 48.103 fixes"
		}
	}
	return dissect.ProfileRTP, "nothing shows a 3GPP interface"
}

func isAoIP(u *use) bool {
	format := u.params.Format
	fixed, ok := format.AoIPPayloadType()
	fixedPacking := !format.OctetAligned() && format != dissect.GSMHRRaw && (format != dissect.RED || u.params.Block == dissect.CSData)
	return ok && fixed == u.payloadType && fixed >= firstDynamicType && fixedPacking
}
