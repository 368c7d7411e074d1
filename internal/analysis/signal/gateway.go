package signal

import (
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/signal/sdp"
	"uplens/layers"
)

// bridge is the connections that a gateway joins: an MGCP endpoint's call or an H.248 context.
type bridge struct {
	dialog
	call        string // the MGCP call identifier
	connections []*connection
	anyCall     bool // a second connection may have another call identifier
	relay       bool // it has no line or trunk of its own, so it sends only what another connection brings
}

// matches reports whether a name is one of those that a pattern, perhaps with "*", stands for.
func matches(pattern, name string) bool {
	prefix, _, wild := strings.Cut(pattern, "*")
	return name == pattern || wild && strings.HasPrefix(name, prefix)
}

// connection is an MGCP connection, or a stream of an H.248 termination.
type connection struct {
	id, stream    string
	local, remote stream
	remoteIsLater bool
	mode          mode
	osmux         bool // its speech is not in RTP
	// The Osmux circuits on which it sends and receives, once they are known.
	sendsOn, receivesOn *uint8
}

// mode is a connection mode, as the gateway sees it.
type mode struct{ sends, receives, loops bool }

// modes holds those of RFC 3435 §2.3.1 and, long and short, those of H.248.1 §7.1.7.
var modes = map[string]mode{
	"sendrecv": {sends: true, receives: true}, "sendreceive": {sends: true, receives: true},
	"sr": {sends: true, receives: true}, "confrnce": {sends: true, receives: true},
	"sendonly": {sends: true}, "so": {sends: true}, "replcate": {sends: true},
	"recvonly": {receives: true}, "receiveonly": {receives: true}, "rc": {receives: true},
	"loopback": {true, true, true}, "lb": {true, true, true}, "netwloop": {true, true, true},
}

// connection returns the connection with that name, which is in lower case, or nil.
func (b *bridge) connection(id string) *connection {
	for _, c := range b.connections {
		if c.id == id {
			return c
		}
	}
	return nil
}

// connect adds a connection. Past the limit, it is one that the bridge does not hold.
func (j *journal) connect(b *bridge, id, stream string) *connection {
	c := &connection{id: id, stream: stream}
	if len(b.connections) < maxConnections {
		b.connections = append(b.connections, c)
	} else {
		j.counters.Shed++
	}
	return c
}

func (b *bridge) disconnect(gone func(*connection) bool) {
	b.connections = slices.DeleteFunc(b.connections, gone)
}

// firstRTP picks the stream that a connection stands for.
func firstRTP(streams []stream) (stream, bool) {
	i := slices.IndexFunc(streams, func(s stream) bool { return s.Endpoint.IsValid() })
	if i < 0 {
		i = slices.IndexFunc(streams, func(s stream) bool { return s.Payloads != nil })
	}
	if i < 0 {
		return stream{}, len(streams) > 0
	}
	return streams[i], true
}

func (c *connection) setMode(name string) {
	if name != "" {
		c.mode = modes[strings.ToLower(name)]
	}
}

func (c *connection) setLocal(streams []stream) {
	s, ok := firstRTP(streams)
	if !ok {
		return
	}
	if !s.Endpoint.IsValid() && s.Payloads != nil {
		s.Endpoint = c.local.Endpoint // the controller changes the codec and leaves the address open
	}
	if s.Payloads == nil {
		s.Payloads, s.bareAMR = c.local.Payloads, c.local.bareAMR
	}
	// A reply need not repeat the rtpmap of the request.
	for i, p := range s.Payloads {
		if j := typeIndex(c.local.Payloads, p.Type); j >= 0 && p.Encoding == "" {
			s.Payloads = slices.Clone(s.Payloads)
			s.Payloads[i], s.bareAMR = c.local.Payloads[j], s.bareAMR || c.local.bareAMR
		}
	}
	c.local, c.remoteIsLater = s, false
}

func (c *connection) setRemote(streams []stream) {
	s, ok := firstRTP(streams)
	if !ok {
		return
	}
	if s.held {
		s.Endpoint = c.remote.Endpoint
	}
	c.remote, c.remoteIsLater = s, true
}

