package anonymise

import (
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"uplens/internal/analysis/signal/text"
)

// header is one whose value is rewritten. Any other is left out.
type header struct {
	name    string
	rewrite func(*standIns, string) string
}

func headersOf(names, terms, reasons string) map[string]header {
	all := map[string]header{}
	add := func(list string, rewrite func(*standIns, string) string) {
		for item := range strings.FieldsSeq(list) {
			name, compact, _ := strings.Cut(item, "/")
			all[strings.ToLower(name)] = header{name, rewrite}
			all[cmp.Or(compact, strings.ToLower(name))] = header{name, rewrite}
		}
	}
	add(names, (*standIns).names)
	add(terms, (*standIns).terms)
	add(reasons, (*standIns).reason)
	return all
}

// reason is terms without the free text, in which short numbers would pass for quantities.
func (s *standIns) reason(value string) string {
	return s.terms(strings.TrimSpace(reasonText.ReplaceAllString(value, "")))
}

var (
	sipHeaders = headersOf("Via/v From/f To/t Call-ID/i Contact/m Route Record-Route P-Asserted-Identity P-Preferred-Identity",
		"Max-Forwards Expires Session-Expires/x Min-SE Supported/k Require Allow", "Reason")
	mgcpHeaders = headersOf("C I Z X", "M L X-Osmux X-Osmo-IGN", "")

	folding    = regexp.MustCompile(`\r?\n[ \t]+`)
	reasonText = regexp.MustCompile(`(?i);\s*text\s*=\s*("([^"\\]|\\.)*"?)?[^;,]*`)
	rack       = regexp.MustCompile(`(?im)^rack\s*:\s*(\d{1,10} +\d{1,10}) +INVITE`)
	counter    = regexp.MustCompile(`^\d{1,10}$`)
)

// writeHeaders takes the lines after the first, up to the empty one.
func (s *standIns) writeHeaders(out *strings.Builder, message string, known map[string]header) {
	_, message, _ = strings.Cut(message, "\n")
	for line := range strings.Lines(folding.ReplaceAllString(message, " ")) {
		line = strings.TrimSpace(line)
		if line == "" {
			return
		}
		name, value, _ := strings.Cut(line, ":")
		if h, ok := known[strings.ToLower(strings.TrimSpace(name))]; ok {
			fmt.Fprintf(out, "%s: %s\r\n", h.name, h.rewrite(s, strings.TrimSpace(value)))
		}
	}
}

// phrases stand in for a response's own, which is free text (RFC 3261 §21).
var phrases = map[int]string{
	100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK", 401: "Unauthorized", 403: "Forbidden", 404: "Not Found",
	407: "Proxy Authentication Required", 408: "Request Timeout", 480: "Temporarily Unavailable", 486: "Busy Here",
	487: "Request Terminated", 488: "Not Acceptable Here", 491: "Request Pending", 500: "Server Internal Error",
	503: "Service Unavailable", 603: "Decline",
}

