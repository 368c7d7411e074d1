package protocol

import (
	"time"

	"uplens/internal/analysis/media"
)

// baseSlack is how far an event's timestamps may lie outside those of the audio around it.
const baseSlack = time.Second

// unplacedKey is an event that waits for the next audio. Only that tells an event with a time base of its
// own from the first packet after a change of the whole stream.
type unplacedKey struct {
	media.Key
	context *media.Context
	// renumbered is set if the numbering restarted since the last audio.
	renumbered bool
}

// audioBefore is the last audio that came before the unplaced events.
type audioBefore struct {
	clock media.Clock
	tick  time.Duration // 0 if there was none
}

// otherSSRC is the stream that carried the source's speech when this one began.
type otherSSRC struct {
	stream *Stream
	frames uint32 // its SpeechFrames then
}

// noteOtherSSRC takes the stream that sent the source's last PDU before this one's first.
func (s *Stream) noteOtherSSRC(last *Stream) {
	if last != nil && last.Speech == nil {
		last = last.other.stream
	}
	if last != nil {
		s.other = otherSSRC{last, last.SpeechFrames}
	}
}

// noteAudio remembers the stream's clock, before an event resets it.
func (k *keypad) noteAudio(s *Stream, p *media.PDU) {
	if len(k.unplaced) == 0 {
		k.before, k.renumbered = audioBefore{clock: s.Clock}, false
		if s.Speech != nil {
			k.before.tick = s.Speech.Tick
		}
	}
	k.renumbered = k.renumbered || p.NoPredecessor && s.PDUs > 1
}

// place compares the events that wait with a PDU of audio.
func (k *keypad) place(s *Stream, audio *media.PDU) {
	for _, key := range k.unplaced {
		e := s.At(key.Place)
		e.TimeBase = k.before.compare(&key, audio)
		e.Raise(media.KeyPlaced)
	}
	k.unplaced, k.accompanied = k.unplaced[:0], true
}

func (b *audioBefore) compare(key *unplacedKey, audio *media.PDU) media.TimeBase {
	event, tick := key.context, audio.Context.Tick
	base := media.TimeBase{Code: key.Code, EventTick: event.Tick, AudioTick: tick}
	ticksKnown := event.Negotiated && !event.LeftOut && (audio.Context.Negotiated || len(audio.Payload.Frames) > 0)
	unchanged := event.EnforceFrom == audio.Context.EnforceFrom && (b.tick == 0 || b.tick == tick)
	switch {
	case !unchanged:
	case ticksKnown && event.Tick != tick && key.At >= event.EnforceFrom:
		base.Apart = media.OwnClock
	case key.renumbered && audio.NoPredecessor:
		base.Apart = media.OwnNumbers
	case b.clock.Set:
		since := func(timestamp uint32) time.Duration { return time.Duration(int32(timestamp-b.clock.Start)) * tick }
		start, resumed := since(key.Timestamp), since(audio.Timestamp)
		audioKeptBase := resumed >= 0 && resumed <= audio.At-b.clock.At+baseSlack
		outside := start+time.Duration(key.Duration)*tick < -baseSlack || start > resumed+baseSlack
		if audioKeptBase && outside {
			base.Apart, base.Off = media.OwnTimestamps, start-(key.At-b.clock.At)
		}
	}
	return base
}

// finishUnplaced takes the events that no audio of their own stream followed.
func (k *keypad) finishUnplaced(s *Stream) {
	onlyEvents := s.Speech == nil && !k.accompanied
	for _, key := range k.unplaced {
		e := s.At(key.Place)
		e.TimeBase = media.TimeBase{Code: key.Code}
		switch other := s.other.stream; {
		case onlyEvents && other == nil:
			continue // it has no audio to be held to
		case onlyEvents && other.SpeechFrames > s.other.frames:
			e.TimeBase.Apart = media.OwnSSRC
		default:
			e.Unknown = "no audio follows the event"
		}
		e.Raise(media.KeyPlaced)
	}
	k.unplaced = nil
}
