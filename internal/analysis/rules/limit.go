package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// stepFrames is how many speech frames an encoder needs to step down three modes, one every 40 ms.
	stepFrames = 6
	// requesterSilence is how long breaches wait for the requester to show that it still means its limit.
	requesterSilence = 2 * time.Second
)

// limit is what one end allows the other to send, by CMR or by Rate Control.
type limit struct {
	// barred has a bit for each mode, or under Iu framing for each RFCI. It last grew at since.
	barred uint64
	top    layers.FrameType // the highest mode that is left
	asked  bool             // there has been a request
	holes  layers.ModeSet   // the modes that a Rate Control bars
	frames int32            // of speech since
	since  media.Place
	// pending holds breaches until the requester's next packet shows that no lost one lifted the limit.
	pending Evidence
	target  *Stream
	rule    Rule
	// overdue is how long after the request the last barred frame came, while they keep coming.
	overdue time.Duration
}

func (l *limit) set(barred uint64, top layers.FrameType, at media.Place) {
	l.asked, l.top = true, top
	if barred&^l.barred != 0 {
		l.conclude(false)
		l.since, l.frames = at, 0
	}
	l.barred = barred
}

func (l *limit) lift() { l.barred, l.holes = 0, 0 }

// confirm is called for each packet that shows that the requester has not changed its mind unseen.
func (l *limit) confirm() {
	if len(l.pending) > 0 {
		l.pending.Convict(&l.target.Ledger)
	}
}

// lose is called when a packet of the requester that may have changed the limit is missing.
func (l *limit) lose() {
	if len(l.pending) > 0 {
		l.pending.Excuse(&l.target.Ledger, "a lost packet may have lifted the limit")
	}
	l.lift()
}

// judge takes a speech frame of the other end, while there is a limit.
func (l *limit) judge(s *Stream, p *media.PDU, f *dissect.Frame) {
	rule, bit := CMRIgnored, uint8(f.Mode)
	if p.Context.Params.Format.IuFramed() {
		rule, bit = RateControlIgnored, uint8(p.Payload.IuUP.RFCI)
	}
	if l.target != s {
		l.finish()
		l.target, l.rule, l.frames = s, rule, 0
	}
	l.frames++
	if l.barred>>(bit&63)&1 == 0 {
		s.Pass(rule)
		if l.overdue != 0 {
			l.conclude(true)
		}
		return
	}
	taken := p.At - l.since.At
	s.Reaction = max(s.Reaction, taken)
	if taken <= s.leg.Reaction || l.frames <= stepFrames {
		return
	}
	l.overdue = taken
	l.pending.Hold(&s.Ledger, Breach{Rule: rule, Place: p.Place}, func() (string, string) {
		codec := p.Context.Params.Codec()
		request := "the CMR for " + codec.FrameName(l.top) + " or lower"
		seen := "speech at " + codec.FrameName(f.Mode)
		if rule == RateControlIgnored {
			request, seen = "the Rate Control", fmt.Sprintf("the barred RFCI %d (%s)", bit, codec.FrameName(f.Mode))
		}
		return fmt.Sprintf("%s in frame %d obeyed within %s", request, l.since.Frame, millis(s.leg.Reaction)), seen + " after " + millis(taken)
	})
}

// conclude says in the finding how long the sender took.
func (l *limit) conclude(obeyed bool) {
	if l.overdue == 0 {
		return
	}
	sequel := "; still not obeyed after "
	if obeyed {
		sequel = "; obeyed after "
	}
	l.target.Conclude(l.rule, sequel+millis(l.overdue))
	l.overdue = 0
}

// expire convicts when the requester has gone quiet: a Rate Control holds until the next.
func (l *limit) expire(now time.Duration) {
	if len(l.pending) == 0 || now-l.pending[0].At < requesterSilence {
		return
	}
	if l.rule == RateControlIgnored {
		l.confirm()
	} else {
		l.lose()
	}
}

func (l *limit) finish() {
	if l.target == nil {
		return
	}
	if l.rule == RateControlIgnored || l.target.worst(l.rule) != nil || len(l.pending) > 25 {
		l.confirm()
	}
	l.pending.Excuse(&l.target.Ledger, whyEnded)
	l.conclude(false)
	l.target = nil
}