func (s *standIns) sip(message string) string {
	m, ok := text.ParseSIP(message)
	first := strings.Fields(message[:strings.IndexByte(message+"\n", '\n')])
	if !ok || m.Short || len(first) < 2 || !termWords[strings.ToLower(m.Method)] {
		return ""
	}
	var out strings.Builder
	if m.Status != 0 {
		fmt.Fprintf(&out, "SIP/2.0 %d %s\r\n", m.Status, phrases[m.Status])
	} else {
		fmt.Fprintf(&out, "%s %s SIP/2.0\r\n", m.Method, s.names(first[1]))
	}
	s.writeHeaders(&out, message, sipHeaders)
	fmt.Fprintf(&out, "CSeq: %d %s\r\n", m.CSeq, m.Method)
	if m.IMS { // the header chooses the profile, but its value names the cell
		out.WriteString("P-Access-Network-Info: unknown\r\n")
	}
	if counter.MatchString(m.RSeq) {
		fmt.Fprintf(&out, "RSeq: %s\r\n", m.RSeq)
	}
	if found := rack.FindStringSubmatch(message); found != nil {
		fmt.Fprintf(&out, "RAck: %s INVITE\r\n", found[1])
	}
	body, contentType := s.sdp(m.SDP), "application/sdp"
	if m.ISUP { // an empty part still says that this is SIP-I
		if body != "" {
			body = "--part\r\nContent-Type: application/sdp\r\n\r\n" + body + "\r\n"
		}
		body, contentType = body+"--part\r\nContent-Type: application/ISUP\r\n\r\n\r\n--part--\r\n", "multipart/mixed;boundary=part"
	}
	if body != "" {
		fmt.Fprintf(&out, "Content-Type: %s\r\n", contentType)
	}
	fmt.Fprintf(&out, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return out.String()
}

func (s *standIns) mgcp(datagram string) string {
	var messages []string
	for message := range text.SplitMGCP(datagram) {
		m, ok := text.ParseMGCP(message)
		var out strings.Builder
		switch {
		case !ok || m.Verb != "" && !mgcpVerbs[m.Verb]:
			return ""
		case m.Verb != "":
			fmt.Fprintf(&out, "%s %d %s MGCP 1.0\r\n", m.Verb, m.Transaction, s.names(m.Endpoint))
		case m.Code/100 == 2:
			fmt.Fprintf(&out, "%03d %d OK\r\n", m.Code, m.Transaction)
		default:
			fmt.Fprintf(&out, "%03d %d\r\n", m.Code, m.Transaction)
		}
		s.writeHeaders(&out, message, mgcpHeaders)
		if sdp := s.sdp(m.SDP); sdp != "" {
			out.WriteString("\r\n" + sdp)
		}
		messages = append(messages, out.String())
	}
	return strings.Join(messages, ".\r\n")
}

var mgcpVerbs = setOf("CRCX MDCX DLCX RQNT NTFY AUEP AUCX RSIP EPCF")

var sdpAttributes = setOf("rtpmap fmtp ptime maxptime sendrecv sendonly recvonly inactive 3goobtc ipbcp rtcp-mux curr des conf")

func (s *standIns) sdp(description string) string {
	var out strings.Builder
	for line := range strings.Lines(description) {
		kind, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		kind = strings.ToLower(kind)
		if value := s.sdpValue(kind, value); value != "" {
			fmt.Fprintf(&out, "%s=%s\r\n", kind, value)
		}
	}
	return out.String()
}

// sdpValue is empty for a line that is left out.
func (s *standIns) sdpValue(kind, value string) string {
	fields := strings.Fields(value)
	switch {
	case kind == "v":
		return "0"
	case kind == "s":
		return "-"
	case kind == "t":
		return "0 0"
	case kind == "m", kind == "b":
		return s.terms(value)
	case kind == "c" && len(fields) >= 3:
		return s.connection(fields[2])
	case kind == "o" && len(fields) >= 6:
		return fmt.Sprintf("- %d %d %s", s.serial(numberSerial, fields[1]), s.serial(numberSerial, fields[2]), s.connection(fields[5]))
	case kind != "a":
		return ""
	}
	name, rest, hasValue := strings.Cut(value, ":")
	name, fields = strings.TrimSpace(name), strings.Fields(rest)
	switch lower := strings.ToLower(name); {
	case sdpAttributes[lower] && hasValue:
		return name + ":" + s.terms(rest)
	case sdpAttributes[lower]:
		return name
	case lower == "rtcp" && len(fields) >= 4:
		return "rtcp:" + s.terms(fields[0]) + " " + s.connection(fields[3])
	case lower == "rtcp" && len(fields) == 1:
		return "rtcp:" + s.terms(fields[0])
	case lower == "crypto" && len(fields) >= 2:
		return "crypto:" + s.terms(fields[0]+" "+fields[1]) + " inline:"
	}
	return ""
}

func (s *standIns) connection(host string) string {
	host, _, _ = strings.Cut(host, "/")
	a, err := netip.ParseAddr(strings.Trim(host, "[]"))
	switch {
	case err != nil:
		return "IN IP4 " + s.names(host)
	case a.Is6():
		return "IN IP6 " + s.Address(a).String()
	}
	return "IN IP4 " + s.Address(a).String()
}

// ipbcp puts the header of BCTP (Q.1990) in front.
func (s *standIns) ipbcp(message string) string { return "\x20\x20" + s.sdp(message) }
