// Package protocol follows the PDUs of a leg, in order, through the state machines of their protocols,
// and raises what happens as the facts of package media. It forgets rather than guesses: a missing
// or damaged PDU clears what it may have changed.
package protocol

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// Stream follows one direction.
type Stream struct {
	media.Stream
	leg *Leg
	// What NewContext was last raised for.
	context     *media.Context
	payloadType uint8
	enforced    bool
	steady      bool // see Steady
	remembered  bool // the last PDU's frames are among the repeats
	// readRequest is that of the framing of Speech.
	readRequest func(*Stream, *media.PDU)

	mode  uint8 // the codec.ModeIndex of the last speech frame
	spoke bool
	flips uint8 // PDUs in a row that changed the CMR
	evs   evsShape
	// evsBarred is what its last request, evsRequest, bars.
	evsRequest layers.EVSRequest
	evsBarred  uint64
	timing     timing
	drift      drift
	number     frameNumber
	red        *redundancy
	repeats    *repeats // nil until a frame comes that may be repeated
	keys       *keypad  // nil until a telephone event comes
	keyed      bool     // one of them is not yet over
	other      otherSSRC
	// Recovered counts the AMR frames of lost PDUs that redundancy brought.
	Recovered uint64
	// Paused is set once the timestamps have left out a silence.
	Paused bool
	// Reaction is the longest that the source went on with speech that the peer had barred.
	Reaction time.Duration
	// ignoredCMR and ignoredRateControl are set once that has proved too long.
	ignoredCMR, ignoredRateControl bool
}

// Init ties the stream to its leg and its observer.
func (s *Stream) Init(leg *Leg, side media.Side, observer media.Observer) {
	s.leg, s.Leg, s.Side, s.Observer = leg, &leg.Leg, side, observer
}

func (s *Stream) own() *end  { return &s.leg.ends[s.Side&1] }
func (s *Stream) peer() *end { return &s.leg.ends[s.Side.Other()] }

// Follow takes the stream's next PDU.
func (s *Stream) Follow(p *media.PDU) {
	c := p.Context
	if enforced := p.At >= c.EnforceFrom; c != s.context || p.Type != s.payloadType || enforced != s.enforced {
		s.context, s.payloadType, s.enforced = c, p.Type, enforced
		s.Attend()
		s.Note(media.NewContext, p)
	}
	if p.Reordered && c.IuFramed() {
		s.iu().disordered = true
	}
	s.Repeated, s.steady = 0, false
	if c.Channels > 1 {
		s.keepFirstChannel(p)
	}
	if p.Late { // only what needs no other PDU
		const unreadable = media.HeaderOverrun | media.Hidden | muxLengthFlaws
		if p.Flaws&unreadable == 0 && p.Size > 0 && !c.Params.Format.Auxiliary() {
			s.readDefects(p)
		}
		if s.repeats != nil && s.repeats.shown {
			s.Repeated = len(p.Payload.Frames) // later PDUs have brought them
		}
		return
	}
	s.enter(p)
	carriesOn := s.CarriesOn(p)
	s.Observed = false
	if s.readHeader(p) {
		s.readContents(p)
	}
	s.steady = carriesOn && s.enforced && !s.Observed && !s.keyed && s.red == nil && c.Channels <= 1 && s.flips == 0
}

func (s *Stream) readContents(p *media.PDU) {
	switch p.Context.Params.Format {
	case dissect.TelephoneEvent:
		s.readKeys(p)
	case dissect.Other:
		if s.keyed && p.Context.Negotiated {
			s.keys.place(s, p)
		}
		s.resetTiming()
	case dissect.ComfortNoise:
		s.Note(media.Noise, p)
		s.Clock, s.timing = media.Clock{}, timing{} // a noise frame has no length
		s.Last = media.LastFrame{Kind: dissect.SID}
	default:
		if s.readPayload(p) {
			s.readFrames(p)
		}
	}
}

const muxLengthFlaws = media.MuxOverrun | media.MuxStub

// enter takes in what the PDU shows about those before it.
func (s *Stream) enter(p *media.PDU) {
	own := s.own()
	if s.PDUs == 0 && p.Context.Params.Format == dissect.TelephoneEvent {
		s.noteOtherSSRC(own.stream)
	}
	own.stream, s.Own().Sends = s, true
	s.PDUs++
	if s.PDUs == 1 {
		s.begin(p)
	}
	if !own.began.set && !p.Reordered {
		own.began = moment{true, p.At}
	}
	if p.Gap > 0 {
		s.resetAfterGap(p, media.WhyLoss)
	} else if p.NoPredecessor {
		s.resetAfterGap(p, "")
		s.resetTiming()
	}
	if p.Carriage.Unheaded() {
		s.enterUnheaded(p)
	} else {
		s.readCarriage(p)
	}
}

