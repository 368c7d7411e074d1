package signal

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/signal/sdp"
	"uplens/internal/input/decrypt"
	"uplens/layers"
)

var formats = append(dissect.Formats(), dissect.ComfortNoise)

// formatOf returns the first format of an encoding name, and a copy of the name that is safe to hold.
func formatOf(name string) (dissect.Format, string) {
	for _, f := range formats {
		if known := f.Encoding(); known == name {
			return f, known
		} else if len(known) == len(name) && strings.EqualFold(known, name) {
			return f, keep(name)
		}
	}
	return dissect.Other, keep(name)
}

// stream is one m= line, as its author sees it.
type stream struct {
	Media
	kind sdp.Kind
	said direction
	// flaws holds those that the line shows by itself.
	flaws []Flaw
	// held is set for an address of zeros (RFC 3264 §8.4), which names no endpoint.
	held bool
	// rejected is set for port 0.
	rejected bool
	// bareAMR is set when an AMR type has no fmtp, so its packing is only the default.
	bareAMR bool
	oobtc   bool
	answers bool // it is known to answer an offer
}

// readSDP returns a stream for each m= line. One that is rejected or not RTP has no endpoint.
func (j *journal) readSDP(text string) []stream { return j.streams(sdp.Parse(text)) }

func (j *journal) streams(session sdp.Session) []stream {
	if session.Clipped {
		j.counters.Shed++
	}
	streams := slices.Grow([]stream(nil), len(session.Streams))
	for _, m := range session.Streams {
		var s stream
		if m.Kind != sdp.NotRTP {
			s = newStream(m)
		}
		if session.IPBCP != "" {
			s.Profile = dissect.ProfileNb
		}
		streams = append(streams, s)
	}
	return streams
}

func newStream(m sdp.Stream) stream {
	s := stream{kind: m.Kind, rejected: m.Port == 0, held: m.Port != 0 && m.Addr.IsUnspecified()}
	s.MaxPtime, s.Encrypted, s.Ptime, s.oobtc = m.MaxPtime, m.Encrypted, m.Ptime, m.OoBTC
	s.Sends, s.Receives = m.Sends, m.Receives && !s.held
	if m.Port != 0 && m.Addr.IsValid() && !s.held {
		s.Endpoint = netip.AddrPortFrom(m.Addr, m.Port)
	}
	for _, value := range m.Crypto {
		s.Keys = append(s.Keys, decrypt.ParseCrypto(value)...)
	}
	s.NoRTCP = m.NoRTCP
	s.said = direction{m.Sends, m.Receives}
	s.Payloads = slices.Grow(s.Payloads, len(m.Formats))
	for _, f := range m.Formats {
		p := newPayload(f)
		if p.Params.Format == dissect.RED {
			p.Params.Block = blockFormat(f, m.Formats)
		}
		s.bareAMR = s.bareAMR || p.packedAMR() && f.Fmtp == ""
		s.Payloads = append(s.Payloads, p)
	}
	s.flaws = formatFlaws(&m, &s)
	return s
}

func newPayload(f sdp.Format) Payload {
	static := codec.StaticTypes[f.Type]
	format, name := formatOf(cmp.Or(f.Name, static.Encoding))
	p := Payload{Type: f.Type, Encoding: name, ClockRate: f.ClockRate}
	if f.Channels > 1 {
		p.Channels = f.Channels
	}
	if name == "" {
		return p
	}
	if f.ClockRate != 0 && format.ClockRate() != 0 && f.ClockRate != format.ClockRate() && format.Codec() == layers.CodecPCM {
		format = dissect.Other // such as PCMA/16000, which is not the 64 kbit/s codec
	}
	if strings.EqualFold(p.Encoding, static.Encoding) {
		p.ClockRate = cmp.Or(p.ClockRate, static.Clock)
	}
	p.Params.Format, p.CodecUnnamed = format, format.IuFramed()
	p.ClockRate = cmp.Or(p.ClockRate, format.ClockRate())
	if read := fmtps[format].read; read != nil {
		read(&p, f)
	}
	return p
}

func (p *Payload) packedAMR() bool { return p.Params.Format.PackedAMR() }

// blockFormat returns the format of the primary block that red's fmtp names (RFC 2198 §5).
func blockFormat(red sdp.Format, all []sdp.Format) dissect.Format {
	first, _, _ := strings.Cut(red.Fmtp, "/")
	pt, err := strconv.ParseUint(strings.Trim(first, `" `), 10, 7)
	if err != nil || uint8(pt) == red.Type {
		return dissect.Unknown
	}
	block := sdp.Format{Type: uint8(pt)}
	if i := slices.IndexFunc(all, func(f sdp.Format) bool { return f.Type == block.Type }); i >= 0 {
		block = all[i]
	}
	return newPayload(block).Params.Format
}

