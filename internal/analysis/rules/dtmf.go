package rules

import (
	"fmt"
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// An event has been abandoned once speech has gone on without it for so long, and for so many packets.
const (
	eventSilence = 300 * time.Millisecond
	eventPackets = 5
)

// event is the last telephone event.
type event struct {
	code      layers.EventCode
	timestamp uint32
	duration  uint16
	ended     bool
	blind     bool // packets since its last are missing
	speech    int  // packets since its last
	last      media.Place
}

func (s *Stream) judgeEvent(p *media.PDU) {
	s.interrupt()
	if p.Context.AoIP() {
		s.Fail(DTMFNotAllowed, p.Place, func() (string, string) {
			return "DTMF in the signalling, not in the user plane", fmt.Sprintf("a telephone-event in payload type %d", p.Type)
		})
	}
	if p.Payload.Unreadable {
		s.blind(p, "")
		return
	}
	now, last := &p.Payload.Event, s.event
	if last == nil {
		s.event = new(event)
	} else {
		s.compareEvents(p, last, now)
	}
	ended := now.End || last != nil && last.ended && last.timestamp == p.Timestamp
	*s.event = event{code: now.Event, timestamp: p.Timestamp, duration: now.Duration, ended: ended, last: p.Place}
}

func (s *Stream) compareEvents(p *media.PDU, last *event, now *layers.TelephoneEvent) {
	const longest = 0xffff // a longer event goes on in a new segment (RFC 4733 §2.5.1.3)
	same := now.Event == last.code
	switch {
	case p.Timestamp == last.timestamp && same && now.Duration < last.duration:
		s.Fail(DTMFEvent, p.Place, func() (string, string) {
			return "a duration that grows", fmt.Sprintf("event %v shrinks from %d to %d", now.Event, last.duration, now.Duration)
		})
	case p.Timestamp == last.timestamp || last.duration == longest:
		s.Pass(DTMFEvent)
	case last.blind:
		s.Doubt(DTMFEvent, whyLoss)
	case same && !p.Marker && now.Duration >= last.duration && (!last.ended || now.End):
		s.Fail(DTMFEvent, p.Place, func() (string, string) {
			return "one timestamp for all the packets of an event", fmt.Sprintf("the timestamp of event %v moves by %d", now.Event, int32(p.Timestamp-last.timestamp))
		})
	case !last.ended:
		last.abandon(s)
	}
}

// expire is told of each packet of speech.
func (e *event) expire(s *Stream, p *media.PDU) {
	switch e.speech++; {
	case p.At-e.last.At < eventSilence || e.speech < eventPackets:
		return
	case e.ended:
	case e.blind:
		s.Doubt(DTMFEvent, whyLoss)
	default:
		e.abandon(s)
	}
	s.event = nil
}

func (e *event) abandon(s *Stream) {
	s.Fail(DTMFEvent, e.last, func() (string, string) {
		return "a last packet with the end bit", fmt.Sprintf("event %v never ends", e.code)
	})
}
