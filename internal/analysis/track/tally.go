package track

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
	"uplens/stats"
)

// tally counts and times a stream's frames, and passes them to its tap.
type tally struct {
	clock      mediaClock
	jitter     stats.Jitter
	tap        Tap
	frames     report.Frames
	talkspurts uint64
	talking    bool
	// paused is set once a talkspurt has started with the marker.
	paused bool
	bursts uint64 // runs of lost packets
	modes  [codec.MaxModes]uint64
	facts  *media.Stream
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
	switch leapt := elapsed.Abs() > media.MaxPause; {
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
func (t *tally) count(a *arrival, u *use) {
	p, payload := &a.PDU, a.Payload
	if p.Gap > 0 {
		t.bursts++
	}
	if !a.hasPayload() {
		return
	}
	u.packets++
	if payload.Snapped || p.SnapHidden() {
		t.facts.Note(media.Snapped, p)
	}
	mediaTime, timed := t.clock.read(p)
	format := u.params.Format
	switch {
	case format == dissect.TelephoneEvent, format == dissect.Other && u.hidesEvent(p, t.clock.set):
		// Its timestamp is the start of the event, and says nothing of when the packet was sent.
	case format.IuFramed() && payload.IuUP.Type == layers.PDUControl && a.readable():
		a.stream.addControl(a, u)
	case format == dissect.RED && timed && !p.Late && p.Timestamp == t.clock.timestamp:
		return // the stop of redundancy repeats the last block
	default:
		if format == dissect.RED && p.Gap > 0 && timed && !payload.Unreadable {
			t.recover(a, mediaTime)
		}
		t.addFrames(a, u)
		if timed && !p.NoPredecessor && !t.facts.Leg.ClockFaults.Between(t.clock.at, p.At) {
			t.jitter.Add(p.At-t.clock.at, mediaTime-t.clock.media)
		}
		if !p.Late {
			c := &t.clock
			c.set, c.timestamp, c.tick, c.at, c.media = true, p.Timestamp, p.Context.Tick, p.At, mediaTime
		}
	}
	if t.tap != nil {
		t.send(a, mediaTime, u.params, payload, false)
	}
}

func (t *tally) addFrames(a *arrival, u *use) {
	payload := a.Payload
	if payload.Unreadable || !a.readable() {
		t.frames.Unreadable++
		return
	}
	t.paused = t.paused || a.Marker && !a.NoPredecessor
	for i := t.facts.Repeated; i < len(payload.Frames); i++ {
		f := &payload.Frames[i]
		if f.Quality != layers.FQCGood {
			t.frames.Bad++
		}
		switch f.Kind {
		case dissect.Speech:
			t.frames.Speech++
			t.modes[codec.ModeIndex(f.Codec, f.Mode)%codec.MaxModes]++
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
	if u.table == nil && u.params.Format.IuFramed() && a.stream.formats.rfcis>>payload.IuUP.RFCI&1 == 0 {
		a.stream.formats.infer(a, u)
	}
}

// recover counts the redundant blocks that stand for lost packets.
func (t *tally) recover(a *arrival, mediaTime time.Duration) {
	blocks, block := a.Payload.RED.Blocks, &a.stream.leg.shard.block
	params := a.Context.Params
	params.Format, params.Block = params.Block, dissect.Unknown
	for _, b := range blocks[:len(blocks)-1] {
		at := mediaTime - time.Duration(b.TimestampOffset)*a.Context.Tick
		if at <= t.clock.media || b.PayloadType != blocks[len(blocks)-1].PayloadType {
			continue
		}
		block.Decode(params, nil, b.Data, b.Length)
		t.frames.Recovered += uint64(len(block.Frames))
		if t.tap != nil && !block.Unreadable {
			t.send(a, at, params, block, true)
		}
	}
}

// hidesEvent reports whether a payload that cannot be read, as under SRTP, is a telephone event.
// Without signalling its size shows that, and timestamps that stand still.
func (u *use) hidesEvent(p *media.PDU, afterSpeech bool) bool {
	if u.packets > 1 && p.Timestamp == u.timestamp {
		u.standstills++
	}
	u.timestamp = p.Timestamp
	const eventLen = 4
	tag := p.Size - eventLen // none, or that of HMAC-SHA1 or AES-GCM (RFC 4568 §6.2, RFC 7714)
	sized := p.Type >= firstDynamicType && (tag == 0 || tag == 4 || tag == 10 || tag == 16)
	return p.Context.Agreed.Format == dissect.TelephoneEvent || sized && (u.packets == 1 && afterSpeech || 3*u.standstills >= u.packets)
}
