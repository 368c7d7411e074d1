package inspect

import (
	"slices"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
	"uplens/internal/view/field"
)

var (
	sip     = declareSIP()
	sipBody = sip.Group("sip.msg_body", "Message Body")
	_       = sip.Uint("sip.Status-Code", "Status-Code", 16)
	_       = sip.Uint("sip.CSeq.seq", "Sequence Number", 32)
	_       = sip.Uint("sip.Via.sent-by.port", "Sent-by port", 16)
	_       = sip.Uint("sip.reason_cause_q850", "Cause", 32).Named(ss7.Q850Cause.Names())
	_       = sip.Either("sip.tag", "From or To tag", sip.Of(field.String, "sip.from.tag", "Tag"), sip.Of(field.String, "sip.to.tag", "Tag"))
	_       = sip.Of(field.String, "sip.Request-Line", "Request-Line")
	_       = sip.Of(field.String, "sip.Status-Line", "Status-Line")
	_       = sip.Of(field.String, "sip.Method", "Method")
	_       = sip.Of(field.String, "sip.CSeq.method", "Method")
	_       = sip.Of(field.String, "sip.Via.transport", "Transport")
	_       = sip.Of(field.String, "sip.Via.sent-by.address", "Sent-by Address")
	_       = sip.Of(field.String, "sip.Via.branch", "Branch")
	_       = sip.Of(field.String, "sip.Via.received", "Received")
	_       = sip.Of(field.String, "sip.reason_protocols", "Protocol")
	_       = sip.Of(field.String, "sip.reason_text", "Text")
)

// declareSIP declares the protocol, with the fields of its headers and their addresses.
func declareSIP() *field.Field {
	p := Fields.Protocol("sip", "Session Initiation Protocol")
	declareURI := func(party, name, title string) {
		p.Of(field.String, name, title)
		p.Of(field.String, party+".user", "User")
		p.Of(field.String, party+".host", "Host")
		p.Of(field.String, party+".port", "Port")
	}
	declareURI("sip.r-uri", "sip.r-uri", "Request-URI")
	for _, h := range text.SIPHeaders {
		if h.Numeric {
			p.Uint(string(h.Field()), h.Name, 32)
		} else {
			p.Of(field.String, string(h.Field()), h.Name)
		}
		if h.Party != "" {
			p.Of(field.String, string(h.Party)+".display.info", "Display name")
			declareURI(string(h.Party), string(h.URI), "URI")
		}
	}
	return p
}

var (
	sdp       = Fields.Protocol("sdp", "Session Description Protocol")
	sdpFormat = sdp.Of(field.String, "sdp.media.format", "Format")
	_         = sdp.Uint("sdp.media.port", "Port", 32)
	_         = sdp.Uint("sdp.crypto.tag", "Tag", 32)
	_         = sdp.Of(field.String, "sdp.version", "Version (v)")
	_         = sdp.Of(field.String, "sdp.owner", "Origin (o)")
	_         = sdp.Of(field.String, "sdp.owner.username", "Username")
	_         = sdp.Of(field.String, "sdp.owner.sessionid", "Session ID")
	_         = sdp.Of(field.String, "sdp.owner.version", "Session Version")
	_         = sdp.Of(field.String, "sdp.owner.network_type", "Network Type")
	_         = sdp.Of(field.String, "sdp.owner.address_type", "Address Type")
	_         = sdp.Of(field.String, "sdp.owner.address", "Address")
	_         = sdp.Of(field.String, "sdp.session_name", "Session Name (s)")
	_         = sdp.Of(field.String, "sdp.uri", "URI (u)")
	_         = sdp.Of(field.String, "sdp.email", "Email Address (e)")
	_         = sdp.Of(field.String, "sdp.phone", "Phone Number (p)")
	_         = sdp.Of(field.String, "sdp.connection_info", "Connection (c)")
	_         = sdp.Of(field.String, "sdp.connection_info.network_type", "Network Type")
	_         = sdp.Of(field.String, "sdp.connection_info.address_type", "Address Type")
	_         = sdp.Of(field.String, "sdp.connection_info.address", "Address")
	_         = sdp.Of(field.String, "sdp.bandwidth", "Bandwidth (b)")
	_         = sdp.Of(field.String, "sdp.bandwidth.modifier", "Type")
	_         = sdp.Of(field.String, "sdp.bandwidth.value", "Value")
	_         = sdp.Of(field.String, "sdp.time", "Timing (t)")
	_         = sdp.Of(field.String, "sdp.time.start", "Start")
	_         = sdp.Of(field.String, "sdp.time.stop", "Stop")
	_         = sdp.Of(field.String, "sdp.session_attr", "Session Attribute (a)")
	_         = sdp.Of(field.String, "sdp.session_attr.field", "Name")
	_         = sdp.Of(field.String, "sdp.session_attr.value", "Value")
	_         = sdp.Of(field.String, "sdp.media", "Media (m)")
	_         = sdp.Of(field.String, "sdp.media.media", "Media Type")
	_         = sdp.Of(field.String, "sdp.media.proto", "Protocol")
	_         = sdp.Of(field.String, "sdp.media_attr", "Media Attribute (a)")
	_         = sdp.Of(field.String, "sdp.media_attribute.field", "Name")
	_         = sdp.Of(field.String, "sdp.media_attribute.value", "Value")
	_         = sdp.Of(field.String, "sdp.mime.type", "Encoding")
	_         = sdp.Of(field.String, "sdp.sample_rate", "Clock Rate")
	_         = sdp.Of(field.String, "sdp.fmtp.parameter", "Format parameter")
	_         = sdp.Of(field.String, "sdp.crypto.crypto_suite", "Crypto suite")
	_         = sdp.Of(field.String, "sdp.ipbcp.version", "IPBCP Version")
	_         = sdp.Of(field.String, "sdp.ipbcp.command", "IPBCP Message Type")

	ipbcp = Fields.Protocol("ipbcp", "IP Bearer Control Protocol")
)

