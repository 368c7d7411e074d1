package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// clock is the timestamps of the last packet with frames.
type clock struct {
	set bool
	// adjacent is set while no packet since is missing; exact, when its end can be trusted.
	adjacent, exact bool
	empty           bool // it held only NO_DATA
	multiple        bool // it held several frames
	// racing is set from a skip that took no time, until a packet follows on with none.
	racing bool
	// strayed is set when it broke the rule; sound is then where it should have ended.
	strayed    bool
	start, end uint32
	sound      uint32
	at         time.Duration
}

// judgeTimestamp returns how many of the packet's frames repeat earlier ones (RFC 4867 §3.7.1).
func (s *Stream) judgeTimestamp(p *media.PDU, sized bool) (repeated int) {
	frames, c := p.Payload.Frames, &s.clock
	last := &frames[len(frames)-1]
	next := clock{
		set: true, adjacent: true, exact: sized, empty: len(frames) == 1 && last.Kind == dissect.NoData, multiple: len(frames) > 1,
		start: p.Timestamp, end: p.Timestamp + uint32(last.Offset+last.Ticks), at: p.At,
	}
	skipped := int32(p.Timestamp - c.end)
	switch {
	case !c.set:
	case skipped == 0:
		s.Pass(TimestampStep)
	case (c.multiple || next.multiple) && skipped < 0 && skipped%last.Ticks == 0 && int32(next.end-c.end) > 0 && int32(next.start-c.start) >= 0:
		repeated = min(int(-skipped/last.Ticks), len(frames)-1)
	case s.onGrid(p, skipped, next.empty):
		s.Pass(TimestampStep)
		next.racing = s.judgePCMPause(p, skipped)
	case c.strayed && (p.Timestamp == c.sound || s.onGrid(p, int32(p.Timestamp-c.sound), next.empty)):
		// One wrong timestamp is one finding, not one more for the way back.
		s.heard.timed, s.drift = false, drift{}
	default:
		s.failTimestamp(p)
		next.strayed, next.sound = true, c.end+next.end-next.start
		s.heard.timed, s.drift = false, drift{}
	}
	s.drift.judge(s, p)
	*c = next
	return repeated
}

// onGrid reports whether a packet may start so many ticks after the end of the last.
func (s *Stream) onGrid(p *media.PDU, skipped int32, empty bool) bool {
	c, t := &s.clock, p.Context
	grid, step := p.Payload.Frames[0].Ticks, int32(p.Timestamp-c.start)
	switch codec := t.Params.Codec(); {
	case !c.exact:
		return step > 0
	case step == 0: // an ONSET or an urgent CMR shares a frame's time, and so does the stop of redundancy
		return c.empty || empty || t.Params.Format == dissect.RED && !c.adjacent
	case t.Params.Format.IuFramed() && codec == layers.CodecPCM:
		grid = 80
	case codec != layers.CodecPCM && codec != layers.CodecCSData:
	case t.AoIP():
		grid = 160
	default:
		// Samples have no grid: a pause may have any length, but less than a packet is none.
		return skipped >= 0 && (p.Marker || !c.adjacent || skipped >= grid)
	}
	return skipped >= 0 && skipped%grid == 0
}

func (s *Stream) failTimestamp(p *media.PDU) {
	severity := report.Error
	if p.Context.Params.Format.IuFramed() {
		severity = report.Warning
	}
	c := &s.clock
	s.FailAs(TimestampStep, severity, p.Place, func() (string, string) {
		expected := fmt.Sprintf("a timestamp step of %d, or whole frames more", c.end-c.start)
		switch step := int32(p.Timestamp - c.start); {
		case step == 0:
			return expected, "the same timestamp again"
		case step < 0:
			return expected, fmt.Sprintf("a step back of %d", -int64(step))
		default:
			return expected, fmt.Sprintf("a step of %d", step)
		}
	})
}

func (s *Stream) judgeContinuity(p *media.PDU, f *dissect.Frame, distance int) {
	if f.Kind != dissect.Speech || s.heard.kind != dissect.Speech || distance == 0 {
		return
	}
	s.Pass(FramesMissing)
	if distance > 1 && !s.heard.idle {
		s.Fail(FramesMissing, p.Place, func() (string, string) {
			return "a frame every 20 ms of a talkspurt", plural(distance-1, "frame") + " skipped, with no SID and no sequence gap"
		})
	}
}

// A delay in the network passes; a drift stays.
const (
	driftPersists  = time.Second
	driftAtEnd     = 400 * time.Millisecond
	driftSettling  = time.Second
	clockErrorPart = 10000 // 100 ppm
)

// MaxPause is the longest within a stream that is believed. Beyond it the capture's clock was set, or its time is damaged.
const MaxPause = time.Hour

// drift compares the time that the timestamps count with that of the capture.
type drift struct {
	set       bool
	timestamp uint32
	since     time.Duration
	// due is when the last packet would have come if both clocks ran alike.
	due    time.Duration
	beyond *excursion
}

// excursion is a run of packets beyond the threshold.
type excursion struct {
	first        media.Place
	last, offset time.Duration
}

func (d *drift) judge(s *Stream, p *media.PDU) {
	if !d.set {
		*d = drift{set: p.Context.Tick != 0, timestamp: p.Timestamp, since: p.At, due: p.At}
		return
	}
	step := time.Duration(int32(p.Timestamp-d.timestamp)) * p.Context.Tick
	d.due, d.timestamp = d.due+step, p.Timestamp
	offset, age := p.At-d.due, p.At-d.since
	if age < driftSettling && offset < 0 && -offset <= s.leg.Drift {
		d.due = p.At // the first packets were delayed
		return
	}
	if size := max(offset, -offset); size <= s.leg.Drift || size <= s.leg.Drift+age/clockErrorPart {
		s.Pass(TimestampDrift)
		d.beyond = nil
		return
	}
	if offset > MaxPause {
		s.Doubt(TimestampDrift, "the capture's clock leaps ahead")
		*d = drift{}
		return
	}
	if d.beyond == nil {
		d.beyond = &excursion{first: p.Place}
	}
	d.beyond.last, d.beyond.offset = p.At, offset
	if p.At-d.beyond.first.At >= driftPersists {
		d.fail(s)
	}
}

func (d *drift) fail(s *Stream) {
	s.Fail(TimestampDrift, d.beyond.first, func() (string, string) {
		offset, how := d.beyond.offset, "behind"
		if offset < 0 {
			offset, how = -offset, "ahead of"
		}
		return "timestamps within " + millis(s.leg.Drift) + " of the clock",
			fmt.Sprintf("timestamps %s %s the clock after %.1f s", millis(offset), how, (d.beyond.last - d.since).Seconds())
	})
	*d = drift{}
}

func (d *drift) finish(s *Stream) {
	switch {
	case d.beyond == nil:
	case d.beyond.last-d.beyond.first.At >= driftAtEnd:
		d.fail(s)
	default:
		s.Doubt(TimestampDrift, whyEnded)
	}
}
