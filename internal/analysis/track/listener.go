package track

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/layers"
)

// listener follows a stream as its receiver would play it.
type listener struct {
	last     sound
	playout  playout
	monotony monotony
	course   course
	// spoken is how much speech has come, packetTime how much the last packet brought, and
	// redundancy how much of that before it the packet repeated.
	spoken, packetTime, redundancy time.Duration
	// keyAt is when the last telephone event came, or 0.
	keyAt   time.Duration
	lulls   lulls
	lone    loneFrames
	leaps   leaps
	stop    stop
	account account
}

// sound is the last PDU with speech or a SID.
type sound struct {
	media.Place
	context *media.Context
	// start and end are the timestamps that it covers.
	start, end uint32
	// talking is set when it ended in good speech, and nothing since explains a pause.
	talking bool
}

func (s *Stream) hearing() *options.Hearing { return &s.leg.shard.settings.Analysis.Hearing }

// listen takes each PDU after the rules have seen it.
func (s *Stream) listen(p *media.PDU) {
	l, c, frames := &s.listener, p.Context, p.Payload.Frames
	if p.Late {
		s.playStraggler(p)
		return
	}
	l.lulls.add(p.At, l.last.talking)
	if p.Gap > 0 || p.NoPredecessor {
		l.last.talking = false
	}
	if p.Size == 0 && p.Flaws == 0 {
		return
	}
	if len(frames) <= s.Facts.Repeated || p.Payload.Unreadable || p.Flaws&(media.Hidden|media.HeaderOverrun) != 0 || c.Codec.ID == layers.CodecNone {
		s.listenToOther(p)
		return
	}
	final := &frames[len(frames)-1]
	for i := len(frames) - 2; final.Kind == dissect.NoData && i >= s.Facts.Repeated; i-- {
		final = &frames[i]
	}
	if final.Kind == dissect.NoData || final.Kind == dissect.Data {
		return
	}
	start, end := p.Timestamp+uint32(frames[s.Facts.Repeated].Offset), p.Timestamp+uint32(final.Offset+final.Ticks)
	length := time.Duration(int32(end-start)) * c.Tick
	if c != l.last.context {
		s.changeSound(c)
	}
	if start != l.last.end && l.last.talking && !c.Params.Interleaving {
		s.readSkip(p, start)
	} else if l.lone.steps > 0 {
		s.endLoneFrames()
	}
	speech, good := final.Kind == dissect.Speech, final.Quality == layers.FQCGood
	var spoken time.Duration
	if speech {
		spoken, l.packetTime, l.redundancy = length, length, time.Duration(start-p.Timestamp)*c.Tick
		if c.Params.Format == dissect.RED {
			l.redundancy = time.Duration(len(p.Payload.RED.Blocks)-1) * length
		}
		s.compareSound(p, final, length)
	}
	l.spoken += spoken
	l.course.hear(p.At, length, good)
	s.play(p, start, spoken)
	l.last.Place, l.last.start, l.last.end, l.last.talking = p.Place, start, end, speech && good && !c.Held
}

// listenToOther takes a PDU with no new frames that can be read.
func (s *Stream) listenToOther(p *media.PDU) {
	l, format := &s.listener, p.Context.Params.Format
	control := format.IuFramed() && !p.Payload.Unreadable && p.Payload.IuUP.Type == layers.PDUControl
	if control || s.Facts.Repeated > 0 {
		return
	}
	l.last.talking = false
	if format == dissect.TelephoneEvent {
		l.keyAt = p.At
		l.playout.restart()
	}
}

// changeSound forgets the timestamps where another codec or packing takes over.
func (s *Stream) changeSound(c *media.Context) {
	l := &s.listener
	if old := l.last.context; old == nil || old.Params != c.Params {
		l.last.talking = false
		l.playout.restart()
	}
	l.last.context, l.last.talking = c, l.last.talking && !c.Held
}

// interrupt notes something that explains a pause: a hold, or another source that takes the stream's place.
func (l *listener) interrupt() {
	l.last.talking = false
	l.playout.restart()
}

// finishListening raises the facts that only the whole stream shows.
func (s *Stream) finishListening() {
	if s.listener.spoken == 0 {
		return
	}
	s.endLoneFrames()
	s.endMonotony(true)
	s.judgeLateShare()
	s.Facts.At(s.Last).Raise(media.Played)
}

func (s *Stream) raiseHeard(f media.Fact, at media.Place, h media.Heard) {
	e := s.Facts.At(at)
	e.Heard = h
	e.Raise(f)
}
