package signal

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"uplens/internal/analysis/signal/sdp"
	"uplens/internal/analysis/signal/text"
)

// h248Tracker follows H.248 contexts.
type h248Tracker struct {
	*journal
	contexts     *table[gatewayKey, *bridge]
	terminations *table[gatewayKey, gatewayKey] // the context of each
	requests     *table[commandKey, []h248Action]
	saved        int // the connections that requests hold for undoing
}

func newH248(j *journal) *h248Tracker {
	t := &h248Tracker{journal: j}
	t.contexts = newTable(j, maxDialogs, func(_ gatewayKey, b *bridge) { j.forget(&b.dialog) })
	t.terminations = newTable[gatewayKey, gatewayKey](j, 2*maxDialogs, nil)
	t.requests = newTable(j, maxCommands, t.dropRequest)
	return t
}

func (t *h248Tracker) dropRequest(_ commandKey, actions []h248Action) {
	for _, a := range actions {
		t.forgetUnplaced(a.context, a.bridge)
		for _, c := range a.commands {
			t.saved -= len(c.before)
		}
	}
}

// makeRoom drops the oldest requests while too much is saved. It fails when the one in hand holds it all.
func (t *h248Tracker) makeRoom() bool {
	for t.saved >= maxSaved && len(t.requests.entries) > 0 {
		t.requests.shedOldest()
	}
	return t.saved < maxSaved
}

// h248Action waits for its reply. As in MGCP, it takes effect at once and a failure undoes it.
type h248Action struct {
	verbs    string // of its commands, for the ladder
	context  gatewayKey
	bridge   *bridge // nil when the action has no bearing on media
	commands []h248Command
}

type h248Command struct {
	termination string
	before      []connection
}

func (t *h248Tracker) read(payload []byte, snapped bool) {
	transactions, whole := text.ParseH248(string(payload))
	if !whole || snapped {
		t.counters.Damaged++
	}
	for _, x := range transactions {
		if x.Reply {
			t.reply(&x)
		} else if !t.repeatedText(x.Text) { // a retransmission may be bundled differently
			t.request(&x)
		}
	}
}

func (t *h248Tracker) request(x *text.H248Transaction) {
	var actions []h248Action
	for _, a := range x.Actions {
		actions = append(actions, t.action(x.ID, &a))
	}
	if slices.ContainsFunc(actions, func(a h248Action) bool { return a.bridge != nil }) {
		t.requests.replace(commandKey{t.src, t.dst.Addr(), x.ID}, actions, brief)
	}
}

func bearsOnMedia(c text.H248Command) bool {
	return slices.Contains([]text.H248Verb{text.Add, text.Modify, text.Move, text.Subtract}, c.Verb) || c.IPBCP != ""
}

func (t *h248Tracker) action(transaction uint32, a *text.H248Action) h248Action {
	first := slices.IndexFunc(a.Commands, bearsOnMedia)
	if first < 0 || a.Context == "-" {
		return h248Action{}
	}
	lead := a.Commands[first]
	x := h248Action{context: gatewayKey{t.dst.Addr(), lower(a.Context)}}
	if lead.Verb == text.Notify {
		x.context.gateway = t.src.Addr()
	}
	if named := (gatewayKey{x.context.gateway, lower(lead.Termination)}); a.Context == "*" {
		if lead.Verb == text.Subtract && isWildcard(named.name) {
			t.subtractEverywhere(named)
		}
		x.context = t.terminations.get(named)
	}
	x.bridge = t.contexts.get(x.context)
	if x.bridge == nil {
		if lead.Verb == text.Subtract || a.Context == "*" {
			return h248Action{}
		}
		x.bridge = &bridge{dialog: dialog{protocol: H248, name: contextName(a.Context)}, relay: true}
	}
	for i, c := range a.Commands {
		if i == maxConnections || !t.makeRoom() {
			t.counters.Shed++
			break
		}
		name := lower(c.Termination)
		if c.Verb == text.Add && isWildcard(name) {
			name = fmt.Sprint("$", transaction, ".", i) // until the gateway has chosen
		}
		before := x.bridge.copyOf(name)
		t.saved += len(before)
		x.commands = append(x.commands, h248Command{name, before})
		t.command(&x, name, &c)
	}
	x.verbs = keep(verbs(a))
	t.conclude(&x, x.verbs, streamModes(a))
	return x
}

