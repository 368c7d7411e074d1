package text

import (
	"bytes"
	"strconv"
	"strings"
)

const (
	longestMethod = 16
	maxNesting    = 4 // of multipart bodies
)

// SIP is a request or a response (RFC 3261 §7).
type SIP struct {
	Method         string // in upper case; of the CSeq in a response
	Status         int    // 0 in a request
	Reason         string
	CallID         string
	CSeq           uint32
	RSeq           string
	FromTag, ToTag string
	Branch         string // of the top Via; the whole Via where it has none
	Vias           int
	SDP            string
	ISUP           bool   // the body has an ISUP part
	IMS            bool   // a header is one that only an IMS has
	ISUPBody       string // that part, from its message type on
	// Short is set when the text ends before the headers or the declared body do.
	Short bool
}

// IsSIP reports whether p starts with a request line or a status line.
func IsSIP(p []byte) bool {
	n := 0
	for n < len(p) && n < longestMethod && isLetter(p[n]) {
		n++
	}
	if n < 3 || n == len(p) {
		return false
	}
	if p[n] == '/' {
		return hasPrefix(p, "sip/2.0 ")
	}
	uri := p[n+1:]
	return p[n] == ' ' &&
		(hasPrefix(uri, "sip:") || hasPrefix(uri, "sips:") || hasPrefix(uri, "tel:") || hasPrefix(uri, "urn:"))
}

// MayBeSIP reports whether p is too short for IsSIP, and may be the start of an INVITE or a response.
func MayBeSIP(p []byte) bool {
	const request, response = "INVITE sip:", "SIP/2.0 "
	return len(p) > 0 && (len(p) < len(request) && string(p) == request[:len(p)] ||
		len(p) < len(response) && string(p) == response[:len(p)])
}

// SIPLength returns the size of the message that starts a stream (RFC 3261 §18.3): 0 when its
// headers are not all there, and -1 when its Content-Length is no length.
func SIPLength(p []byte) int {
	head, body := 0, 0
	for line := range bytes.Lines(p) {
		head += len(line)
		if line[len(line)-1] != '\n' {
			break
		}
		if len(line) == 1 || len(line) == 2 && line[0] == '\r' {
			return head + body
		}
		if !hasPrefix(line, "content-l") && line[0]|0x20 != 'l' {
			continue
		}
		name, value, _ := strings.Cut(string(line), ":")
		if is(strings.TrimSpace(name), "content-length", "l") {
			n, err := strconv.ParseUint(strings.TrimSpace(value), 10, 30)
			if err != nil {
				return -1
			}
			body = int(n)
		}
	}
	return 0
}

// ParseSIP reads a message. It fails when the Call-ID or the CSeq is missing or unreadable.
func ParseSIP(s string) (m SIP, ok bool) {
	line, s := cutLine(s)
	first, line := cutWord(line)
	response := hasPrefix(first, "sip/")
	if response {
		code, reason := cutWord(line)
		m.Status, _ = strconv.Atoi(code)
		m.Reason = reason
	}
	var contentType, cseq string
	length := 0
	body, ended := headers(s, func(name, value string) {
		switch {
		case is(name, "via", "v"):
			m.via(value)
		case is(name, "call-id", "i"):
			m.CallID = value
		case is(name, "from", "f"):
			m.FromTag = tag(value)
		case is(name, "to", "t"):
			m.ToTag = tag(value)
		case is(name, "cseq", "cseq"):
			cseq = value
		case is(name, "rseq", "rseq"):
			m.RSeq = value
		case showsIMS(name, value):
			m.IMS = true
		case is(name, "content-type", "c"):
			contentType = value
		case is(name, "content-length", "l"):
			length, _ = strconv.Atoi(value)
		}
	})
	m.Short = !ended || len(body) < length
	m.body(contentType, body, 0)
	number, method := cutWord(cseq)
	n, err := strconv.ParseUint(number, 10, 32)
	m.CSeq, m.Method = uint32(n), strings.ToUpper(method)
	soundStart := !response || m.Status >= 100 && m.Status < 700
	return m, soundStart && err == nil && m.CallID != "" && method != ""
}

// showsIMS looks for the access network (RFC 7315 §4.4), or the service identifier of MMTel (TS 24.173 §5.1).
func showsIMS(name, value string) bool {
	namesService := is(name, "contact", "m") || is(name, "accept-contact", "a") || is(name, "p-preferred-service", "p-asserted-service")
	return is(name, "p-access-network-info", "p-access-network-info") || namesService && strings.Contains(value, "3gpp-service.ims.icsi.mmtel")
}

func (m *SIP) via(value string) {
	if m.Vias == 0 {
		top, _, _ := strings.Cut(value, ",")
		if m.Branch = parameter(top, "branch"); m.Branch == "" {
			m.Branch, _, _ = strings.Cut(top, ";")
		}
	}
	m.Vias += 1 + strings.Count(value, ",")
}

// body finds the SDP and the ISUP, in multipart bodies too (RFC 5621, RFC 3204).
func (m *SIP) body(contentType, body string, depth int) {
	switch {
	case hasPrefix(contentType, "application/sdp"), contentType == "" && hasPrefix(body, "v=0"):
		if m.SDP == "" {
			m.SDP = body
		}
	case hasPrefix(contentType, "application/isup"):
		m.ISUP, m.ISUPBody = true, body
	case hasPrefix(contentType, "multipart/") && depth < maxNesting:
		boundary := parameter(contentType, "boundary")
		if boundary == "" {
			return
		}
		for part := range strings.SplitSeq(body, "--"+boundary) {
			_, part = cutLine(part)
			partType := ""
			part, _ = headers(part, func(name, value string) {
				if is(name, "content-type", "c") {
					partType = value
				}
			})
			m.body(partType, part, depth+1)
		}
	}
}

// tag returns the tag of a From or To header. One inside the angle brackets is the URI's.
func tag(value string) string { return parameter(value[strings.LastIndexByte(value, '>')+1:], "tag") }

func parameter(header, name string) string {
	for item := range strings.SplitSeq(header, ";") {
		if key, value, _ := strings.Cut(item, "="); is(strings.TrimSpace(key), name, name) {
			return strings.Trim(value, "\" \t\r\n")
		}
	}
	return ""
}
