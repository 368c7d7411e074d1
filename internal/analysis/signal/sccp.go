package signal

import (
	"fmt"
	"slices"

	"uplens/internal/analysis/signal/ss7"
)

// radioTracker follows the connections that carry BSSMAP and RANAP.
type radioTracker struct {
	*journal
	calls       *table[reference, *radioCall]
	assignments outstanding[radioCall]
	segments    *table[reference, []byte]
	paged       *table[ss7.TMSI, string] // the IMSI
}

func newRadio(j *journal) *radioTracker {
	t := &radioTracker{journal: j, assignments: newOutstanding[radioCall](j), segments: newTable[reference, []byte](j, maxSegmenting, nil)}
	t.paged = newTable[ss7.TMSI, string](j, maxCommands, nil)
	t.calls = newTable(j, 2*maxDialogs, func(_ reference, c *radioCall) { t.hangUp(c) })
	return t
}

// reference is a local reference, as it stands in the messages to its owner.
type reference struct {
	link
	number uint32
}

// radioCall is a signalling connection of SCCP, SUA or RUA. It becomes a dialog only with its
// first message of a call, so that a location update costs little and for little time.
type radioCall struct {
	dialog
	references []reference // one for each direction that is known
	bearers    []*radioBearer
	osmux      osmuxBearer
	settingUp  bool // call control has begun, and the callee has not answered
	held       bool
	mobile     Side
	untold     ss7.Parties // what is not yet on the ladder
}

// read follows a message of a connection. In RUA, both directions have the same reference.
func (t *radioTracker) read(l link, carrier content, p []byte) {
	u, ok := parseUnit(carrier, p, nil)
	if !ok {
		t.counters.Damaged++
	}
	if ok && u.Kind == ss7.Other {
		t.notePaging(u.Data)
	}
	if !ok || u.Kind == ss7.Other {
		return
	}
	to, from := reference{l, u.Destination}, reference{l.reversed(), u.Source}
	c := t.calls.get(to)
	if u.Kind == ss7.Request {
		t.hangUp(t.calls.get(from))
		to, c = from, nil
	} else if c == nil && u.Kind != ss7.Confirm && u.Kind.HasSource() {
		c = t.calls.get(from)
	}
	if c == nil && u.Kind.Ends() {
		return
	}
	a, parties := t.application(to, u)
	if c == nil || c.released && a.Step == ss7.Assign {
		c = &radioCall{dialog: dialog{protocol: BSSMAP, name: fmt.Sprintf("Connection 0x%06x", to.number)}}
	}
	t.bind(c, to)
	if carrier == contentRUA {
		t.bind(c, reference{to.reversed(), to.number})
	} else if u.Kind.HasSource() {
		t.bind(c, from)
	}
	c = t.pairBlind(c, to, a.Step)
	t.identify(c, parties)
	t.advance(c, &a)
	if u.Kind.Ends() {
		if c.id != 0 && !c.released {
			c.release(t.rung(&c.dialog, u.Kind.String()))
		}
		t.hangUp(c)
		return
	}
	for _, r := range c.references {
		t.calls.put(r, c, c.lease())
	}
}

func (c *radioCall) lease() lease {
	if c.id == 0 {
		return brief
	}
	return c.dialog.lease()
}

// bind gives a connection the reference of one direction. Another that had it has ended unseen,
// or was the other half of this one.
func (t *radioTracker) bind(c *radioCall, r reference) {
	if slices.Contains(c.references, r) {
		return
	}
	if other := t.calls.get(r); other != c {
		t.hangUp(other)
	}
	if i := slices.IndexFunc(c.references, func(o reference) bool { return o.link == r.link }); i >= 0 && r.from != r.to || len(c.references) == 2 {
		i = max(i, 0)
		t.calls.unlist(c.references[i])
		c.references = slices.Delete(c.references, i, i+1)
	}
	c.references = append(c.references, r)
}

// hangUp drops a connection, if there is one.
func (t *radioTracker) hangUp(c *radioCall) {
	if c == nil {
		return
	}
	t.forget(&c.dialog)
	for _, r := range c.references {
		if t.calls.get(r) == c {
			t.calls.unlist(r)
		}
	}
}

// pairBlind joins the two directions of a connection whose set-up was not captured, by an
// assignment and its outcome.
func (t *radioTracker) pairBlind(c *radioCall, to reference, step ss7.Step) *radioCall {
	switch {
	case len(c.references) > 1:
	case step == ss7.Assign:
		t.assignments.ask(to.link, c)
	case step == ss7.Complete || step == ss7.Fail:
		asker := t.assignments.answer(to.reversed())
		if unpaired := asker != nil && !asker.released && len(asker.references) == 1; unpaired && c.bearers == nil {
			asker.settingUp = asker.settingUp || c.settingUp
			t.bind(asker, to)
			return asker
		}
	}
	return c
}

// application collects the segments of a message, and reads it once it is whole.
func (t *radioTracker) application(to reference, u ss7.Unit) (ss7.Application, ss7.Parties) {
	data := u.Data
	if earlier := t.segments.get(to); earlier != nil || u.More {
		t.segments.remove(to)
		data = append(earlier, data...)
		if len(data) > maxSegmented {
			t.counters.Shed++
			return ss7.Application{}, ss7.Parties{}
		}
	}
	if u.More {
		t.segments.put(to, data, brief)
		return ss7.Application{}, ss7.Parties{}
	}
	a, ok := ss7.ParseApplication(data, nil)
	if a.Damaged || !ok && len(data) > 0 {
		t.counters.Damaged++
	}
	return a, ss7.ParseParties(data, nil)
}
