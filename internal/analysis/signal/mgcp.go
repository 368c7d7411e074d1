package signal

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"uplens/internal/analysis/signal/text"
)

// mgcpTracker follows the calls on MGCP endpoints.
type mgcpTracker struct {
	*journal
	endpoints *table[gatewayKey, []*bridge]
	commands  *table[commandKey, *mgcpCommand]
}

func newMGCP(j *journal) *mgcpTracker {
	dropEndpoint := func(_ gatewayKey, calls []*bridge) {
		for _, b := range calls {
			j.forget(&b.dialog)
		}
	}
	dropCommand := func(_ commandKey, x *mgcpCommand) { j.forgetUnplaced(x.endpoint, x.bridge) }
	return &mgcpTracker{j, newTable(j, maxDialogs, dropEndpoint), newTable(j, maxCommands, dropCommand)}
}

// forgetUnplaced drops a bridge for which the gateway never chose an endpoint or a context.
func (j *journal) forgetUnplaced(place gatewayKey, b *bridge) {
	if b != nil && isWildcard(place.name) {
		j.forget(&b.dialog)
	}
}

// gatewayKey names an MGCP endpoint or an H.248 context.
type gatewayKey struct {
	gateway netip.Addr
	name    string
}

func (k gatewayKey) covers(other gatewayKey) bool {
	return k.gateway == other.gateway && matches(k.name, other.name)
}

// commandKey names a transaction of MGCP or H.248.
type commandKey struct {
	requester netip.AddrPort
	responder netip.Addr
	id        uint32
}

// mgcpCommand waits for its response. A command takes effect at once, as the gateway may send
// media before it responds; a failure undoes it.
type mgcpCommand struct {
	verb       string
	endpoint   gatewayKey
	bridge     *bridge
	connection *connection
	before     connection
}

func (t *mgcpTracker) read(payload []byte, snapped bool) {
	for s := range text.SplitMGCP(string(payload)) {
		m, ok := text.ParseMGCP(s)
		if !ok || snapped {
			t.counters.Damaged++
			m.SDP = ""
		}
		relevant := m.Verb == "" || m.Verb == "CRCX" || m.Verb == "MDCX" || m.Verb == "DLCX"
		// A final response ends its transaction, so a copy of it finds none.
		switch {
		case !ok || !relevant || m.Code < 200 && t.repeatedText(s):
		case m.Verb == "":
			t.response(&m)
		default:
			t.command(&m)
		}
	}
}

func lower(s string) string { return keep(strings.ToLower(s)) }

func isWildcard(name string) bool { return strings.Contains(name, "*") || strings.Contains(name, "$") }

func (t *mgcpTracker) command(m *text.MGCP) {
	x := &mgcpCommand{verb: keep(m.Verb), endpoint: gatewayKey{t.dst.Addr(), lower(m.Endpoint)}}
	call, id := lower(m.Call), lower(m.Connection)
	if m.Verb == "DLCX" {
		t.delete(x, call, id)
	} else {
		x.bridge = t.bridgeOf(x.endpoint, m.Endpoint, call, id)
		x.bridge.anyCall = x.bridge.anyCall || m.AnyCall || isWildcard(x.endpoint.name)
		// A connection is unnamed when the response to its CRCX was not captured.
		x.connection = cmp.Or(x.bridge.connection(id), x.bridge.connection(""))
		if x.connection == nil || m.Verb == "CRCX" {
			x.connection = t.connect(x.bridge, id, "")
		}
		x.connection.id = id
		x.before = *x.connection
		x.connection.sendsOn = cmp.Or(m.Circuit, x.connection.sendsOn)
		x.connection.setMode(m.Mode)
		streams, out := t.readSDP(m.SDP), t.rung(&x.bridge.dialog, m.Verb)
		x.connection.setRemote(streams)
		out.explainSDP(streams)
		out.explain(m.Mode)
		x.bridge.update(out)
		t.storeEndpoint(x.endpoint, x.bridge)
	}
	if x.bridge != nil {
		t.commands.replace(commandKey{t.src, t.dst.Addr(), m.Transaction}, x, brief)
	}
}

