package track

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rules"
	"uplens/internal/report"
	"uplens/layers"
)

const (
	maxDigits  = 256
	maxControl = 64
)

// tally is a stream's counts of frames.
type tally struct {
	frames     report.Frames
	talkspurts uint64
	talking    bool
	// paused is set once a talkspurt has started with the marker.
	paused bool
	bursts uint64 // runs of lost packets
	modes  [9]uint64
	rfcis  uint64 // those seen without a table, a bit each

	digits    []byte
	event     layers.TelephoneEvent
	eventTime uint32
}

// mediaClock turns timestamps into time since the stream's first frame.
type mediaClock struct {
	set       bool
	timestamp uint32
	tick      time.Duration
	at, media time.Duration
}

// maxDisagreement is how far a timestamp step may be from the time that passed, and still be believed.
const maxDisagreement = 5 * time.Second

// read returns the media time of a packet, and whether its timestamp gave that.
func (c *mediaClock) read(p *media.PDU) (time.Duration, bool) {
	if !c.set {
		return 0, false
	}
	const frame = 20 * time.Millisecond
	step, elapsed := time.Duration(int32(p.Timestamp-c.timestamp))*c.tick, p.At-c.at
	switch leapt := elapsed.Abs() > rules.MaxPause; {
	case leapt && step > 0 && step <= maxDisagreement:
		return c.media + step, false
	case leapt:
		return c.media + frame, false
	case (step - elapsed).Abs() > maxDisagreement:
		return c.media + max(elapsed.Round(frame), frame), false
	}
	return c.media + step, true
}

// count takes each packet after the rules have seen it.
func (s *Stream) count(a *arrival, u *use) {
	p, payload, t := &a.PDU, a.Payload, &s.tally
	if p.Gap > 0 {
		t.bursts++
	}
	if !a.hasPayload() {
		return
	}
	u.packets++
	if payload.Snapped || p.Flaws&media.Hidden != 0 {
		s.Rules.Fail(rules.CaptureSnapped, p.Place, func() (string, string) {
			return "whole packets", "the snap length cut RTP payloads; the rules that need the missing octets are inconclusive"
		})
	}
	media, timed := s.clock.read(p)
	format := u.params.Format
	switch {
	case format == dissect.TelephoneEvent:
		if !payload.Unreadable && !p.Late {
			t.addEvent(p, &payload.Event)
		}
	case format.IuFramed() && payload.IuUP.Type == layers.PDUControl && a.readable():
		s.addControl(a, u)
	case format == dissect.RED && timed && !p.Late && p.Timestamp == s.clock.timestamp:
		return // the stop of redundancy repeats the last block
	default:
		if format == dissect.RED && p.Gap > 0 && timed && !payload.Unreadable {
			s.recover(p, media)
		}
		s.addFrames(a, u)
		if timed && !p.NoPredecessor {
			s.jitter.Add(p.At-s.clock.at, media-s.clock.media)
		}
		if !p.Late {
			c := &s.clock
			c.set, c.timestamp, c.tick, c.at, c.media = true, p.Timestamp, p.Context.Tick, p.At, media
		}
	}
	if s.tap != nil && !p.Late {
		s.send(p, media, u.params, payload, false)
	}
}

func (s *Stream) addFrames(a *arrival, u *use) {
	t, payload := &s.tally, a.Payload
	if payload.Unreadable || !a.readable() {
		t.frames.Unreadable++
		return
	}
	t.paused = t.paused || a.Marker && !a.NoPredecessor
	for i := range payload.Frames {
		f := &payload.Frames[i]
		if f.Quality != layers.FQCGood {
			t.frames.Bad++
		}
		switch f.Kind {
		case dissect.Speech:
			t.frames.Speech++
			t.modes[f.Mode%9]++
			if !t.talking || i == 0 && a.Marker && u.params.Codec() == layers.CodecPCM {
				t.talkspurts++
			}
			t.talking = true
		case dissect.SID:
			t.frames.SID++
			t.talking = false
		case dissect.NoData:
			t.frames.NoData++
		case dissect.Data:
			t.frames.Data++
		default:
			t.frames.Unreadable++
		}
	}
	if rfci := payload.IuUP.RFCI; u.table == nil && u.params.Format.IuFramed() && t.rfcis>>rfci&1 == 0 {
		s.infer(a, u)
	}
}

