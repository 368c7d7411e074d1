package track

import (
	"slices"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/analysis/signal"
	"uplens/internal/input/decrypt"
	"uplens/internal/report"
)

const (
	// maxKeys is how many signalled keys an end remembers.
	maxKeys = 16
	// maxFailures is how many packets in a row may fail before the key counts as changed.
	maxFailures = 16
)

// keyring is the SDES keys of a leg. It takes signalling in the order of the capture, ahead of the
// leg's queue, since a packet is decrypted before it is queued.
type keyring struct {
	keys [2][]decrypt.SRTPKey // by the end that named them, the newest first
	// dropped is set when the protocol that named the keys has since agreed on plain RTP.
	dropped  bool
	protocol signal.Protocol
	rtcp     decrypt.Opener
}

// decryption is the state of a stream for which there are keys to try.
type decryption struct {
	opener decrypt.Opener
	sender decrypt.Sender
	// open is set while its packets are handed on in the clear.
	open bool
	// refused is set once a whole packet has failed under a key that was meant for it.
	refused bool
	// failed holds the packets since the last that opened.
	failed []media.Place
}

// learnKeys takes the keys of a message about one end.
func (l *Leg) learnKeys(end media.Side, m *signal.Media) {
	if l.shard.settings.Analysis.IgnoreSDES || l.keyring == nil && len(m.Keys) == 0 {
		return
	}
	if l.keyring == nil {
		l.keyring = new(keyring)
	}
	m = m.Facing(l.Facts.Ends[end.Other()])
	if len(m.Keys) > 0 || m.Protocol == l.keyring.protocol {
		l.keyring.protocol, l.keyring.dropped = m.Protocol, !m.Encrypted
	}
	l.keyring.add(end, m.Keys)
	l.keyring.add(end.Other(), m.PeerKeys)
	for i := range l.sides {
		for _, s := range l.sides[i].streams {
			s.expectSRTP()
		}
	}
}

func (r *keyring) add(end media.Side, keys []decrypt.SRTPKey) {
	older := slices.DeleteFunc(r.keys[end], func(k decrypt.SRTPKey) bool { return slices.Contains(keys, k) })
	all := slices.Concat(keys, older)
	r.keys[end] = all[:min(len(all), maxKeys)]
}

// expectSRTP has the stream try its keys, if it has any.
func (s *Stream) expectSRTP() {
	mayFit := func(k options.Scoped[decrypt.SRTPKey]) bool {
		return k.Selector.ByType() || k.Selector.Matches(s.Src(), s.Dst(), 0)
	}
	switch {
	case s.formats.decryption != nil:
		s.formats.decryption.sender.Rekey()
	case s.leg.keyring != nil || slices.ContainsFunc(s.leg.shard.settings.Analysis.SRTPKeys, mayFit):
		s.formats.decryption = new(decryption)
	}
}

// keysFor lists the keys to try on a packet. The first own are meant for its sender; the rest are the far
// end's, since gateway control may name a key for either direction. The list lasts until the next call.
func (d direction) keysFor(payloadType uint8) (keys []decrypt.SRTPKey, own int) {
	h := d.leg.shard
	keys = h.keys[:0]
	for _, given := range h.settings.Analysis.SRTPKeys {
		if given.Selector.Matches(d.Src(), d.Dst(), payloadType) {
			keys = append(keys, given.Value)
		}
	}
	own = len(keys)
	if r := d.leg.keyring; r != nil && !r.dropped {
		own += len(r.keys[d.from])
		keys = append(append(keys, r.keys[d.from]...), r.keys[d.from.Other()]...)
	}
	h.keys = keys
	return keys, own
}

// decrypt returns the input as it was before SRTP, or as it is if no key fits. The result lasts until the shard's next.
func (s *Stream) decrypt(in *bearer.Input) *bearer.Input {
	d, h := s.formats.decryption, s.leg.shard
	if in.Carriage != media.Plain || !in.HasHeader() {
		return in
	}
	if len(in.Data) < int(in.Size) { // the tag is gone
		return s.withoutPayload(in, media.Hidden)
	}
	hasKey, lastKey := false, d.sender.Key()
	plain := d.sender.Open(&d.opener, in.Frame, in.Data, func() []decrypt.SRTPKey {
		keys, own := s.keysFor(in.Data[1] & 0x7f)
		hasKey = slices.ContainsFunc(keys[:own], decrypt.SRTPKey.Supported)
		return keys
	})
	if plain != nil {
		s.setOpen(true, in)
		s.noteAuthentic(in.Place, d.sender.Key() == lastKey)
		h.decrypted = *in
		h.decrypted.Data, h.decrypted.Size = plain, int32(len(plain))
		return &h.decrypted
	}
	if d.open && hasKey && len(d.failed) < maxFailures {
		d.failed = append(d.failed, in.Place)
	} else {
		d.refused = d.refused || hasKey
		s.setOpen(false, in)
	}
	return s.withoutPayload(in, media.Hidden|media.Undecrypted)
}

