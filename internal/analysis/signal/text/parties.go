package text

import (
	"net/url"
	"strconv"
	"strings"
)

// SIPParties is what a message's headers say of who is in the call, and of why it ends.
type SIPParties struct {
	// The URIs, without their parameters. Asserted is that of P-Asserted-Identity (RFC 3325 §9.1).
	From, To, Target, Asserted string
	// Q850 is the cause in a Reason header (RFC 3326 §2), or 0.
	Q850 uint8
}

// ParseSIPParties reads those headers. Few messages of a call are asked for them.
func ParseSIPParties(s string) (x SIPParties) {
	line, s := cutLine(s)
	if first, rest := cutWord(line); !hasPrefix(first, "sip/") {
		target, _ := cutWord(rest)
		x.Target = uri(target)
	}
	headers(s, func(name, value string) {
		switch {
		case is(name, "from", "f"):
			x.From = uri(value)
		case is(name, "to", "t"):
			x.To = uri(value)
		case is(name, "p-asserted-identity", "p-asserted-identity") && !hasPrefix(x.Asserted, "tel:"):
			x.Asserted = uri(value)
		case is(name, "reason", "reason"):
			for reason := range strings.SplitSeq(value, ",") {
				cause, err := strconv.ParseUint(parameter(reason, "cause"), 10, 7)
				if err == nil && hasPrefix(strings.TrimSpace(reason), "q.850") {
					x.Q850 = uint8(cause)
				}
			}
		}
	})
	return x
}

// uri returns the first URI of a header, without its parameters (RFC 3261 §20.10).
func uri(value string) string {
	value = skipQuoted(value)
	if _, inside, ok := strings.Cut(value, "<"); ok {
		value, _, _ = strings.Cut(inside, ">")
	}
	host := strings.IndexByte(value, '@') + 1 // a number may have parameters of its own before it
	if end := strings.IndexAny(value[host:], ";?,"); end >= 0 {
		value = value[:host+end]
	}
	return strings.TrimSpace(value)
}

// skipQuoted drops a display name in quotes, which may hold anything.
func skipQuoted(s string) string {
	for i := 1; i < len(s) && s[0] == '"'; i++ {
		switch s[i] {
		case '\\':
			i++
		case '"':
			return s[i+1:]
		}
	}
	return s
}

// User returns the number or the user of a URI, without a password. It is empty where the URI names only a host.
func User(uri string) string {
	scheme, rest, _ := strings.Cut(uri, ":")
	user, _, hasHost := strings.Cut(rest, "@")
	switch {
	case is(scheme, "urn", "urn"):
		return uri
	case !hasHost && !is(scheme, "tel", "tel"):
		return ""
	}
	if end := strings.IndexAny(user, ";:"); end >= 0 {
		user = user[:end]
	}
	if plain, err := url.PathUnescape(user); err == nil {
		return plain
	}
	return user
}

// IMSI returns that from which a temporary IMS identity is made (TS 23.003 §13.4B), or "". A number in the same
// domain does not start with the domain's MCC and MNC.
func IMSI(uri string) string {
	const shortest, longest = 14, 15
	user := User(uri)
	if len(user) < shortest || len(user) > longest || strings.Trim(user, "0123456789") != "" {
		return ""
	}
	for _, mnc := range []string{"0" + user[3:5], user[3:6]} {
		if strings.HasSuffix(strings.ToLower(uri), "@ims.mnc"+mnc+".mcc"+user[:3]+".3gppnetwork.org") {
			return user
		}
	}
	return ""
}
