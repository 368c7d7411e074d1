package text

import (
	"bytes"
	"iter"
	"strconv"
	"strings"
)

const longestCommandLine = 600 // two names of 255 characters, and the rest

// MGCP is a command or a response (RFC 3435 §3).
type MGCP struct {
	Verb        string // in upper case; empty in a response
	Code        int
	Comment     string
	Transaction uint32
	Endpoint    string // of the command line, or the Z: of a response
	Call        string
	Connection  string
	Mode        string
	Osmux       bool
	Circuit     *uint8 // the number in X-Osmux, or nil
	AnyCall     bool   // X-Osmo-IGN: the endpoint's connections may differ in their call identifier
	SDP         string
}

// IsMGCP reports whether p starts with a command line or a response line.
func IsMGCP(p []byte) bool {
	switch {
	case len(p) < 5:
		return false
	case isDigit(p[0]):
		return isDigit(p[1]) && isDigit(p[2]) && isTransaction(p[3:])
	case !isLetter(p[0]) || !isTransaction(p[4:]):
		return false
	}
	line, _, _ := bytes.Cut(p[:min(len(p), longestCommandLine)], []byte("\n"))
	for i := range line {
		if isSpace(line[i]) && hasPrefix(line[i+1:], "mgcp") {
			return true
		}
	}
	return false
}

// isTransaction reports whether p starts with blanks and a number of up to nine digits.
func isTransaction(p []byte) bool {
	start := 0
	for start < len(p) && (p[start] == ' ' || p[start] == '\t') {
		start++
	}
	end := start
	for end < len(p) && end < start+9 && isDigit(p[end]) {
		end++
	}
	return start > 0 && end > start && (end == len(p) || isSpace(p[end]))
}

// SplitMGCP yields the messages that are piggybacked in one datagram (RFC 3435 §3.5.5).
func SplitMGCP(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start, end := 0, 0
		for line := range strings.Lines(s) {
			if strings.TrimSpace(line) == "." {
				if !yield(s[start:end]) {
					return
				}
				start = end + len(line)
			}
			end += len(line)
		}
		if strings.TrimSpace(s[start:]) != "" {
			yield(s[start:])
		}
	}
}

// ParseMGCP reads one message. It fails when the first line is unreadable.
func ParseMGCP(s string) (m MGCP, ok bool) {
	line, s := cutLine(s)
	first, line := cutWord(line)
	number, line := cutWord(line)
	transaction, err := strconv.ParseUint(number, 10, 32)
	if err != nil {
		return m, false
	}
	m.Transaction = uint32(transaction)
	if isDigit(first[0]) {
		m.Code, err = strconv.Atoi(first)
		m.Comment = line
	} else {
		m.Verb = strings.ToUpper(first)
		m.Endpoint, _ = cutWord(line)
	}
	m.SDP, _ = headers(s, func(name, value string) {
		switch name {
		case "C", "c":
			m.Call = value
		case "I", "i":
			m.Connection = value
		case "M", "m":
			m.Mode = value
		case "Z", "z":
			if m.Verb == "" {
				m.Endpoint = value
			}
		default:
			if is(name, "x-osmux", "x-osmux") {
				m.Osmux = true
				if circuit, err := strconv.ParseUint(value, 10, 8); err == nil {
					m.Circuit = new(uint8(circuit))
				}
			}
			m.AnyCall = m.AnyCall || is(name, "x-osmo-ign", "x-osmo-ign")
		}
	})
	return m, err == nil && (m.Verb == "" || m.Endpoint != "")
}
