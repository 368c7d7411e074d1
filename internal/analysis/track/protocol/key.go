package protocol

import (
	"time"

	"uplens/internal/analysis/media"
)

// A telephone event is over once speech has gone on without it for so long, and for so many PDUs.
const (
	keySilence = 300 * time.Millisecond
	keyPDUs    = 5
)

func (s *Stream) readKey(p *media.PDU) {
	s.resetTiming()
	if p.Payload.Unreadable {
		s.resetAfterGap(p, "")
		return
	}
	s.Note(media.KeyUpdate, p)
	if s.Key == nil {
		s.Key = new(media.Key)
	}
	now := &p.Payload.Event
	ended := now.End || s.Key.Ended && s.Key.Timestamp == p.Timestamp
	*s.Key = media.Key{Code: now.Event, Timestamp: p.Timestamp, Duration: now.Duration, Ended: ended, Place: p.Place}
}

// expireKey is told of each PDU of speech.
func (s *Stream) expireKey(p *media.PDU) {
	s.Key.Speech++
	if p.At-s.Key.At >= keySilence && s.Key.Speech >= keyPDUs {
		s.Note(media.KeyOver, p)
		s.Key = nil
	}
}
