package text

import (
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// SIPHeader is a header that has a field, named "sip." and then as the header is.
type SIPHeader struct {
	Name, Compact string
	Numeric       bool
	// Party starts the names of the fields of its address, such as "sip.from"; URI is the address's own.
	Party, URI trace.Name
}

// SIPHeaders lists the headers that have fields.
var SIPHeaders = []SIPHeader{
	{Name: "Via", Compact: "v"}, {Name: "Call-ID", Compact: "i"}, {Name: "CSeq"}, {Name: "Reason"},
	{Name: "From", Compact: "f", Party: "sip.from", URI: "sip.from.addr"},
	{Name: "To", Compact: "t", Party: "sip.to", URI: "sip.to.addr"},
	{Name: "Contact", Compact: "m", Party: "sip.contact", URI: "sip.contact.uri"},
	{Name: "P-Asserted-Identity", Party: "sip.pai", URI: "sip.pai.addr"},
	{Name: "P-Preferred-Identity", Party: "sip.ppi", URI: "sip.ppi.addr"},
	{Name: "Content-Length", Compact: "l", Numeric: true}, {Name: "Max-Forwards", Numeric: true},
	{Name: "Expires", Numeric: true}, {Name: "RSeq", Numeric: true},
	{Name: "Content-Type", Compact: "c"}, {Name: "Content-Encoding", Compact: "e"}, {Name: "Supported", Compact: "k"},
	{Name: "Subject", Compact: "s"}, {Name: "Event", Compact: "o"}, {Name: "Allow-Events", Compact: "u"},
	{Name: "Refer-To", Compact: "r"}, {Name: "Referred-by", Compact: "b"}, {Name: "Session-Expires", Compact: "x"},
	{Name: "Accept-Contact", Compact: "a"}, {Name: "Request-Disposition", Compact: "d"},
	{Name: "Accept"}, {Name: "Alert-Info"}, {Name: "Allow"}, {Name: "Authorization"}, {Name: "Call-Info"},
	{Name: "Content-Disposition"}, {Name: "Date"}, {Name: "Diversion"}, {Name: "Feature-Caps"}, {Name: "History-Info"},
	{Name: "MIME-Version"}, {Name: "Min-SE"}, {Name: "P-Access-Network-Info"}, {Name: "P-Asserted-Service"},
	{Name: "P-Associated-URI"}, {Name: "P-Called-Party-ID"}, {Name: "P-Charging-Vector"}, {Name: "P-Early-Media"},
	{Name: "P-Preferred-Service"}, {Name: "P-Served-User"}, {Name: "P-Visited-Network-ID"}, {Name: "Path"},
	{Name: "Privacy"}, {Name: "Proxy-Authenticate"}, {Name: "Proxy-Authorization"}, {Name: "Proxy-Require"},
	{Name: "RAck"}, {Name: "Record-Route"}, {Name: "Replaces"}, {Name: "Require"}, {Name: "Route"},
	{Name: "Security-Client"}, {Name: "Security-Server"}, {Name: "Security-Verify"}, {Name: "Server"},
	{Name: "Service-Route"}, {Name: "Subscription-State"}, {Name: "Unsupported"}, {Name: "User-Agent"},
	{Name: "Warning"}, {Name: "WWW-Authenticate"},
}

// Field is the name of the header's field.
func (h *SIPHeader) Field() trace.Name { return trace.Name("sip." + h.Name) }

// ReportSIP gives the fields of a message's first line and headers.
func ReportSIP(s string, sink *trace.Sink) {
	sink.String("sip", s)
	line, s := cutLine(s)
	first, rest := cutWord(line)
	second, _ := cutWord(rest)
	if hasPrefix(first, "sip/") {
		sink.String("sip.Status-Line", line)
		sink.Decimal("sip.Status-Code", second)
	} else {
		sink.String("sip.Request-Line", line)
		sink.String("sip.Method", first)
		reportURI("sip.r-uri", "sip.r-uri", second, sink)
	}
	body, _ := headers(s, func(name, value string) { reportSIPHeader(name, value, sink) })
	sink.String("sip.msg_body", body)
}

func sipHeader(name string) *SIPHeader {
	for i := range SIPHeaders {
		if h := &SIPHeaders[i]; strings.EqualFold(name, h.Name) || name != "" && strings.EqualFold(name, h.Compact) {
			return h
		}
	}
	return nil
}

func reportSIPHeader(name, value string, sink *trace.Sink) {
	h, line := sipHeader(name), sink.Through(name, value)
	switch {
	case h == nil:
		sink.String(trace.Unparsed, line)
		return
	case h.Numeric:
		sink.DecimalIn(h.Field(), sink.WithLineEnd(line), value)
		return
	}
	sink.StringIn(h.Field(), sink.WithLineEnd(line), value)
	switch h.Name {
	case "From", "To":
		reportAddress(h, value, sink)
		sink.String(h.Party+".tag", tag(value))
	case "CSeq":
		number, method := cutWord(value)
		sink.Decimal("sip.CSeq.seq", number)
		sink.String("sip.CSeq.method", method)
	default:
		for item, rest := cutItem(value); item != ""; item, rest = cutItem(rest) {
			reportItem(h, item, sink)
		}
	}
}

// cutItem takes the first item of a list. A comma in quotes or angle brackets parts nothing.
func cutItem(list string) (item, rest string) {
	quoted, bracketed := false, false
	for i := 0; i < len(list); i++ {
		switch c := list[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '<' || c == '>':
			bracketed = c == '<'
		case c == ',' && !bracketed:
			return strings.TrimSpace(list[:i]), list[i+1:]
		}
	}
	return strings.TrimSpace(list), ""
}

func reportItem(h *SIPHeader, item string, sink *trace.Sink) {
	head, _, _ := strings.Cut(item, ";")
	switch {
	case h.Party != "":
		reportAddress(h, item, sink)
	case h.Name == "Via":
		protocol, sentBy := cutWord(head)
		sink.String("sip.Via.transport", protocol[strings.LastIndexByte(protocol, '/')+1:])
		host, port := cutPort(sentBy)
		sink.String("sip.Via.sent-by.address", strings.Trim(host, "[]"))
		sink.Decimal("sip.Via.sent-by.port", port)
		sink.String("sip.Via.branch", parameter(item, "branch"))
		sink.String("sip.Via.received", parameter(item, "received"))
	case h.Name == "Reason": // RFC 3326 §2
		protocol := strings.TrimSpace(head)
		sink.String("sip.reason_protocols", protocol)
		if is(protocol, "q.850", "q.850") {
			sink.Decimal("sip.reason_cause_q850", parameter(item, "cause"))
		}
		sink.String("sip.reason_text", parameter(item, "text"))
	}
}

// reportAddress takes a name-addr or an addr-spec (RFC 3261 §20.10).
func reportAddress(h *SIPHeader, address string, sink *trace.Sink) {
	uri, _, _ := strings.Cut(address, ";")
	nameEnd := 0
	if strings.HasPrefix(address, `"`) {
		nameEnd = strings.IndexByte(address[1:], '"') + 1
	}
	if before, after, found := strings.Cut(address[nameEnd:], "<"); found && !strings.Contains(before, ";") {
		sink.String(h.Party+".display.info", strings.TrimSpace(address[:nameEnd+len(before)]))
		uri, _, _ = strings.Cut(after, ">")
	}
	reportURI(h.Party, h.URI, strings.TrimSpace(uri), sink)
}

func reportURI(party, name trace.Name, uri string, sink *trace.Sink) {
	scheme, rest, found := strings.Cut(uri, ":")
	if !found {
		return
	}
	sink.String(name, uri)
	if is(scheme, "tel", "tel") {
		number, _, _ := strings.Cut(rest, ";")
		sink.String(party+".user", number)
	}
	if !is(scheme, "sips", "sip") {
		return
	}
	if user, after, found := strings.Cut(rest, "@"); found {
		sink.String(party+".user", user)
		rest = after
	}
	if end := strings.IndexAny(rest, ";?"); end >= 0 {
		rest = rest[:end]
	}
	host, port := cutPort(rest)
	sink.String(party+".host", host)
	sink.String(party+".port", port)
}

func cutPort(s string) (host, port string) {
	if colon := strings.LastIndexByte(s, ':'); colon > strings.LastIndexByte(s, ']') {
		return s[:colon], s[colon+1:]
	}
	return s, ""
}
