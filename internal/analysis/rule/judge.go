package rule

import (
	"uplens/internal/analysis/media"
	"uplens/internal/input/circuit"
)

// state is where a rule stands on one stream.
type state uint8

const (
	inapplicable state = 1 << iota // under the present Context
	foreign                        // it judges RTP or IP, which the stream lacks
	asleep
	passed
	spent // see Pass.Once
)

// Judge observes one stream, or the capture, on behalf of the rules.
type Judge struct {
	pass Pass
	// Thorough lets no rule sleep. Tests use it to show that each rule's On names all that it needs.
	Thorough  bool
	catalogue *Catalogue
	states    []state // by rule
	Ledger
	memories []memory
}

// NewJudge returns a judge that has seen nothing.
func (c *Catalogue) NewJudge() *Judge {
	j := &Judge{catalogue: c, states: make([]state, len(c.Rules))}
	j.pass.judge = j
	return j
}

// Observe calls the rules that the fact wakes, in the order of the catalogue.
func (j *Judge) Observe(e *media.Event) {
	if e.Fact == media.NewContext {
		j.plan(e.Context)
		j.setAside(e)
	}
	p, wanted := &j.pass, false
	for _, s := range j.catalogue.subscribers[e.Fact] {
		state := &j.states[s.index]
		if *state&s.skip != 0 {
			continue
		}
		p.rule, p.state, p.event, p.done, p.remarked = s.Rule, state, e, false, false
		s.Check(p, e)
		if s.skip&asleep != 0 && p.done && !p.remarked && !j.Thorough {
			*state |= asleep
		} else {
			wanted = true
		}
	}
	if !wanted {
		e.Stream.Ignore(e.Fact)
	}
}

// setAside stops the rules that have nothing to judge on the stream's bearer.
func (j *Judge) setAside(e *media.Event) {
	src := e.Stream.Src()
	noIP := e.Carriage.Unheaded() || circuit.Is(src.Addr())
	noRTP := e.Carriage.Unheaded() || noIP && !circuit.IsTrace(src)
	if !noIP {
		return
	}
	for i, r := range j.catalogue.Rules {
		if r.Addressing || r.Needs == IP || r.Needs == RTP && noRTP {
			j.states[i] |= foreign
		}
	}
}

// plan wakes the rules that apply under a new Context.
func (j *Judge) plan(c *media.Context) {
	for i, r := range j.catalogue.Rules {
		j.states[i] &^= inapplicable | asleep
		if r.Applies != nil && !r.Applies(c) {
			j.states[i] |= inapplicable
		}
	}
}
