package inspect

import (
	"cmp"

	"uplens/internal/analysis/signal"
	"uplens/internal/view/field"
)

var (
	signalling = Fields.Protocol("signalling", "Signalling")
	sigSummary = signalling.Of(field.String, "signalling.summary", "Message")
	sigLine    = signalling.Of(field.String, "signalling.line", "Line")

	sip       = Fields.Protocol("sip", "Session Initiation Protocol")
	_         = sip.Of(field.String, "sip.Method", "Method")
	sipStatus = sip.Uint("sip.Status-Code", "Status-Code", 16)
	sipCallID = sip.Of(field.String, "sip.Call-ID", "Call-ID")

	mgcp     = Fields.Protocol("mgcp", "Media Gateway Control Protocol")
	_        = mgcp.Of(field.String, "mgcp.req.verb", "Verb")
	mgcpCode = mgcp.Uint("mgcp.rsp.rspcode", "Response Code", 16)

	sdp   = Fields.Protocol("sdp", "Session Description Protocol")
	bssap = Fields.Protocol("bssap", "BSSAP")

	// signallingProtocols is by signal.Description.Protocol: the topmost that a packet holds.
	signallingProtocols = map[string]*field.Field{
		"SIP": sip, "MGCP": mgcp,
		"H.248":  Fields.Protocol("megaco", "H.248"),
		"IPBCP":  Fields.Protocol("ipbcp", "IP Bearer Control Protocol"),
		"BICC":   Fields.Protocol("bicc", "Bearer Independent Call Control"),
		"M3UA":   Fields.Protocol("m3ua", "MTP 3 User Adaptation Layer"),
		"SUA":    Fields.Protocol("sua", "SCCP User Adaptation Layer"),
		"RUA":    Fields.Protocol("rua", "RANAP User Adaption"),
		"SCCP":   Fields.Protocol("sccp", "Signalling Connection Control Part"),
		"BSSMAP": Fields.Protocol("gsm_a.bssmap", "BSSMAP"),
		"RANAP":  Fields.Protocol("ranap", "Radio Access Network Application Part"),
	}
)

// signalling adds the fields that the parsers reported. Of a packet's later messages it shows
// only the lines and the Call-ID.
func (c *cursor) signalling(m *signal.Description) {
	top := signallingProtocols[m.Protocol]
	for _, v := range m.Fields[:m.OfFirst] {
		f := Fields.Get(string(v.Name))
		if isCarrier := f.Type == field.Protocol && f != top; isCarrier && (!m.Unnamed || f == bssap) {
			c.add(f, field.Value{Bytes: c.rest()}, c.span(c.left()))
		}
	}
	node := c.open(cmp.Or(top, signalling))
	if top != nil && !c.whole() {
		c.add(signalling, field.Value{Bytes: c.rest()}, c.span(c.left()))
	}
	c.word(sigSummary, m.Summary)
	c.note(node, ": %s", m.Summary)
	for i, v := range m.Fields {
		own := cursor{c.builder, c.in, c.data, c.at + 8*v.Start}
		f, value := Fields.Get(string(v.Name)), field.Value{Num: int64(v.Number), Bytes: m.Payload[v.Start:][:v.Len]}
		switch shown := i < m.OfFirst || f == sipCallID; {
		case f == sigLine:
			if string(value.Bytes) == "v=0" {
				c.add(sdp, field.Value{Bytes: own.rest()}, own.span(own.left()))
			}
			c.add(f, value, own.span(8*v.Len))
		case shown && f.Protocol == top && f != top:
			c.depth++ // under its line
			c.add(f, value, own.span(8*v.Len))
			c.depth--
		}
	}
	c.at += c.left()
	c.close(node)
}