func (s *Stream) readCarriage(p *media.PDU) {
	own := s.own()
	if p.Carriage != media.Plain && p.Carriage != media.Osmux || own.rtcp != nil {
		s.readMux(p)
	}
	own.carriage = p.Carriage
	if p.Carriage == media.Plain || s.PDUs == 1 {
		own.plainAt = p.At
	}
}

// enterUnheaded takes in what may be missing before a PDU that has no sequence number.
func (s *Stream) enterUnheaded(p *media.PDU) {
	if s.PDUs == 1 && p.Carriage == media.Cells {
		s.At(p.Place).Raise(media.InCells)
	}
	if s.PDUs == 1 || !p.AfterSkip && !p.AfterDamage {
		return
	}
	s.resetAfterGap(p, media.WhyLoss)
	if p.Context.IuFramed() { // a control PDU takes no frame number, so any may be among them
		s.iu().lossy = true
		s.iu().miss(s, p)
		s.iu().lose(s, p)
	}
}

func (s *Stream) begin(p *media.PDU) {
	s.First = p.Place
	s.At(p.Place).Raise(media.Start)
	for i := range s.leg.orphans {
		e := &s.leg.orphans[i]
		e.Stream = &s.Stream
		e.Raise(e.Fact)
	}
	s.leg.orphans = nil
	if c := p.Context; c.IuFramed() {
		u := &p.Payload.IuUP
		s.Opens = u.Type == layers.PDUControl && u.Control.Procedure == layers.ProcedureInitialisation && u.FrameNumber == 0
	} else {
		// A first PDU without the marker may be the second of a talkspurt, whose first was lost.
		s.Opens = c.FromStart && (p.Marker || c.Codec.DTX != codec.AMRDTX && p.Carriage == media.MuxCompressed)
	}
}

// readHeader reports whether a payload follows.
func (s *Stream) readHeader(p *media.PDU) bool {
	if p.Flaws == 0 {
		s.Note(media.SoundHeader, p)
	} else {
		s.Note(media.FlawedHeader, p)
		switch {
		case p.HeaderBroken(), p.Flaws&media.Undecrypted != 0:
			s.resetAfterGap(p, media.WhyDamage)
			return false
		case p.Flaws&media.Hidden != 0:
			s.resetAfterGap(p, media.WhySnapped)
			return false
		}
	}
	if p.Size == 0 { // a keep-alive, which may use any payload type (RFC 6263 §4.6)
		return false
	}
	s.Note(media.HasPayload, p)
	return true
}

// resetAfterGap forgets what a missing or unreadable PDU may have changed. An empty reason raises no Break.
func (s *Stream) resetAfterGap(p *media.PDU, why media.Reason) {
	if why != "" {
		s.About(p).Unless(why).Raise(media.Break)
		s.About(p).Unless(why).Raise(media.EdgeHidden)
	}
	s.Last, s.Onset.Set, s.HasCMR, s.Clock.Adjacent = media.LastFrame{}, false, false, false
	s.number.lose(p)
	if s.keyed {
		s.keys.lose()
	}
	if s.red != nil {
		s.red.blocks = 0
	}
	if !p.Context.IuFramed() {
		s.own().limit.lose()
		return
	}
	maybeControl := p.NoPredecessor || p.Gap == 0 && mayBeControl(p)
	if maybeControl || p.Gap > 0 {
		s.iu().miss(s, p)
	}
	if maybeControl {
		s.iu().lose(s, p)
	}
}

// resetTiming notes that something other than speech took the stream over for a while.
func (s *Stream) resetTiming() {
	s.Last, s.Onset.Set, s.Clock, s.timing, s.drift = media.LastFrame{}, false, media.Clock{}, timing{}, drift{}
}

// Finish raises the facts that were waiting for more PDUs. It follows the leg's Finish, or a long silence.
func (s *Stream) Finish() {
	s.drift.finish(s)
	if s.keyed {
		s.keys.finish(s)
	}
	s.At(s.First).Raise(media.End)
	if iu := s.leg.iu; iu != nil {
		iu.settleAlignments(s, true)
	}
	if limit := &s.peer().limit; s.own().stream == s && limit.target == s {
		limit.finish()
	}
}