var (
	mgcp = declareMGCP()
	_    = mgcp.Uint("mgcp.rsp.rspcode", "Response Code", 16)
	_    = mgcp.Uint("mgcp.param.localconnectionoptions.p", "Packetization period (p)", 32)
	_    = mgcp.Of(field.String, "mgcp.req.verb", "Verb")
	_    = mgcp.Of(field.String, "mgcp.req.endpoint", "Endpoint")
	_    = mgcp.Of(field.String, "mgcp.transid", "Transaction ID")
	_    = mgcp.Of(field.String, "mgcp.version", "Version")
	_    = mgcp.Of(field.String, "mgcp.rsp.rspstring", "Response String")
	_    = mgcp.Of(field.String, "mgcp.param.extension", "Extension Parameter")
)

// declareMGCP declares the protocol, with the fields of its parameters.
func declareMGCP() *field.Field {
	p := Fields.Protocol("mgcp", "Media Gateway Control Protocol")
	for _, x := range slices.Concat(text.MGCPParameters, text.MGCPOptions) {
		p.Of(field.String, string(x.Field), x.Title+" ("+x.Code+")")
	}
	for _, x := range text.MGCPCounters {
		p.Uint(string(x.Field), x.Title+" ("+x.Code+")", 32)
	}
	return p
}

var (
	megaco = Fields.Protocol("megaco", "H.248")
	_      = megaco.Uint("megaco.transid", "Transaction ID", 32)
	_      = megaco.Uint("megaco.context", "Context", 32).Named(field.Names{0: "Null", 0xfffffffe: "Choose", 0xffffffff: "All"})
	_      = megaco.Uint("megaco.streamid", "Stream ID", 32)
	_      = megaco.Uint("megaco.error_code", "Error code", 32)
	_      = megaco.Of(field.String, "megaco.start_token", "Start token")
	_      = megaco.Of(field.String, "megaco.version", "Version")
	_      = megaco.Of(field.String, "megaco.mId", "Sender")
	_      = megaco.Of(field.String, "megaco.transaction", "Transaction")
	_      = megaco.Of(field.String, "megaco.command", "Command")
	_      = megaco.Of(field.String, "megaco.termid", "Termination ID")
	_      = megaco.Of(field.String, "megaco.mode", "Mode")
	_      = megaco.Of(field.String, "megaco.reservevalue", "Reserve Value")
	_      = megaco.Of(field.String, "megaco.reservegroup", "Reserve Group")
	_      = megaco.Of(field.String, "megaco.servicestates", "Service State")
	_      = megaco.Of(field.String, "megaco.error_string", "Error text")
	_      = megaco.Group("megaco.media", "Media Descriptor")
	_      = megaco.Group("megaco.localcontroldescriptor", "Local Control Descriptor")
	_      = megaco.Group("megaco.localdescriptor", "Local Descriptor")
	_      = megaco.Group("megaco.remotedescriptor", "Remote Descriptor")
	_      = megaco.Group("megaco.terminationstate", "Termination State Descriptor")
	_      = megaco.Group("megaco.events", "Events Descriptor")
	_      = megaco.Group("megaco.signal", "Signals Descriptor")
	_      = megaco.Group("megaco.observedevents", "Observed Events Descriptor")
	_      = megaco.Group("megaco.statistics", "Statistics Descriptor")
	_      = megaco.Group("megaco.audit", "Audit Descriptor")
	_      = megaco.Group("megaco.error", "Error Descriptor")
)
