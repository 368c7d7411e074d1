package engine

import (
	"slices"
	"strings"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/track"
	"uplens/internal/analysis/vantage"
	"uplens/internal/report"
)

// dropoutPatience is how long after a dropout the other streams have had to show what they did meanwhile.
const dropoutPatience = time.Second

// judgeDropouts asks the call, the way back and the sender's input whether each dropout was meant.
func (e *Engine) judgeDropouts(fresh []track.Dropout, awake []*track.Stream, now time.Duration) {
	e.dropouts = slices.DeleteFunc(append(e.dropouts, fresh...), func(d track.Dropout) bool {
		s, span := d.Stream, d.Span()
		if !s.Ended && now-span.To < dropoutPatience {
			return false
		}
		inputWentOn := false
		for _, in := range inputsOf(s, awake) {
			inputWentOn = inputWentOn || !in.QuietDuring(span)
			if at, isNew := in.NewSSRCAt(); isNew && (at-span.From).Abs() <= track.JustBefore {
				d.After = "a new SSRC"
			}
		}
		var excuse media.Reason
		switch back := s.Reverse; {
		case e.streams.live[s].root().ringsAt(span.From):
			excuse = "the call was not yet answered"
		case inputWentOn:
		case back != nil && back.First.At < span.From && back.Last.At > span.From-time.Second && back.QuietDuring(span):
			excuse = "both directions paused together, as in a hold"
		case d.Marked:
			excuse = "it resumed with the marker, as after a pause that was meant"
		}
		d.Settle(excuse, inputWentOn)
		return true
	})
}

// inputsOf returns the streams, of any SSRC, that bring a stream's sender what it passes on.
func inputsOf(s *track.Stream, awake []*track.Stream) []*track.Stream {
	input := s.Relay.Input()
	i := slices.IndexFunc(awake, func(t *track.Stream) bool { return &t.Relay == input })
	if i < 0 {
		return nil
	}
	known := awake[i]
	var inputs []*track.Stream
	for _, t := range awake {
		if t.Dst() != known.Dst() {
			continue
		}
		// The sender may have moved, but a port may also serve other calls.
		moved := t.Facts.Circuit() == known.Facts.Circuit() && t.Relay.Call == known.Relay.Call && !t.Relay.Feeds()
		if moved || t.Leg() == known.Leg() {
			inputs = append(inputs, t)
		}
	}
	return inputs
}

// ringsAt reports whether SIP shows that the call was not yet answered at a time.
func (c *call) ringsAt(at time.Duration) bool {
	return c != nil && c.usesSIP() && (!c.sipAnswered || at < c.answer.At)
}

// nameReinvites marks the episodes that came just after one.
func (c *call) nameReinvites(episodes []report.Episode) {
	for i := range episodes {
		episode := &episodes[i]
		precedes := func(m report.Message) bool {
			lead := episode.Start - m.Time
			return strings.HasPrefix(m.Label, "INVITE") && m.Time > report.SecondsOf(c.answer.At) && lead >= 0 && lead <= report.SecondsOf(track.JustBefore)
		}
		if c.sipAnswered && slices.ContainsFunc(c.Messages, precedes) {
			episode.After = "a re-INVITE"
		}
	}
}

// judgeStop takes a stream without signalling that has ended. If it did so in mid-speech, the way back should have ended too.
func (e *Engine) judgeStop(s *track.Stream) {
	back := s.Reverse
	if s.Dialog != 0 || back == nil || back.Dialog != 0 || !s.InMidSpeech() {
		return
	}
	limit, length := silenceLimit, back.Last.At-s.Last.At
	if s.Suppresses() {
		limit = suppressedSilence
	}
	_, live := e.streams.live[back]
	if length < limit || !live || back.First.At > s.Last.At || back.QuietDuring(vantage.Span{From: s.Last.At, To: s.Last.At + silenceLimit}) {
		return
	}
	for t := range e.streams.live {
		if moved := t.Dst() == s.Dst() || t.Src() == s.Src(); moved && t.Last.At > s.Last.At {
			return
		}
	}
	s.NoteStop(s.Last.At, length)
	event := back.Facts.At(s.Last)
	event.Silence = media.Silence{Src: s.Src(), Dst: s.Dst(), Length: length, Stopped: true, Unsignalled: true}
	event.Raise(media.OneWay)
}
