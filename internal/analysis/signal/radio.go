package signal

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/signal/ss7"
)

// radioBearer is the user plane connection of BSSMAP, or one RAB.
type radioBearer struct {
	id      uint8
	current bearerState
	// asked is what a request has changed. Until its outcome, both states are in force.
	asked *bearerState
}

type bearerState struct {
	core, radio netip.AddrPort
	payloads    []Payload
	redundancy  int
}

// over returns s with what it leaves unsaid taken from old.
func (s bearerState) over(old bearerState) bearerState {
	s.core, s.radio = cmp.Or(s.core, old.core), cmp.Or(s.radio, old.radio)
	if s.payloads == nil {
		s.payloads, s.redundancy = old.payloads, old.redundancy
	}
	return s
}

// osmuxBearer is the core's end of a BSSMAP bearer in Osmux, and the circuit on which that receives.
type osmuxBearer struct {
	core    netip.AddrPort
	circuit uint8
}

// take notes a request, and at its outcome appends the circuits as the BSS sees them.
func (o *osmuxBearer) take(b *ss7.Bearer, all []Circuits) []Circuits {
	if b.Core.IsValid() {
		*o = osmuxBearer{b.Core, *b.Circuit}
	} else if o.core.IsValid() && b.Radio.IsValid() {
		all = append(all, Circuits{b.Radio, o.core, o.circuit, *b.Circuit})
	}
	return all
}

func hasEndpoint(b ss7.Bearer) bool { return b.Core.IsValid() || b.Radio.IsValid() }

func (t *radioTracker) advance(c *radioCall, a *ss7.Application) {
	starts := a.Step == ss7.Progress || a.Step == ss7.Connect || slices.ContainsFunc(a.Bearers, hasEndpoint)
	if a.Step == ss7.Unrelated || c.id == 0 && !starts {
		return
	}
	if c.id == 0 && a.RANAP {
		c.protocol = RANAP
	}
	out := t.rung(&c.dialog, a.Name)
	tell(out, c.untold)
	if c.untold.Cause != a.Cause { // that of a failure or a handover, which ends no call
		out.explainCause(a.Cause)
	}
	c.untold = ss7.Parties{}
	switch a.Step {
	case ss7.Progress:
		c.settingUp = true
	case ss7.Connect, ss7.Retrieve:
		c.settingUp, c.held = false, false
	case ss7.Hold:
		c.held = true
	case ss7.Clear:
		c.release(out)
	case ss7.Fail:
		for _, b := range c.bearers {
			b.asked = nil
		}
	}
	for _, b := range a.Bearers {
		if b.Circuit != nil {
			out.Circuits = c.osmux.take(&b, out.Circuits)
		}
		t.changeBearer(c, b, a)
		if rab, ok := speechRAB(b); ok {
			out.SpeechRABs = append(out.SpeechRABs, rab)
		}
	}
	var all []Media
	for _, b := range c.bearers {
		all = b.appendMedia(all, c)
		if !c.settingUp && b.current.core.IsValid() && b.current.radio.IsValid() {
			c.answer(out)
		}
	}
	c.publish(out, all)
	if a.Step == ss7.Assign || a.Step == ss7.Complete {
		out.explainMedia()
	}
}

func (t *radioTracker) changeBearer(c *radioCall, news ss7.Bearer, a *ss7.Application) {
	named := func(b *radioBearer) bool { return b.id == news.ID }
	if news.Released || news.Circuit != nil {
		c.bearers = slices.DeleteFunc(c.bearers, named)
		return
	}
	i := slices.IndexFunc(c.bearers, named)
	if i < 0 {
		if len(c.bearers) == maxBearers {
			t.counters.Shed++
			return
		}
		i, c.bearers = len(c.bearers), append(c.bearers, &radioBearer{id: news.ID})
	}
	b := c.bearers[i]
	state := bearerState{core: news.Core, radio: news.Radio}
	if a.RANAP {
		state.payloads = iuPayloads(news)
	} else {
		state.payloads, state.redundancy = aoipPayloads(news)
	}
	if b.asked != nil {
		state = state.over(*b.asked)
	}
	b.asked = nil
	switch {
	case news.Failed:
	case a.Step == ss7.Assign:
		b.asked = &state
	default:
		b.current = state.over(b.current)
	}
}

func (b *radioBearer) appendMedia(all []Media, c *radioCall) []Media {
	m := Media{Profile: dissect.ProfileAoIP, Sends: !c.held, Receives: !c.held, Payloads: b.current.payloads, Redundancy: b.current.redundancy}
	if c.protocol == RANAP {
		m.Profile = dissect.ProfileIu
	}
	states := []bearerState{b.current}
	if b.asked != nil {
		next := b.asked.over(b.current)
		states = append(states, next)
		m.Payloads = union(m.Payloads, next.payloads)
		if next.redundancy != m.Redundancy {
			m.Redundancy = 0
		}
	}
	for _, s := range states {
		core, radio := m, m
		core.Endpoint, core.Peer, core.Role = s.core, s.radio, RoleCore
		radio.Endpoint, radio.Peer, radio.Role = s.radio, s.core, RoleRadio
		radio.Side, core.Side = c.mobile, c.mobile.other()
		all = append(all, core, radio)
	}
	return all
}