// payloads returns what the gateway takes. It may name its codec before it knows the far end's
// parameters, and need not name it again, so these override whatever is older or left unsaid.
func (c *connection) payloads() []Payload {
	far := c.remote.Payloads
	if far == nil && c.local.bareAMR {
		return nil
	}
	own := slices.Clone(c.local.Payloads)
	for i, p := range own {
		if !c.remoteIsLater && (!c.local.bareAMR || !p.packedAMR()) {
			continue
		}
		j := typeIndex(far, p.Type)
		if j < 0 && p.packedAMR() && counterparts(p, own, far) == nil {
			j = slices.IndexFunc(far, func(q Payload) bool { return q.packedAMR() && q.Params.Codec() == p.Params.Codec() })
		}
		// With different numbers each way, one number may stand for two codecs.
		if j >= 0 && far[j].Encoding != "" && (strings.EqualFold(far[j].Encoding, p.Encoding) || !hasEncoding(far, p.Encoding)) {
			own[i] = far[j]
			own[i].Type = p.Type
		}
	}
	return withTypes(own, far)
}

func hasEncoding(all []Payload, name string) bool {
	return slices.ContainsFunc(all, func(p Payload) bool { return strings.EqualFold(p.Encoding, name) })
}

// update publishes a bridge after a message has changed it.
func (b *bridge) update(out *Message) {
	own, far := make([]Media, 0, 4), make([]Media, 0, 2)
	for _, c := range b.connections {
		if c.osmux {
			if c.sendsOn != nil && c.receivesOn != nil && c.local.Endpoint.IsValid() && c.remote.Endpoint.IsValid() {
				out.Circuits = append(out.Circuits, Circuits{c.local.Endpoint, c.remote.Endpoint, *c.sendsOn, *c.receivesOn})
			}
			continue
		}
		local := c.local
		local.Payloads, local.Role = c.payloads(), RoleCore
		local.Sends, local.Receives = c.mode.sends && (c.mode.loops || b.joined(c, (*connection).brings)), c.mode.receives
		local.Profile = max(local.Profile, c.remote.Profile)
		local.Encrypted = local.Encrypted || c.remote.Encrypted
		local.Transcodes = b.transcodes(c)
		if !c.remote.Endpoint.IsValid() {
			own = append(own, local.Media)
			continue
		}
		own, far = append(own, local.facing(c.remote)), append(far, c.remote.facing(local))
		if c.twoWay() && b.joined(c, (*connection).twoWay) {
			b.answer(out)
		}
	}
	b.publish(out, append(own, far...))
}

// joined reports whether c has a line, a trunk or a connection that passes the test on its other side.
func (b *bridge) joined(c *connection, test func(*connection) bool) bool {
	alone := true
	for _, other := range b.connections {
		if other.id == c.id {
			continue
		}
		alone = false
		if other.stream == c.stream && (test(other) || b.protocol == H248 && !other.hasSDP()) {
			return true
		}
	}
	return alone && !b.relay
}

func (c *connection) hasSDP() bool { return c.local.kind != sdp.NotRTP || c.remote.kind != sdp.NotRTP }

func (c *connection) brings() bool { return c.mode.receives && !c.mode.loops && c.remote.Sends }

func (c *connection) twoWay() bool {
	return c.brings() && c.mode.sends && c.remote.Receives && c.remote.Endpoint.IsValid() && c.local.Endpoint.IsValid()
}

// transcodes reports whether c provably shares no codec with the other connections.
func (b *bridge) transcodes(c *connection) bool {
	found := false
	for _, other := range b.connections {
		if other.id == c.id || other.stream != c.stream || !other.hasSDP() {
			continue
		}
		own, theirs := c.codecs(), other.codecs()
		if own == nil || theirs == nil || slices.ContainsFunc(own, func(name string) bool { return slices.Contains(theirs, name) }) {
			return false
		}
		found = true
	}
	return found
}

// codecs names the codecs that the far end takes, less those that the gateway has declined.
func (c *connection) codecs() []string {
	far, own := codecNames(agree(c.remote.Payloads, c.local.Payloads)), codecNames(c.local.Payloads)
	declined := func(name string) bool { return !slices.Contains(own, name) }
	if common := slices.DeleteFunc(slices.Clone(far), declined); len(common) > 0 {
		return common
	}
	return far
}

// codecNames disregards the packing. It returns nil when a codec is unknown.
func codecNames(payloads []Payload) (names []string) {
	for _, p := range payloads {
		switch format := p.Params.Carried(); {
		case p.CodecUnnamed || p.Encoding == "":
			return nil
		case format.Auxiliary() || p.Params.Format == dissect.RED:
		case format == dissect.Other || format.Codec() == layers.CodecPCM:
			names = append(names, strings.ToUpper(p.Encoding))
		default:
			names = append(names, format.Codec().String())
		}
	}
	return names
}