// bridgeOf finds or makes a call on an endpoint. Two call agents may give one call different
// identifiers, so the connection counts first.
func (t *mgcpTracker) bridgeOf(endpoint gatewayKey, name, call, id string) *bridge {
	calls := t.endpoints.get(endpoint)
	i := slices.IndexFunc(calls, func(b *bridge) bool { return id != "" && b.connection(id) != nil })
	if i < 0 {
		i = slices.IndexFunc(calls, func(b *bridge) bool { return b.call == call })
	}
	if i >= 0 {
		return calls[i]
	}
	if awaitsSecond := len(calls) == 1 && calls[0].anyCall && len(calls[0].connections) == 1; awaitsSecond && id == "" {
		return calls[0]
	}
	return &bridge{dialog: dialog{protocol: MGCP, name: keep(name)}, call: call, relay: strings.HasPrefix(endpoint.name, "rtpbridge/")}
}

// storeEndpoint records that a call is on an endpoint, or is no longer.
func (t *mgcpTracker) storeEndpoint(endpoint gatewayKey, b *bridge) {
	if isWildcard(endpoint.name) {
		return
	}
	calls := slices.DeleteFunc(slices.Clone(t.endpoints.get(endpoint)), func(o *bridge) bool { return o == b || o.released })
	if len(calls) == maxEndpointCalls {
		t.counters.Shed++
		t.forget(&calls[0].dialog)
		calls = calls[1:]
	}
	if !b.released {
		calls = append(calls, b)
	}
	if len(calls) == 0 {
		t.endpoints.remove(endpoint)
	} else {
		t.endpoints.put(endpoint, calls, lasting)
	}
}

// delete deletes a connection, those of a call, or all of some endpoints (RFC 3435 §2.3.9).
func (t *mgcpTracker) delete(x *mgcpCommand, call, id string) {
	if named := x.endpoint; isWildcard(named.name) {
		for _, x.endpoint = range t.endpoints.search(named.covers) {
			t.deleteConnections(x, call, id)
		}
		return
	}
	if t.endpoints.get(x.endpoint) == nil {
		x.endpoint.gateway = t.src.Addr() // a gateway may delete a connection too
	}
	t.deleteConnections(x, call, id)
}

func (t *mgcpTracker) deleteConnections(x *mgcpCommand, call, id string) {
	for _, b := range t.endpoints.get(x.endpoint) {
		if named := b.call == call || id != "" && b.connection(id) != nil; !named && (call != "" || id != "") {
			continue
		}
		b.disconnect(func(c *connection) bool { return id == "" || c.id == id || c.id == "" })
		b.conclude(t.rung(&b.dialog, x.verb))
		t.storeEndpoint(x.endpoint, b)
		x.bridge = b
	}
}

// conclude publishes a bridge, or releases it when its last connection has gone.
func (b *bridge) conclude(out *Message) {
	if len(b.connections) == 0 {
		b.release(out)
	}
	b.update(out)
}

func (t *mgcpTracker) response(m *text.MGCP) {
	key := commandKey{t.dst, t.src.Addr(), m.Transaction}
	x := t.commands.get(key)
	if x == nil || m.Code < 100 {
		return
	}
	b, c := x.bridge, x.connection
	if m.Endpoint != "" && m.Code < 300 && isWildcard(x.endpoint.name) {
		x.endpoint.name, b.name = lower(m.Endpoint), keep(m.Endpoint)
		// The gateway chose an idle endpoint, so a call that is still on it has ended unseen.
		t.endpoints.remove(x.endpoint)
	}
	out := t.rung(&b.dialog, strings.TrimSpace(strconv.Itoa(m.Code)+" "+m.Comment))
	out.explain("to " + x.verb)
	switch {
	case c == nil:
	case m.Code < 300:
		if m.Connection != "" {
			c.id = lower(m.Connection)
		}
		c.osmux, c.receivesOn = c.osmux || m.Osmux, cmp.Or(m.Circuit, c.receivesOn)
		streams := t.readSDP(m.SDP)
		c.setLocal(streams)
		out.explainSDP(streams)
	case x.verb == "CRCX":
		b.disconnect(func(o *connection) bool { return o == c })
	default:
		*c = x.before
	}
	b.conclude(out)
	t.storeEndpoint(x.endpoint, b)
	if m.Code >= 200 {
		t.commands.remove(key)
	}
}
