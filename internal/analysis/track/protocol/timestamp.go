package protocol

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// shortestSilence is the least pause that shows silence suppression, and not frames lost before the sender.
const shortestSilence = 200 * time.Millisecond

// timing is the private part of a media.Clock.
type timing struct {
	// racing is set from a skip that took no time, until a PDU follows on with none.
	racing bool
	// strayed is set after a Misstep; sound is then where that PDU should have ended.
	strayed bool
	sound   uint32
}

// readTimestamp places the PDU's frames after those before them, and sets Repeated.
func (s *Stream) readTimestamp(p *media.PDU, exact bool) {
	frames, c, next := p.Payload.Frames, &s.Clock, timing{}
	last := &frames[len(frames)-1]
	empty := len(frames) == 1 && last.Kind == dissect.NoData
	end, skipped := p.Timestamp+uint32(last.Offset+last.Ticks), int32(p.Timestamp-c.End)
	s.Repeated = s.countRepeats(p, skipped)
	s.remembered = mayRepeat(p.Context) && (len(frames) > 1 || !p.Context.OnAoIPOrNb())
	if s.remembered {
		s.remember(p)
	}
	if s.Repeated == len(frames) {
		return
	}
	switch was := s.timing; {
	case !c.Set:
	case skipped == 0:
		s.Note(media.OnTime, p)
	case s.Repeated > 0:
	case s.onGrid(p, skipped, empty):
		next.racing = s.readPause(p, skipped)
	case was.strayed && (p.Timestamp == was.sound || s.onGrid(p, int32(p.Timestamp-was.sound), empty)):
		// One wrong timestamp is one Misstep, not one more for the way back.
		s.Last.Timed, s.drift = false, drift{}
	default:
		s.About(p).Unless(s.hiddenStart(p, skipped)).Raise(media.Misstep)
		next.strayed, next.sound = true, c.End+end-p.Timestamp
		s.Last.Timed, s.drift, s.number.unsoundTimestamps = false, drift{}, true
	}
	s.drift.add(s, p)
	s.timing = next
	c.Set, c.Adjacent, c.Exact, c.Empty = true, true, exact, empty
	c.Start, c.End, c.At = p.Timestamp, end, p.At
}

// onGrid reports whether a PDU may start so many ticks after the end of the last.
func (s *Stream) onGrid(p *media.PDU, skipped int32, empty bool) bool {
	last, c := &s.Clock, p.Context
	grid, step := p.Payload.Frames[0].Ticks, int32(p.Timestamp-last.Start)
	switch {
	case !last.Exact:
		return step > 0
	case step == 0: // an ONSET or an urgent CMR shares a frame's time, and so does the stop of redundancy
		return last.Empty || empty || c.Params.Format == dissect.RED && !last.Adjacent
	case !c.Codec.Samples && s.startsAfresh(p, skipped):
		return step > 0
	case !c.Codec.Samples:
	case c.IuFramed():
		grid = 80 // 5 ms
	case c.AoIP():
		grid = 160
	default:
		// Samples have no grid: a pause may have any length, but less than a packet is none, unless it fills up a short one.
		afterShort := c.Codec.ID == layers.CodecPCM && int32(last.End-last.Start) < grid && step >= grid
		return skipped >= 0 && (p.Marker || !last.Adjacent || skipped >= grid || afterShort)
	}
	return skipped >= 0 && skipped%grid == 0
}

// startsAfresh reports whether the PDU marks a talkspurt after a pause, whose frames need not keep to the
// grid of those before: the encoder may have stood still. Only TS 48.103 §5.4.2.1.8 holds it to that.
func (s *Stream) startsAfresh(p *media.PDU, skipped int32) bool {
	first := &p.Payload.Frames[0]
	paused := s.Last.Kind == dissect.SID || skipped >= first.Ticks
	return p.Marker && paused && first.Kind != dissect.SID && mayLeaveGrid(p.Context)
}

func mayLeaveGrid(c *media.Context) bool { return !c.AoIP() && !c.IuFramed() }

// hiddenStart gives a reason where a talkspurt or a session may have started unseen.
func (s *Stream) hiddenStart(p *media.PDU, skipped int32) media.Reason {
	c, frame := p.Context, p.Payload.Frames[0].Ticks
	lost := int64(p.Gap) * int64(s.Clock.End-s.Clock.Start)
	if int64(skipped) < lost+int64(frame) || !mayLeaveGrid(c) {
		return ""
	}
	if p.Gap > 0 { // one of them may have been marked
		return media.WhyLoss
	}
	// RFC 3551 fixes no grid across a break, and a phone that renegotiates stops its encoder for a moment.
	offClock := p.At - s.Clock.At - time.Duration(int32(p.Timestamp-s.Clock.Start))*c.Tick
	if c.PacketSwitched() && !c.AMRPayload() && s.Last.Kind == dissect.Speech && offClock.Abs() <= media.FrameTime/2 {
		return "the sender broke off, and may have restarted after signalling that the capture lacks"
	}
	return ""
}

// readPause takes a PDU that starts so many ticks after the end of the last, and reports whether the
// timestamps race the clock. While they do, any delay in the network would pass for a pause in PCM.
func (s *Stream) readPause(p *media.PDU, skipped int32) (racing bool) {
	last, c, e := &s.Clock, p.Context, s.About(p)
	e.Length, racing = 0, s.timing.racing
	constant := c.Codec.ID == layers.CodecPCM && c.OnAoIPOrNb() || c.DataBlocks()
	if measurable := last.Adjacent && last.Exact && !racing; measurable && constant {
		pause := time.Duration(skipped) * c.Tick
		racing = p.At-last.At <= time.Duration(last.End-last.Start)*c.Tick+pause/2
		if !racing {
			e.Length = pause
		}
	}
	s.Paused = s.Paused || last.Adjacent && time.Duration(skipped)*c.Tick >= shortestSilence
	e.Raise(media.Pause)
	return racing
}
