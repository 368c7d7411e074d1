package protocol

import (
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// A telephone event is over once speech has gone on without it for so long, and for so many PDUs.
	keySilence = 300 * time.Millisecond
	keyPDUs    = 5
	// recentKeys is how many events are remembered, since their packets may come among those of later ones.
	recentKeys = 16
	maxDigits  = 256
	// maxPressed is how many events an end keeps for the comparison across a gateway.
	maxPressed = 128
)

// keypad tells a stream's telephone events apart (RFC 4733 §2.5).
type keypad struct {
	recent []key // the newest last
	digits []byte

	unplaced []unplacedKey
	before   audioBefore
	// renumbered is that of the next unplacedKey; accompanied is set once audio has followed an event.
	renumbered, accompanied bool
}

type key struct {
	media.Key
	press  *media.Press
	speech int  // PDUs since its last
	hidden bool // PDUs since are missing
	over   bool
}

// Digits returns the keys pressed so far.
func (s *Stream) Digits() string {
	if s.keys == nil {
		return ""
	}
	return string(s.keys.digits)
}

func (s *Stream) readKeys(p *media.PDU) {
	if p.Payload.Unreadable {
		s.resetTiming()
		s.resetAfterGap(p, "")
		return
	}
	s.Note(media.KeyUpdate, p)
	if s.keys == nil {
		s.keys = new(keypad)
	}
	s.keys.noteAudio(s, p)
	s.resetTiming()
	s.keyed = true
	// Events that share a packet follow each other without a pause (RFC 4733 §2.5.1.5).
	event, start := p.Payload.Event, p.Timestamp
	for packed := false; ; packed = true {
		s.keys.take(s, p, media.Key{Code: event.Event, Timestamp: start, Duration: event.Duration, Ended: event.End, Place: p.Place}, packed)
		start += uint32(event.Duration)
		if !nextEvent(&event) {
			return
		}
	}
}

// nextEvent moves on to the event behind this one in its packet. Zeros that fill a packet up are none.
func nextEvent(e *layers.TelephoneEvent) bool {
	whole := len(e.Payload) > 0 && len(e.Payload)%len(e.Contents) == 0
	return e.End && whole && e.DecodeFromBytes(e.Payload, nil) == nil && e.Defects == 0 && e.Duration > 0
}

// take files one report of an event, which is packed if another precedes it in the PDU.
func (k *keypad) take(s *Stream, p *media.PDU, now media.Key, packed bool) {
	known := k.find(now)
	if n := len(k.recent); known == nil && n > 0 && !packed && !p.Marker && k.recent[n-1].goesOnAs(now) {
		known = &k.recent[n-1]
	}
	if known == nil {
		k.press(s, p, now)
		return
	}
	e := s.About(p)
	e.Keys = media.Keys{Before: known.Key, Now: now}
	if !known.Ended && !known.hidden && now.Duration > known.Duration {
		// A wait that the duration does not show is the network's.
		e.Keys.Wait = min(now.At-known.At, time.Duration(now.Duration-known.Duration)*p.Context.Tick)
	}
	if known.hidden && now.Timestamp != known.Timestamp {
		e.Unknown = media.WhyLoss
	}
	e.Raise(media.KeyHeld)
	now.Ended = now.Ended || known.Ended
	known.press.Until = now.At
	*known = key{Key: now, press: known.press}
}

// find returns the event that has the report's code and timestamp, or nil.
func (k *keypad) find(now media.Key) *key {
	for i := len(k.recent) - 1; i >= 0; i-- {
		if old := &k.recent[i]; old.Code == now.Code && old.Timestamp == now.Timestamp {
			past := old.over || i < len(k.recent)-1
			if past && old.Ended && !now.Ended { // pressed again, by a sender that replays a recording
				return nil
			}
			return old
		}
	}
	return nil
}

// goesOnAs reports whether an unmarked report with another timestamp is still of this event.
func (k *key) goesOnAs(now media.Key) bool {
	switch step := now.Timestamp - k.Timestamp; {
	case k.over || now.Code != k.Code || k.Ended && !now.Ended:
		return false
	case !k.Ended && (k.Duration == media.LongestKey || step == media.LongestKey):
		return true
	case k.hidden && step >= uint32(k.Duration): // its end and the next start may both be lost
		return false
	}
	return now.Duration >= k.Duration
}

func (k *keypad) press(s *Stream, p *media.PDU, now media.Key) {
	if len(k.recent) == recentKeys {
		k.recent[0].close(s, "")
		k.recent = slices.Delete(k.recent, 0, 1)
	}
	press, own := &media.Press{Code: now.Code, Place: now.Place, Until: now.At}, s.Own()
	k.recent = append(k.recent, key{Key: now, press: press})
	own.Pressed = append(own.Pressed[max(len(own.Pressed)+1-maxPressed, 0):], press)
	if len(k.unplaced) < media.MaxPending {
		k.unplaced = append(k.unplaced, unplacedKey{now, p.Context, k.renumbered})
	}
	if len(k.digits) < maxDigits {
		k.digits = append(k.digits, now.Code.String()...)
	}
}

// close stops waiting for the event's end.
func (k *key) close(s *Stream, unknown media.Reason) {
	if !k.over && !k.Ended {
		if k.hidden {
			unknown = media.WhyLoss
		}
		e := s.At(k.Place).Unless(unknown)
		e.Keys = media.Keys{Before: k.Key}
		e.Raise(media.KeyEndless)
	}
	k.over = true
}

// lose notes that PDUs are missing.
func (k *keypad) lose() {
	for i := range k.recent {
		k.recent[i].hidden = true
	}
}

// expire is told of each PDU of speech, and reports whether any event is not yet over.
func (k *keypad) expire(s *Stream, p *media.PDU) (open bool) {
	k.place(s, p)
	for i := range k.recent {
		old := &k.recent[i]
		old.speech++
		if p.At-old.At >= keySilence && old.speech >= keyPDUs {
			old.close(s, "")
		}
		open = open || !old.over
	}
	return open
}

func (k *keypad) finish(s *Stream) {
	k.finishUnplaced(s)
	latest := k.recent[len(k.recent)-1].At
	for i := range k.recent {
		if old := &k.recent[i]; latest-old.At >= keySilence {
			old.close(s, "")
		} else {
			old.close(s, media.WhyEnded)
		}
	}
}