func typeIndex(all []Payload, pt uint8) int {
	return slices.IndexFunc(all, func(p Payload) bool { return p.Type == pt })
}

// counterparts returns the payloads of the other party that stand for p: the one with its
// number and codec, or else those of its format that have numbers of their own.
func counterparts(p Payload, own, other []Payload) (found []Payload) {
	if i := typeIndex(other, p.Type); i >= 0 && other[i].Params == p.Params {
		return other[i : i+1]
	}
	for _, q := range other {
		if i := typeIndex(own, q.Type); q.Params == p.Params && (i < 0 || own[i].Params != q.Params) {
			found = append(found, q)
		}
	}
	return found
}

// agree returns own as the other party's list binds it. A mode set holds both ways (RFC 4867
// §8.3.1), and a type without an rtpmap means what the other party maps it to.
func agree(own, other []Payload) []Payload {
	agreed, shared := own, true
	for i, p := range own {
		if p.packedAMR() {
			p.Modes = commonModes(p, counterparts(p, own, other))
		} else if j := typeIndex(other, p.Type); p.Encoding == "" && j >= 0 {
			p = other[j]
		}
		if p == own[i] {
			continue
		}
		if shared {
			agreed, shared = slices.Clone(own), false
		}
		agreed[i] = p
	}
	return agreed
}

// declinedEvents goes by clock rate, since an answer may give a format another number (RFC 3264 §6.1).
func declinedEvents(offer, answer []Payload) (rates []int) {
	for _, p := range offer {
		keeps := func(q Payload) bool {
			return q.Params == p.Params && q.ClockRate == p.ClockRate || q.Type == p.Type && q.Encoding == ""
		}
		if p.Params.Format == dissect.TelephoneEvent && !slices.ContainsFunc(answer, keeps) {
			rates = append(rates, p.ClockRate)
		}
	}
	return rates
}

func commonModes(p Payload, counterparts []Payload) layers.ModeSet {
	var allowed layers.ModeSet
	for _, q := range counterparts {
		if q.Modes == 0 {
			return p.Modes
		}
		allowed |= q.Modes
	}
	// Sets with no mode in common are a fault of the signalling, and not of either sender.
	return cmp.Or(p.Modes&allowed, p.Modes|allowed)
}

// withTypes returns own with those of more whose numbers it lacks.
func withTypes(own, more []Payload) []Payload {
	own = slices.Clip(own)
	for _, p := range more {
		if typeIndex(own, p.Type) < 0 {
			own = append(own, p)
		}
	}
	return own
}

// either returns the payloads that allow all that one list or the other does.
func either(own, other []Payload) []Payload {
	all := slices.Clone(withTypes(own, other))
	for _, q := range other {
		p := &all[typeIndex(all, q.Type)]
		if p.EVS != q.EVS {
			p.EVS = codec.EVSTerms{}
		}
		if p.Params == q.Params {
			p.EvenPeriod, p.Neighbor = p.EvenPeriod && q.EvenPeriod, p.Neighbor && q.Neighbor
			if p.Modes == 0 || q.Modes == 0 {
				p.Modes = 0
			} else {
				p.Modes |= q.Modes
			}
		}
	}
	return all
}

// showsMobileCore reports whether an exchange in SIP-I is one between nodes of a 3GPP core. ISUP alone
// does not tell, since fixed networks and their trunks carry it too.
func showsMobileCore(offer, answer stream) bool {
	if offer.oobtc && answer.oobtc {
		return true
	}
	usualTime := func(s stream) bool { return s.Ptime == 0 || s.Ptime == 20*time.Millisecond }
	chosen := slices.IndexFunc(answer.Payloads, func(p Payload) bool { return !p.Params.Format.Auxiliary() })
	mobile := []dissect.Format{dissect.AMRBE, dissect.AMRWBBE, dissect.GSMEFR, dissect.GSMHR, dissect.EVS}
	return chosen >= 0 && slices.Contains(mobile, answer.Payloads[chosen].Params.Format) && usualTime(offer) && usualTime(answer)
}

// facing returns the Media of s once it has agreed with its peer.
func (s stream) facing(peer stream) Media {
	m := s.Media
	m.Peer, m.Payloads = peer.Endpoint, agreeEVS(agree(s.Payloads, peer.Payloads), &s, &peer)
	m.Sends, m.Receives = s.Sends && peer.Receives, s.Receives && peer.Sends
	m.Encrypted = s.Encrypted && peer.Encrypted // keys that are offered on RTP/AVP may be declined
	m.PeerKeys, m.Secured = peer.Keys, s.kind == sdp.SecureAudio && peer.kind == sdp.SecureAudio
	return m
}
