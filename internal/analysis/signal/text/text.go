// Package text recognises and parses SIP, MGCP and text H.248 messages, without state.
// The strings of a parsed message are parts of the text that was given.
package text

import "strings"

// hasPrefix reports whether p starts with prefix, which is in lower case, in any case.
func hasPrefix[T string | []byte](p T, prefix string) bool {
	if len(p) < len(prefix) {
		return false
	}
	for i := range len(prefix) {
		if c := p[i]; c != prefix[i] && (!isLetter(c) || c|0x20 != prefix[i]) {
			return false
		}
	}
	return true
}

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }
func isDigit(c byte) bool  { return c-'0' < 10 }
func isSpace(c byte) bool  { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

// cutLine takes one line that ends in CRLF or LF.
func cutLine(s string) (line, rest string) {
	line, rest, _ = strings.Cut(s, "\n")
	return strings.TrimSuffix(line, "\r"), rest
}

func cutWord(s string) (word, rest string) {
	s = strings.TrimSpace(s)
	for i := range len(s) {
		if isSpace(s[i]) {
			return s[:i], strings.TrimSpace(s[i:])
		}
	}
	return s, ""
}

// headers visits the "name: value" lines, folded ones whole, up to the empty line.
// It returns what follows that line, and whether there was one.
func headers(s string, visit func(name, value string)) (body string, ended bool) {
	for s != "" {
		line, rest := cutLine(s)
		if line == "" {
			return rest, true
		}
		for rest != "" && (rest[0] == ' ' || rest[0] == '\t') {
			_, rest = cutLine(rest)
			line = s[:len(s)-len(rest)]
		}
		if name, value, ok := strings.Cut(line, ":"); ok {
			visit(strings.TrimSpace(name), strings.TrimSpace(value))
		}
		s = rest
	}
	return "", false
}

// is reports whether name is the long or the short form, both in lower case, of a token.
func is(name, long, short string) bool {
	return len(name) == len(long) && hasPrefix(name, long) || len(name) == len(short) && hasPrefix(name, short)
}
