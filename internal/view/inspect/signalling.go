package inspect

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

var (
	signalling = Fields.Protocol("signalling", "Signalling")
	sigSummary = signalling.Of(field.String, "signalling.summary", "Message")
	sigLine    = signalling.Of(field.String, "signalling.line", "Line")

	sip       = Fields.Protocol("sip", "Session Initiation Protocol")
	sipMethod = sip.Of(field.String, "sip.Method", "Method")
	sipStatus = sip.Uint("sip.Status-Code", "Status-Code", 16)
	sipCallID = sip.Of(field.String, "sip.Call-ID", "Call-ID")

	mgcp     = Fields.Protocol("mgcp", "Media Gateway Control Protocol")
	mgcpVerb = mgcp.Of(field.String, "mgcp.req.verb", "Verb")
	mgcpCode = mgcp.Uint("mgcp.rsp.rspcode", "Response Code", 16)

	sdp = Fields.Protocol("sdp", "Session Description Protocol")

	m3ua   = Fields.Protocol("m3ua", "MTP 3 User Adaptation Layer")
	sua    = Fields.Protocol("sua", "SCCP User Adaptation Layer")
	rua    = Fields.Protocol("rua", "RANAP User Adaption")
	sccp   = Fields.Protocol("sccp", "Signalling Connection Control Part")
	bssap  = Fields.Protocol("bssap", "BSSAP")
	bssmap = Fields.Protocol("gsm_a.bssmap", "BSSMAP")
	ranap  = Fields.Protocol("ranap", "Radio Access Network Application Part")

	adaptations = map[ss7.PPID]*field.Field{ss7.PPIDM3UA: m3ua, ss7.PPIDSUA: sua, ss7.PPIDRUA: rua}

	// signallingProtocols is by signal.Description.Protocol: the topmost that a packet holds.
	signallingProtocols = map[string]*field.Field{
		"SIP": sip, "MGCP": mgcp,
		"H.248":  Fields.Protocol("megaco", "H.248"),
		"IPBCP":  Fields.Protocol("ipbcp", "IP Bearer Control Protocol"),
		"BICC":   Fields.Protocol("bicc", "Bearer Independent Call Control"),
		"BSSMAP": bssmap, "RANAP": ranap, "M3UA": m3ua, "SUA": sua, "RUA": rua, "SCCP": sccp,
	}
)

// carriers adds, without fields, the protocols between the transport and the topmost.
func (c *cursor) carriers(top *field.Field, transport unwrap.Transport) {
	var adaptation *field.Field
	if chunk, _, ok := ss7.NextData(c.rest()); ok && transport == unwrap.SCTP {
		adaptation = adaptations[chunk.PPID]
	}
	add := func(f *field.Field, present bool) {
		if present && f != top {
			c.add(f, field.Value{Bytes: c.rest()}, c.span(c.left()))
		}
	}
	add(adaptation, adaptation != nil)
	add(sccp, (top == bssmap || top == ranap) && (adaptation == m3ua || transport == unwrap.TCP))
	add(bssap, top == bssmap)
}

func (c *cursor) signalling(m *signal.Description, transport unwrap.Transport) {
	protocol := signallingProtocols[m.Protocol]
	c.carriers(protocol, transport)
	node := c.open(cmp.Or(protocol, signalling))
	if protocol != nil && !c.whole() {
		c.add(signalling, field.Value{Bytes: c.rest()}, c.span(c.left()))
	}
	c.word(sigSummary, m.Summary)
	c.note(node, ": %s", m.Summary)
	for i, line := range m.Lines {
		at := bytes.Index(c.rest(), []byte(line))
		if at < 0 || line == "" {
			continue
		}
		if c.at += 8 * at; line == "v=0" {
			c.add(sdp, field.Value{Bytes: c.rest()}, c.span(c.left()))
		}
		own := c.limit(len(line))
		c.blob(sigLine, own.left())
		c.depth++
		own.signallingLine(protocol, line, i == 0)
		c.depth--
	}
	c.at += c.left()
	c.close(node)
}

// signallingLine picks out the few values that filters commonly name.
func (c *cursor) signallingLine(protocol *field.Field, line string, first bool) {
	word, rest, _ := strings.Cut(line, " ")
	name, value, _ := strings.Cut(line, ":")
	switch name = strings.TrimSpace(name); {
	case protocol == sip && first && word == "SIP/2.0":
		c.at += 8 * (len(word) + 1)
		c.code(sipStatus, rest)
	case protocol == sip && first:
		c.blob(sipMethod, 8*len(word))
	case protocol == sip && (strings.EqualFold(name, "Call-ID") || name == "i"):
		value = strings.TrimLeft(value, " \t")
		c.at += 8 * (len(line) - len(value))
		c.tail(sipCallID)
	case protocol == mgcp && first && !c.code(mgcpCode, line):
		c.blob(mgcpVerb, 8*len(word))
	}
}

// code adds the three digits that text starts with, if it does.
func (c *cursor) code(f *field.Field, text string) bool {
	n, err := strconv.ParseUint(text[:min(len(text), 3)], 10, 16)
	if err == nil {
		c.add(f, field.Value{Num: int64(n)}, c.span(24))
	}
	return err == nil
}
