package rule

import (
	"slices"
	"time"

	"uplens/internal/report"
)

// Inheritance says what on a node's input explains a breach on its output. The same rule always
// does, and so do the rules that its constructor is given. With the zero value, every breach is the node's own.
type Inheritance struct {
	reach  reach
	others []report.RuleID
}

type reach uint8

const (
	sameFrame reach = iota + 1
	afterHole
	whileRelayed
	meanwhile
	wayBack
)

// SameFrame is for a fault that travels in a packet or a frame. A transcoder makes its own.
func SameFrame(others ...report.RuleID) Inheritance { return Inheritance{sameFrame, others} }

// AfterHole is SameFrame for a fault that also follows where speech was lost or damaged since the frame
// before: any breach that is heard explains it, through a transcoder too. The others may lie a few frames off.
func AfterHole(others ...report.RuleID) Inheritance { return Inheritance{afterHole, others} }

// WhileRelayed is for a state that each leg notices in its own time, such as a request that is ignored. A transcoder makes its own.
func WhileRelayed(others ...report.RuleID) Inheritance { return Inheritance{whileRelayed, others} }

// Meanwhile is for a stretch that the listener hears, from the breach's Place for its Length. It goes by time, and so
// through a transcoder too. Lost or damaged packets also explain a rule whose impact is silence.
func Meanwhile(others ...report.RuleID) Inheritance { return Inheritance{meanwhile, others} }

// WayBack is for a breach that is about the opposite direction. That comes from where this stream's speech goes.
func WayBack() Inheritance { return Inheritance{reach: wayBack} }

// Mark is what is remembered of a breach, to explain those further along the path.
type Mark struct {
	rule       *Rule
	At, Length time.Duration
	// raised is the time of the first tick after it was recorded.
	raised time.Duration
}

// Window is when the packet of a breach entered its node, as path.Entry has it.
type Window struct {
	Since, From, To time.Duration
	Transcoded      bool
	// Remote is set where the window is that of a hole, at a node further up the path.
	Remote bool
	// BeforeOsmux is set where that hole lies before an Osmux link, which passes it on with no gap in its numbers.
	BeforeOsmux bool
	// Starved is set where the node had nothing to send. The breaches of its input then explain all of a stretch.
	Starved bool
}

const (
	// nearby is how far a packet out of turn disturbs its neighbours, and how much repacking may add to a hole.
	nearby = 100 * time.Millisecond
	// lag is how much later one leg may notice a state than the next.
	lag = time.Second
)

// OfWayBack reports whether the mark's rule inherits by WayBack.
func (m *Mark) OfWayBack() bool { return m.rule.Inherits.reach == wayBack }

// OfStretch reports whether it inherits by Meanwhile.
func (m *Mark) OfStretch() bool { return m.rule.Inherits.reach == meanwhile }

// explains reports whether a breach on the input bears on one on the output.
func (m *Mark) explains(out *Mark, w Window) bool {
	h := &out.rule.Inherits
	same, listed := m.rule == out.rule, slices.Contains(h.others, m.rule.ID)
	within := func(from, to time.Duration) bool { return from <= m.At && m.At <= to }
	if w.Remote {
		asGapOfLink := w.BeforeOsmux && slices.Contains(h.others, report.OsmuxSequenceGap)
		return (h.reach == afterHole || asGapOfLink) && m.isHole() && within(w.Since, w.To)
	}
	switch h.reach {
	case sameFrame:
		return (same || listed) && !w.Transcoded && within(w.From, w.To)
	case afterHole:
		relayed := same && within(w.From, w.To) || listed && within(w.Since-nearby, w.To+nearby)
		return m.isHole() && within(w.Since, w.To) || relayed && !w.Transcoded
	case whileRelayed:
		return (same || listed) && !w.Transcoded && within(w.From-lag, w.To+lag)
	case meanwhile:
		lost := out.rule.Impact == report.Silence && m.isHole() && !m.OfStretch()
		from, to := m.span()
		return (same || listed || lost) && from <= w.To+out.Length+nearby && w.From-nearby <= to
	case wayBack:
		return same && within(w.From-lag, w.To+lag)
	}
	return false
}

// span returns the stretch of a breach. One that inherits by Meanwhile stands at its start, and any other, as a gap does, at its end.
func (m *Mark) span() (from, to time.Duration) {
	if m.OfStretch() {
		return m.At, m.At + m.Length
	}
	return m.At - m.Length, m.At
}

// isHole leaves out what is heard on the way back.
func (m *Mark) isHole() bool { return m.rule.Impact.Heard() && !m.OfWayBack() }

// Explain returns the breach of this stream that explains one further along, or nil. Of several it returns the longest.
// They must make up most of its length: one lost packet does not explain a dropout of seconds.
func (l *Ledger) Explain(out *Mark, w Window) (cause *Mark) {
	covered := nearby
	for i := range l.marks {
		m := &l.marks[i]
		if !m.explains(out, w) {
			continue
		}
		if cause == nil || m.Length > cause.Length {
			cause = m
		}
		covered += m.Length
		if w.Starved || 3*covered >= 2*out.Length {
			return cause
		}
	}
	return nil
}

// Spoiler returns the latest breach of this stream whose rule Spoils that of one further along, or nil.
func (l *Ledger) Spoiler(out *Mark) *Mark {
	for i := range slices.Backward(l.marks) {
		if m := &l.marks[i]; slices.Contains(m.rule.Spoils, out.rule.ID) {
			return m
		}
	}
	return nil
}
