package track

import (
	"time"

	"uplens/internal/analysis/media"
)

const (
	// refusalPause ends a run of refusals. Nodes limit their ICMP errors (RFC 4443 §2.4), often to one a second.
	refusalPause = 3 * time.Second
	// longestRefusal is the length at which a run that goes on is told.
	longestRefusal = 10 * time.Second
	// startUp is how long a receiver may take to open its port, and windDown a sender to learn that the call is over.
	startUp, windDown = time.Second, 2 * time.Second
)

// refusals is a run of them in one phase of the call.
type refusals struct {
	media.Place // of the first
	media.Refusal
	// from and through are the indexes of the stream's latest packet at the first and at the last.
	from, through int64
}

// Refuse takes an error about a packet that one end sent.
func (l *Leg) Refuse(from media.Side, at media.Place, r media.Refusal) {
	s := l.sides[from&1].current
	if s == nil || at.At-s.Last.At > refusalPause {
		return
	}
	if r.Phase == media.InCall && at.At-s.First.At < startUp {
		r.Phase = media.AtStart
	}
	if run := s.refusals; run != nil && (run.Phase != r.Phase || run.Length >= longestRefusal) {
		s.endRefusals()
	}
	if s.refusals == nil {
		s.refusals = &refusals{Place: at, Refusal: r, from: s.numbering.index}
	}
	s.refusals.Length, s.refusals.through = at.At-s.refusals.At, s.numbering.index
}

func (s *Stream) tickRefusals(now time.Duration) {
	if run := s.refusals; now-run.At-run.Length > refusalPause {
		s.endRefusals()
	}
}

func (s *Stream) endRefusals() {
	run := s.refusals
	s.refusals = nil
	peerLeft := s.Reverse != nil && (run.At-s.Reverse.Last.At).Abs() < startUp
	if run.Phase == media.InCall && len(s.source().claims) == 0 && peerLeft && s.Last.At-s.Reverse.Last.At < windDown {
		run.Phase = media.AtEnd
	}
	if run.Lasting() {
		s.loseLater(&s.refused, run.Place, int(run.through-run.from+1))
	}
	e := s.Facts.At(run.Place)
	e.Refusal = run.Refusal
	e.Raise(media.Refused)
}
