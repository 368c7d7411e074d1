package signal

import (
	"cmp"
	"fmt"
	"net/netip"

	"uplens/dissect"
	"uplens/internal/analysis/signal/rsl"
)

// rslTracker follows the connections that a BSC sets up on the channels of a BTS.
type rslTracker struct {
	*journal
	channels *table[channelKey, *channel]
}

// channelKey names a channel by its TCP connection, of which each transceiver has its own.
type channelKey struct {
	bts, bsc netip.AddrPort
	number   uint8
}

type channel struct {
	dialog
	terms      channelTerms
	before     channelTerms // what a NACK goes back to
	unanswered int          // commands
}

type channelTerms struct {
	bts, remote netip.AddrPort
	direction   rsl.Direction
	format      dissect.Format
	payloadType *uint8
	extensions  uint8
}

func newRSL(j *journal) *rslTracker {
	return &rslTracker{j, newTable(j, maxDialogs, func(_ channelKey, c *channel) { j.forget(&c.dialog) })}
}

var rslFormats = map[rsl.Codec]dissect.Format{
	rsl.FR: dissect.GSMFR, rsl.EFR: dissect.GSMEFR, rsl.HR: dissect.GSMHR, rsl.AMRFR: dissect.AMROA, rsl.AMRHR: dissect.AMROA,
}

func (t *rslTracker) read(p []byte) {
	m, sound := rsl.Parse(p, nil)
	if !sound {
		t.counters.Damaged++
		return
	}
	key := channelKey{t.src, t.dst, m.Channel}
	if m.Type.IsCommand() {
		key.bts, key.bsc = t.dst, t.src
	}
	c := t.channels.get(key)
	if c != nil && !c.released && m.Type == rsl.CRCX && c.terms.bts.IsValid() { // the channel was released without a DLCX
		c.release(t.rung(&c.dialog, "Channel used again"))
	}
	if c == nil || c.released && m.Type < rsl.DLCXIndication {
		if m.Type >= rsl.DLCXIndication {
			return
		}
		c = &channel{dialog: dialog{protocol: RSL, name: fmt.Sprintf("%v channel 0x%02x", key.bts.Addr(), m.Channel)}}
	}
	out := t.rung(&c.dialog, m.Type.String())
	switch m.Type {
	case rsl.CRCX, rsl.MDCX:
		c.before = c.terms
		c.unanswered++
		c.terms.take(&m, key)
	case rsl.CRCXAck, rsl.MDCXAck:
		c.unanswered = max(c.unanswered-1, 0)
		c.terms.take(&m, key)
	case rsl.MDCXNack:
		if c.unanswered > 0 { // else the capture lacks the command
			c.terms = c.before
			c.unanswered--
		}
	default:
		c.release(out)
	}
	c.publish(out, c.terms.media())
	t.channels.put(key, c, c.lease())
}

func (c *channelTerms) take(m *rsl.Message, key channelKey) {
	c.bts = cmp.Or(endpointOr(m.Local, key.bts.Addr()), c.bts)
	c.remote = cmp.Or(endpointOr(m.Remote, key.bsc.Addr()), c.remote)
	c.payloadType = cmp.Or(m.PayloadType, c.payloadType)
	if m.HasMode {
		c.direction, c.format = m.Direction, rslFormats[m.Codec]
	} else if m.Data {
		c.direction, c.format = rsl.BothWays, dissect.Unknown
	}
	if m.Extensions != nil {
		c.extensions = *m.Extensions
	}
}

// endpointOr completes an endpoint whose address is 0.0.0.0 or left out, which stands for that end of the RSL link.
func endpointOr(e rsl.Endpoint, own netip.Addr) netip.AddrPort {
	switch {
	case e.Port == 0:
		return netip.AddrPort{}
	case !e.Addr.IsValid() || e.Addr.IsUnspecified():
		return netip.AddrPortFrom(own, e.Port)
	}
	return netip.AddrPortFrom(e.Addr, e.Port)
}

// media returns both ends. RSL does not show when a call is answered, so it never says that media is due.
func (c *channelTerms) media() []Media {
	bts := Media{Endpoint: c.bts, Peer: c.remote, Role: RoleRadio, Profile: dissect.ProfileAbis}
	bts.Sends, bts.Receives = c.direction != rsl.ReceiveOnly, c.direction != rsl.SendOnly
	if c.format != dissect.Unknown {
		p := Payload{AnyType: c.payloadType == nil, Encoding: c.format.Encoding(), Params: dissect.Params{Format: c.format}, ClockRate: c.format.ClockRate()}
		if !p.AnyType {
			p.Type = *c.payloadType
		}
		p.extend(c.extensions)
		bts.Payloads = []Payload{p}
	}
	far := bts
	far.Endpoint, far.Peer, far.Role, far.Sends, far.Receives = c.remote, c.bts, RoleCore, bts.Receives, bts.Sends
	return []Media{bts, far}
}

// The bits of TW-TS-003, which BSSMAP and RSL share.
const (
	extendsFR = 0x01 // and EFR: TW-TS-001
	extendsHR = 0x02 // TW-TS-002
)

// extend grants the payload its extended form, if the bits have that of its codec.
func (p *Payload) extend(bits uint8) {
	switch p.Params.Format {
	case dissect.GSMFR, dissect.GSMEFR:
		p.Extended = bits&extendsFR != 0
	case dissect.GSMHR:
		p.Extended = bits&extendsHR != 0
	}
}
