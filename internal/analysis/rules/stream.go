package rules

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Stream judges one stream, and holds the verdicts.
type Stream struct {
	leg     *Leg
	side    media.Side
	packets uint64
	terms   *media.Context // of the last packet with frames
	steady  shape          // of the last packet, if it passed every rule
	heard   heard
	clock   clock
	drift   drift
	modes   modeHistory
	cadence cadence
	number  frameNumber
	quality quality
	onset   onsetPacket // the last packet, if it was one
	Ledger

	// Reaction is the longest that the source went on with speech that the peer had barred.
	Reaction time.Duration

	first media.Place
	// opens is set when the first packet looks like the first that the source sent.
	opens  bool
	cmr    layers.FrameType
	hasCMR bool
	event  *event
	red    *redundancy
	once   ruleSet // the rules that fire once a stream, and have
}

// heard is the last speech or SID frame, while no packet since is missing or unreadable.
type heard struct {
	kind      dissect.Kind // Unclassified for none
	sid       dissect.SIDType
	mode      layers.FrameType
	timed     bool // its timestamp can be compared with the next frame's
	idle      bool // NO_DATA frames came since
	timestamp uint32
	ticks     int32
	at        time.Duration
}

// Init ties the stream to its leg.
func (s *Stream) Init(leg *Leg, side media.Side, listening bool) {
	s.leg, s.side, s.Listening = leg, side, listening
}

func (s *Stream) own() *side  { return &s.leg.sides[s.side&1] }
func (s *Stream) peer() *side { return &s.leg.sides[s.side.Other()] }

// Judge applies the rules to the stream's next packet.
func (s *Stream) Judge(p *media.PDU) {
	if p.Reordered && p.Context.Params.Format.IuFramed() {
		s.iu().disordered = true
	}
	if p.Late {
		s.judgeLate(p)
		return
	}
	s.enter(p)
	shape, remarks := s.shapeOf(p), s.remarks
	if shape == s.steady && shape.terms != nil && !s.leg.Thorough {
		s.judgeSteady(p)
		return
	}
	s.judgeAll(p)
	if s.steady = shape; s.remarks != remarks {
		s.steady.terms = nil
	}
}

func (s *Stream) judgeAll(p *media.PDU) {
	if !s.judgeEnvelope(p) {
		return
	}
	switch format := p.Context.Params.Format; {
	case format == dissect.TelephoneEvent:
		s.judgeEvent(p)
	case format == dissect.Other:
		s.interrupt()
	case format == dissect.ComfortNoise:
		s.judgeComfortNoise(p)
	case s.judgePayload(p):
		s.judgeFrames(p)
	}
}

// enter takes in what the packet shows about those before it.
func (s *Stream) enter(p *media.PDU) {
	if s.packets++; s.packets == 1 {
		s.begin(p)
	}
	own := s.own()
	own.stream = s
	if p.Gap > 0 {
		s.blind(p, whyLoss)
	} else if p.NoPredecessor {
		s.blind(p, "")
		s.clock, s.drift = clock{}, drift{}
	}
	if p.Carriage != media.Plain || own.rtcp != nil {
		s.judgeMux(p)
	}
	if own.carriage = p.Carriage; p.Carriage == media.Plain || s.packets == 1 {
		own.plainAt = p.At
	}
}

func (s *Stream) begin(p *media.PDU) {
	for _, b := range s.leg.orphans {
		s.Record(b, nil)
	}
	s.leg.orphans, s.first = nil, p.Place
	params := p.Context.Params
	if params.Format.IuFramed() {
		u := &p.Payload.IuUP
		s.opens = u.Type == layers.PDUControl && u.Control.Procedure == layers.ProcedureInitialisation && u.FrameNumber == 0
	} else {
		// A first packet without the marker may be the second of a talkspurt, whose first was lost.
		s.opens = p.Context.FromStart && (p.Marker || !params.Codec().IsAMR() && p.Carriage == media.MuxCompressed)
	}
}

// judgeLate applies the rules that need no other packet.
func (s *Stream) judgeLate(p *media.PDU) {
	if p.Flaws&(media.HeaderOverrun|media.Hidden|media.MuxOverrun|media.MuxStub) == 0 && p.Size > 0 && !p.Context.Params.Format.Auxiliary() {
		s.judgeDefects(p)
	}
}

// blind forgets what a missing or unreadable packet may have changed. An empty reason records no doubt.
func (s *Stream) blind(p *media.PDU, reason string) {
	if params := p.Context.Params; reason != "" {
		if params.Codec().IsAMR() {
			s.Doubt(ModeJump, reason)
			s.Doubt(SIDCadence, reason)
		}
		if params.Format.IuFramed() {
			s.Doubt(FrameNumber, reason)
		} else if codec := params.Codec(); codec.IsAMR() || codec.IsGSM() {
			s.Doubt(MarkerMissing, reason)
		}
	}
	s.heard, s.onset.set, s.hasCMR, s.clock.adjacent = heard{}, false, false, false
	s.number.lose(p)
	if s.event != nil {
		s.event.blind = true
	}
	if s.red != nil {
		s.red.blocks = 0
	}
	if !p.Context.Params.Format.IuFramed() {
		s.own().limit.lose()
		return
	}
	unknown := p.NoPredecessor || p.Gap == 0 && mayBeControl(p)
	if unknown || p.Gap > 0 {
		s.iu().miss(s, p)
	}
	if unknown {
		s.iu().lose(s, p)
	}
}