// noteAuthentic takes a packet that opened. Those that failed before it may have had the new key, if that has changed.
func (s *Stream) noteAuthentic(at media.Place, sameKey bool) {
	d := s.formats.decryption
	if !s.numbering.delivered { // the rules have not met the stream yet
		return
	}
	if sameKey {
		for _, failed := range d.failed {
			s.Facts.At(failed).Raise(media.Unauthentic)
		}
	}
	d.failed = d.failed[:0]
	s.Facts.At(at).Raise(media.Authentic)
}

// withoutPayload keeps ciphertext from the decoder of a stream that is open.
func (s *Stream) withoutPayload(in *bearer.Input, flaws media.Flaws) *bearer.Input {
	if !s.formats.decryption.open {
		return in
	}
	h := s.leg.shard
	h.bareHeader = [bearer.RTPHeaderLen]byte(in.Data)
	h.bareHeader[0] = 0x80 // version 2, and no options
	h.decrypted = *in
	h.decrypted.Data, h.decrypted.Size, h.decrypted.Flaws = h.bareHeader[:], bearer.RTPHeaderLen, flaws
	return &h.decrypted
}

// setOpen has the packets so far judged as they were, and the format found anew from this one on.
func (s *Stream) setOpen(open bool, in *bearer.Input) {
	d := s.formats.decryption
	if d.open == open {
		return
	}
	if s.numbering.packets > 0 {
		s.leg.drain(in.At, true)
	}
	d.open, d.failed, s.formats.cleartext = open, d.failed[:0], false
	for _, u := range s.formats.uses {
		u.decided, u.cipher.suspected, u.context = false, false, nil
	}
}

// decryptRTCP returns SRTCP in the clear, and anything else as it is.
func (l *Leg) decryptRTCP(in *bearer.Input) (data []byte, size int32) {
	var opener *decrypt.Opener
	var payloadType uint8
	if s := l.sides[in.From].current; s != nil && s.formats.decryption != nil {
		opener = &s.formats.decryption.opener
		if u := s.formats.current; u != nil {
			payloadType = u.payloadType
		}
	} else if l.keyring != nil {
		opener = &l.keyring.rtcp
	} else {
		return in.Data, in.Size
	}
	keys, _ := direction{l, in.From}.keysFor(payloadType)
	if plain := opener.RTCP(in.Data, keys...); plain != nil {
		return plain, int32(len(plain))
	}
	return in.Data, in.Size
}

// offerOn is offerFor, for payloads as the stream's decryption leaves them.
func (f *formats) offerOn(payloadType uint8) offer {
	o := f.offerFor(payloadType)
	o.encrypted = o.encrypted && !f.cleartext
	if d := f.decryption; d != nil && len(d.sender.Epochs) > 0 {
		o.encrypted = !d.open && (o.encrypted || d.refused)
	}
	return o
}

// reportProtection says what became of the stream's encryption.
func (s *Stream) reportProtection(r *report.Stream, u *use) {
	if s.leg.FromESP {
		r.ESP = report.Decrypted
	}
	d, undecoded := s.formats.decryption, r.Undecoded()
	if d != nil {
		r.Epochs = slices.Clip(d.sender.Epochs)
	}
	keys, own := s.keysFor(u.payloadType)
	switch {
	case d != nil && d.refused && !d.open && undecoded && (u.signalledSRTP || u.encoding == "" && u.looks == ""):
		r.SRTP = report.WrongKey
	case len(r.Epochs) > 0:
		r.SRTP = report.Decrypted
	case !u.signalledSRTP || !undecoded:
	case own > 0 && !slices.ContainsFunc(keys[:own], decrypt.SRTPKey.Supported):
		r.SRTP = report.UnsupportedSuite
	case own > 0 || s.leg.shard.settings.Analysis.IgnoreSDES:
		r.SRTP = report.NotDecrypted
	default:
		r.SRTP = report.NoKey
	}
}