// recover counts the redundant blocks that stand for lost packets.
func (s *Stream) recover(p *media.PDU, media time.Duration) {
	blocks, block := p.Payload.RED.Blocks, &s.leg.shard.block
	params := p.Context.Params
	params.Format, params.Block = params.Block, dissect.Unknown
	for _, b := range blocks[:len(blocks)-1] {
		at := media - time.Duration(b.TimestampOffset)*p.Context.Tick
		if at <= s.clock.media || b.PayloadType != blocks[len(blocks)-1].PayloadType {
			continue
		}
		block.Decode(params, nil, b.Data, b.Length)
		s.tally.frames.Recovered += uint64(len(block.Frames))
		if s.tap != nil && !block.Unreadable {
			s.send(p, at, params, block, true)
		}
	}
}

func (t *tally) addEvent(p *media.PDU, e *layers.TelephoneEvent) {
	last := &t.event
	// A timestamp that moves within an event is a fault, and no new key.
	fresh := len(t.digits) == 0 || e.Event != last.Event ||
		p.Timestamp != t.eventTime && (p.Marker || last.End && !e.End || p.Gap > 0 || e.Duration < last.Duration && last.Duration != 0xffff)
	if fresh && len(t.digits) < maxDigits {
		t.digits = append(t.digits, e.Event.String()...)
	}
	last.Event, last.End, last.Duration, t.eventTime = e.Event, e.End, e.Duration, p.Timestamp
}

func (s *Stream) addControl(a *arrival, u *use) {
	s.followTable(u, s.leg.Rules.Table(s.from))
	if len(s.control) == maxControl {
		return
	}
	c := &a.Payload.IuUP.Control
	label := c.Procedure.String()
	switch {
	case a.Payload.Unreadable:
		label = "damaged control PDU"
	case c.AckNack == layers.NACK:
		label += fmt.Sprintf(" NACK (%v)", c.Cause)
	case c.AckNack == layers.ACK:
		label += " ACK"
	case c.Procedure == layers.ProcedureInitialisation:
		label += fmt.Sprintf(" (%d RFCIs)", len(c.Initialisation.RFCs))
	case c.Procedure == layers.ProcedureErrorEvent:
		label += fmt.Sprintf(" (%v)", c.Cause)
	case c.Procedure == layers.ProcedureRateControl:
		if top := s.leg.Rules.Requested(s.from); top != layers.FrameTypeNoData {
			label += " (up to " + u.params.Codec().FrameName(top) + ")"
		}
	}
	s.addMessage(a.Place, "Iu UP", label)
}

func (s *Stream) addMessage(at media.Place, protocol, label string) {
	s.control = append(s.control, report.Message{
		Frame: at.Frame, Time: report.SecondsOf(at.At), Src: s.Src(), Dst: s.Dst(), Protocol: protocol, Label: label,
	})
}

// addOffer lists an RTCP multiplexing packet, unless it repeats the last.
func (s *Stream) addOffer(at media.Place, m layers.RTCPMux) {
	label := fmt.Sprintf("receives multiplexing on port %d, compressed: %t; sends %v", m.Port, m.CP, m.Selection)
	if !m.MUX && !m.CP {
		label = fmt.Sprintf("receives no multiplexing; sends %v", m.Selection)
	}
	if n := len(s.control); n < maxControl && (n == 0 || s.control[n-1].Label != label) {
		s.addMessage(at, "RTCP", label)
	}
}