// interrupt notes that something other than speech took the stream over for a while.
func (s *Stream) interrupt() {
	s.heard, s.onset.set, s.clock, s.drift = heard{}, false, clock{}, drift{}
}

// judgePayload applies the rules of the payload's framing, and reports whether it holds frames to judge.
func (s *Stream) judgePayload(p *media.PDU) bool {
	if p.Context != s.terms {
		if s.terms != nil && (s.terms.Params != p.Context.Params || s.terms.EnforceFrom != p.Context.EnforceFrom) {
			s.interrupt()
		}
		if s.terms != nil && s.terms.Params.Codec() != p.Context.Params.Codec() {
			s.modes.used, s.modes.jumps = 0, nil
		}
		if s.terms == nil && s.packets > 1 && p.Context.Params.Format.IuFramed() {
			s.iu().miss(s, p) // the packets before it were not read as PDUs
		}
		s.terms = p.Context
	}
	if p.Payload.Unreadable {
		reason := whyDamage
		if p.Flaws&(media.MuxOverrun|media.MuxStub) == 0 && !s.judgeDefects(p) && p.Payload.Snapped {
			reason = whySnapped
		}
		s.blind(p, reason)
		return false
	}
	s.judgeDefects(p)
	params := p.Context.Params
	if params.Format.IuFramed() {
		return s.judgeIu(p)
	}
	if params.Format == dissect.RED && !s.judgeRedundancy(p) {
		return false
	}
	switch codec := params.Codec(); {
	case codec.IsAMR():
		s.judgeAMR(p)
	case codec.IsGSM():
		s.judgeGSM(p)
	case codec == layers.CodecPCM && p.Context.Circuit():
		s.Pass(PCMDTX)
	}
	return len(p.Payload.Frames) > 0
}

// judgeDefects reports what the decoder found wrong, and whether there was anything.
func (s *Stream) judgeDefects(p *media.PDU) bool {
	params := p.Context.Params
	if params.Format == dissect.RED && s.judgeREDLengths(p) {
		return true
	}
	switch codec := params.Codec(); {
	case params.Format.IuFramed():
		return s.judgeIuDefects(p)
	case codec.IsAMR():
		return s.judgeAMRDefects(p)
	case codec.IsGSM():
		return s.judgeGSMDefects(p)
	}
	return false
}

// judgeFrames applies the rules that compare a frame with those before it.
func (s *Stream) judgeFrames(p *media.PDU) {
	params, frames := p.Context.Params, p.Payload.Frames
	if params.Format == dissect.IuUPTransparent {
		return
	}
	if s.event != nil {
		s.event.expire(s, p)
	}
	sized := p.Flaws&(media.MuxOverrun|media.MuxStub) == 0 && s.judgePacketTime(p)
	if params.Interleaving {
		s.interrupt() // the frames of a packet are not neighbours in time
	}
	repeated := s.judgeTimestamp(p, sized)
	codec := params.Codec()
	if codec == layers.CodecCSData {
		return
	}
	if !params.Format.IuFramed() && repeated == 0 {
		s.judgeMarker(p)
	}
	for i := repeated; i < len(frames); i++ {
		s.judgeFrame(p, &frames[i], codec)
		if params.Interleaving {
			s.heard = heard{}
		}
	}
}

func (s *Stream) judgeFrame(p *media.PDU, f *dissect.Frame, codec layers.Codec) {
	good := s.judgeQuality(p, f)
	if f.Kind == dissect.Speech && codec.IsAMR() {
		s.judgeMode(p, f)
	}
	switch {
	case !good || f.Kind == dissect.Unclassified || f.SID == dissect.SIDInvalid:
		s.heard = heard{}
		return
	case f.Kind == dissect.NoData:
		s.heard.idle = true
		return
	}
	timestamp := p.Timestamp + uint32(f.Offset)
	distance := s.heard.framesTo(timestamp, f.Ticks)
	switch {
	case codec.IsAMR():
		s.judgeModeChange(p, f, timestamp, distance)
		s.judgeSIDCadence(p, f, distance)
	case codec.IsGSM():
		s.judgeGSMPause(p, f, distance)
	}
	if codec != layers.CodecPCM {
		s.judgeContinuity(p, f, distance)
	}
	s.heard = heard{kind: f.Kind, sid: f.SID, mode: f.Mode, timed: true, timestamp: timestamp, ticks: f.Ticks, at: p.At}
}

// framesTo returns how many frames later a timestamp is, or 0 where that is unknown.
func (h *heard) framesTo(timestamp uint32, ticks int32) int {
	step := int32(timestamp - h.timestamp)
	switch {
	case !h.timed || step <= 0 || ticks <= 0:
		return 0
	case step == ticks:
		return 1
	}
	return int(step / ticks)
}

// failOnce is for the rules whose one cause would show at every packet.
func (s *Stream) failOnce(b Breach, text Text) {
	if !s.once.has(b.Rule) {
		s.once.add(b.Rule)
		s.Record(b, text)
	}
}

// Finish gives the verdicts that were waiting for more packets. It follows the leg's Finish, or a long silence.
func (s *Stream) Finish() {
	s.drift.finish(s)
	s.cadence.settle(s)
	if s.event != nil && !s.event.ended {
		s.Doubt(DTMFEvent, whyEnded)
	}
	s.finishPort()
	s.finishQuality()
	if iu := s.leg.iu; iu != nil {
		iu.finishAlignment(s)
	}
	if own := s.own(); own.stream == s && s.peer().limit.target == s {
		s.peer().limit.finish()
	}
}