func contextName(id string) string { return keep("Context " + id) }

func verbs(a *text.H248Action) string {
	var names []string
	for _, c := range a.Commands {
		names = append(names, string(c.Verb))
	}
	return strings.Join(names, ", ")
}

func streamModes(a *text.H248Action) string {
	var names []string
	for _, c := range a.Commands {
		for _, s := range c.Streams {
			if s.Mode != "" {
				names = append(names, s.Mode)
			}
		}
	}
	return strings.Join(names, ", ")
}

func (b *bridge) copyOf(termination string) (copies []connection) {
	for _, c := range b.connections {
		if c.id == termination {
			copies = append(copies, *c)
		}
	}
	return copies
}

func (t *h248Tracker) command(x *h248Action, name string, c *text.H248Command) {
	b := x.bridge
	switch {
	case c.Verb == text.Subtract:
		t.subtract(x, name)
		return
	case !bearsOnMedia(*c):
		return
	case c.Verb == text.Move:
		t.move(x, name)
	}
	if b.copyOf(name) == nil && !strings.Contains(name, "*") {
		id := "1"
		if c.Streams != nil {
			id = keep(c.Streams[0].ID)
		}
		t.connect(b, name, id)
	}
	for _, s := range c.Streams {
		for _, conn := range t.streamsOf(b, name, s.ID) {
			conn.setMode(s.Mode)
			conn.setRemote(t.readSDP(s.Remote))
			conn.setLocal(t.readSDP(s.Local))
		}
	}
	// The gateway notifies its own IPBCP message, and is given its peer's.
	session := sdp.Parse(c.IPBCP)
	if i := slices.IndexFunc(b.connections, func(o *connection) bool { return o.id == name }); i >= 0 && namesEndpoint(session) {
		if c.Verb == text.Notify {
			b.connections[i].setLocal(t.streams(session))
		} else {
			b.connections[i].setRemote(t.streams(session))
		}
	}
}

// streamsOf returns one stream of the terminations that a name stands for.
func (t *h248Tracker) streamsOf(b *bridge, name, stream string) (found []*connection) {
	for _, c := range b.connections {
		if matches(name, c.id) && c.stream == stream {
			found = append(found, c)
		}
	}
	if found == nil && !strings.Contains(name, "*") {
		found = append(found, t.connect(b, name, keep(stream)))
	}
	return found
}

func (t *h248Tracker) subtract(x *h248Action, name string) {
	x.bridge.disconnect(func(c *connection) bool {
		gone := matches(name, c.id)
		if gone {
			t.terminations.remove(gatewayKey{x.context.gateway, c.id})
		}
		return gone
	})
}

// holder returns an action on the context that has a termination.
func (t *h248Tracker) holder(termination gatewayKey) h248Action {
	context := t.terminations.get(termination)
	return h248Action{context: context, bridge: t.contexts.get(context)}
}

func (t *h248Tracker) subtractEverywhere(named gatewayKey) {
	for _, termination := range t.terminations.search(named.covers) {
		if x := t.holder(termination); x.bridge != nil {
			t.subtract(&x, named.name)
			t.conclude(&x, string(text.Subtract))
		}
	}
}

// move takes a termination from the context that has it.
func (t *h248Tracker) move(to *h248Action, name string) {
	from := t.holder(gatewayKey{to.context.gateway, name})
	if from.bridge == nil || from.bridge == to.bridge {
		return
	}
	for _, c := range from.bridge.copyOf(name) {
		*t.connect(to.bridge, c.id, c.stream) = c
	}
	t.subtract(&from, name)
	t.conclude(&from, string(text.Move))
}

