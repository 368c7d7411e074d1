package rule

import (
	"cmp"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// Pass is how a rule gives its verdict on one event. A rule that never gives one is not applicable.
type Pass struct {
	judge          *Judge
	rule           *Rule
	state          *state
	event          *media.Event
	done, remarked bool
}

// OK says that the rule was judged. A failure outweighs it.
func (p *Pass) OK() {
	*p.state |= passed
	p.done = true
}

// Passed reports whether the rule has said OK on this stream.
func (p *Pass) Passed() bool { return *p.state&passed != 0 }

// Skip lets the rule sleep as OK does, with no verdict.
func (p *Pass) Skip() { p.done = true }

// Wake has the rule hear its Until facts again, because the usual case now fails.
func (p *Pass) Wake() {
	*p.state &^= asleep
	p.event.Stream.Attend()
}

// Unsure says that the rule applies, but that the capture lacks the evidence.
func (p *Pass) Unsure(why media.Reason) {
	p.remarked = true
	p.judge.doubt(p.rule, why)
}

// Fail records a breach by the stream's source, at the event's place.
func (p *Pass) Fail(text Text) { p.Record(Breach{}, text) }

// FailAs is Fail at another severity than the rule's own.
func (p *Pass) FailAs(severity report.Severity, text Text) {
	p.Record(Breach{Severity: severity}, text)
}

// Require is OK where a condition holds, and Fail where it does not.
func (p *Pass) Require(holds bool, text Text) {
	if holds {
		p.OK()
	} else {
		p.Fail(text)
	}
}

// FailIfKnown is Record, or Unsure where the event is in doubt.
func (p *Pass) FailIfKnown(b Breach, text Text) {
	if p.event.Unknown != "" {
		p.Unsure(p.event.Unknown)
	} else {
		p.Record(b, text)
	}
}

// Record is Fail with the details that b sets. With a nil text the breach holds its own words.
func (p *Pass) Record(b Breach, text Text) {
	p.remarked = true
	b.rule, b.Severity = p.rule, cmp.Or(b.Severity, p.rule.Severity)
	if b.Frame == 0 {
		b.Place = p.event.Place
	}
	if b.Context == nil && p.event.PDU != nil && !p.event.Context.Params.Format.Auxiliary() {
		b.Context = p.event.Context
	}
	if onTerms := p.rule.OnTerms; onTerms != nil && onTerms(p.event) {
		p.judge.hold(&b, text, p.event.Stream.Leg.AgreedAt)
	} else {
		p.judge.record(&b, text)
	}
}

// Once is true the first time that the rule asks on a stream. It is for a cause that would show at every PDU.
func (p *Pass) Once() bool {
	first := !p.Spent()
	*p.state |= spent
	return first
}

// Spent reports whether the rule has called Once.
func (p *Pass) Spent() bool { return *p.state&spent != 0 }

// Conclude adds to what the rule's finding says was seen.
func (p *Pass) Conclude(sequel string) {
	l := &p.judge.Ledger
	if l.worst(p.rule) == nil && !slices.ContainsFunc(l.untraced, func(h untracedBreach) bool { return h.rule == p.rule }) {
		return
	}
	if l.sequels == nil {
		l.sequels = map[*Rule]string{}
	}
	l.sequels[p.rule] = sequel
}

// Prolong adds to the speech that the rule's last breach has cost.
func (p *Pass) Prolong(by time.Duration) { p.judge.prolong(p.rule, by) }

// Regrade sets the severity of the rule's breaches so far.
func (p *Pass) Regrade(severity report.Severity) { p.judge.regrade(p.rule, severity) }

type memory struct {
	rule  *Rule
	value any // a pointer to the rule's own type
}

// Recall returns what the rule remembers of this stream, or nil before it has called Memory.
func Recall[T any](p *Pass) *T {
	for _, m := range p.judge.memories {
		if m.rule == p.rule {
			return m.value.(*T)
		}
	}
	return nil
}

// Memory returns what the rule remembers of this stream, which starts as the zero value.
func Memory[T any](p *Pass) *T {
	value := Recall[T](p)
	if value == nil {
		value = new(T)
		p.judge.memories = append(p.judge.memories, memory{p.rule, value})
	}
	return value
}