// conclude adds an action's rung, and stores or removes its context.
func (t *h248Tracker) conclude(x *h248Action, label string, details ...string) {
	out := t.rung(&x.bridge.dialog, label)
	x.bridge.conclude(out)
	out.explain(details...)
	out.explainMedia()
	switch {
	case isWildcard(x.context.name):
	case !x.bridge.released:
		t.contexts.put(x.context, x.bridge, lasting)
		for _, c := range x.bridge.connections {
			if !isWildcard(c.id) {
				t.terminations.put(gatewayKey{x.context.gateway, c.id}, x.context, lasting)
			}
		}
	case t.contexts.get(x.context) == x.bridge:
		t.contexts.remove(x.context)
	}
}

// reply takes the replies to actions and commands, which come in the order of the request.
func (t *h248Tracker) reply(reply *text.H248Transaction) {
	key := commandKey{t.dst, t.src.Addr(), reply.ID}
	actions := t.requests.get(key)
	codes := make([]string, len(actions))
	for i, x := range slices.Backward(actions) { // several may have changed one termination
		if x.bridge != nil {
			a := actionReply(reply, i)
			codes[i] = t.commandReplies(&x, &a, cmp.Or(a.Error, reply.Error))
		}
	}
	for i := range actions {
		x, a := &actions[i], actionReply(reply, i)
		if x.bridge == nil {
			continue
		}
		if isWildcard(x.context.name) && a.Context != "" && a.Context != "-" && !isWildcard(a.Context) {
			x.context.name, x.bridge.name = lower(a.Context), contextName(a.Context)
			t.contexts.remove(x.context) // the number is free, so its last call has ended unseen
		}
		label := "Reply"
		if codes[i] != "" {
			label = "Error " + codes[i]
		}
		t.conclude(x, label, "to "+x.verbs)
	}
	t.requests.remove(key)
}

// actionReply returns the reply to an action. One that is left out after an error was not run (H.248.1 §8), and gets that error.
func actionReply(reply *text.H248Transaction, i int) (a text.H248Action) {
	if i < len(reply.Actions) {
		return reply.Actions[i]
	}
	if len(reply.Actions) == 0 {
		return a
	}
	last := reply.Actions[len(reply.Actions)-1]
	a.Error = last.Error
	if len(last.Commands) > 0 {
		a.Error = cmp.Or(a.Error, last.Commands[len(last.Commands)-1].Error)
	}
	return a
}

// commandReplies returns the code of the first error. The commands after one were not run.
func (t *h248Tracker) commandReplies(x *h248Action, a *text.H248Action, code string) string {
	b := x.bridge
	var failed []h248Command
	for i, sent := range x.commands {
		if i >= len(a.Commands) || a.Commands[i].Error != "" {
			if i < len(a.Commands) {
				code = cmp.Or(code, a.Commands[i].Error)
			}
			if code != "" {
				failed = append(failed, sent)
			}
			continue
		}
		c := a.Commands[i]
		if c.Verb == text.Subtract || !bearsOnMedia(c) || b.copyOf(sent.termination) == nil {
			continue
		}
		for _, s := range c.Streams {
			for _, conn := range t.streamsOf(b, sent.termination, s.ID) {
				conn.setLocal(t.readSDP(s.Local))
			}
		}
		for _, conn := range b.connections {
			if conn.id == sent.termination && isWildcard(conn.id) {
				conn.id = lower(c.Termination)
			}
		}
	}
	for _, sent := range slices.Backward(failed) {
		b.disconnect(func(c *connection) bool { return c.id == sent.termination })
		for _, c := range sent.before {
			*t.connect(b, c.id, c.stream) = c
		}
	}
	return code
}
