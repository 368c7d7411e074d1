package filter

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"

	"uplens/internal/view/field"
)

type kind uint8

const (
	end       kind = iota
	symbol         // an operator or a bracket; a word form comes as its symbol
	word           // a name or an unquoted value
	quoted         // a string, with its escapes resolved
	character      // as in 'a'
	ranges         // what stands between square brackets
)

type place struct{ start, end int }

func (p place) to(last place) place { return place{p.start, last.end} }

type token struct {
	kind kind
	text string
	place
}

// symbols lists the longer first.
var symbols = []string{
	"===", "!==", "==", "!=", "~=", "<=", ">=", "&&", "||", "^^", "..",
	"<", ">", "!", "~", "&", "+", "-", "*", "/", "%", "(", ")", "{", "}", ",", "#",
}

var wordForms = map[string]string{
	"eq": "==", "any_eq": "==", "all_eq": "===", "ne": "!=", "all_ne": "!=", "any_ne": "!==",
	"lt": "<", "gt": ">", "le": "<=", "ge": ">=", "and": "&&", "or": "||", "xor": "^^", "not": "!",
	"bitwise_and": "&", "bitand": "&", "matches": "~", "contains": "contains", "in": "in", "any": "any", "all": "all",
}

// parser keeps its first error, and from then on sees only the end of the text.
type parser struct {
	text     string
	token    token
	before   place // of the token before
	depth    int
	registry *field.Registry
	fields   []*field.Field
	err      *Error
}

func (p *parser) fail(at place, format string, args ...any) {
	if p.err == nil {
		p.err = &Error{p.text, at.start, at.end, fmt.Sprintf(format, args...)}
	}
	p.token = token{place: place{len(p.text), len(p.text)}}
}

func (p *parser) excerpt(at place) string { return field.Excerpt(p.text[at.start:at.end]) }

func (p *parser) unexpected() {
	if p.token.kind == end {
		p.fail(p.token.place, "the filter ends too early")
	} else {
		p.fail(p.token.place, "%s is unexpected here", p.excerpt(p.token.place))
	}
}

func (p *parser) at(s string) bool { return p.token.kind == symbol && p.token.text == s }

func (p *parser) accept(s string) bool {
	found := p.at(s)
	if found {
		p.next()
	}
	return found
}

// closing takes the bracket that answers the one at opening.
func (p *parser) closing(s string, opening place) {
	switch {
	case p.accept(s):
	case p.token.kind == end:
		p.fail(opening, "this bracket is never closed")
	default:
		p.unexpected()
	}
}

func (p *parser) next() {
	p.before = p.token.place
	rest := strings.TrimLeft(p.text[p.token.end:], " \t\r\n")
	start := len(p.text) - len(rest)
	t, size, fault := scan(rest)
	t.place = place{start, start + size}
	if p.token = t; fault != "" {
		p.fail(t.place, "%s", fault)
	}
}

func scan(rest string) (t token, size int, fault string) {
	switch {
	case rest == "":
		return t, 0, ""
	case rest[0] == '"' || rest[0] == '\'':
		return scanQuoted(rest, 0)
	case strings.HasPrefix(rest, `r"`) || strings.HasPrefix(rest, `R"`):
		return scanQuoted(rest, 1)
	case rest[0] == '[':
		if inside, _, closed := strings.Cut(rest[1:], "]"); closed {
			return token{kind: ranges, text: inside}, len(inside) + 2, ""
		}
		return t, 1, "this bracket is never closed"
	}
	for _, s := range symbols {
		if strings.HasPrefix(rest, s) {
			return token{kind: symbol, text: s}, len(s), ""
		}
	}
	if size = wordLen(rest); size > 0 {
		if s, ok := wordForms[strings.ToLower(rest[:size])]; ok {
			return token{kind: symbol, text: s}, size, ""
		}
		return token{kind: word, text: rest[:size]}, size, ""
	}
	if rest[0] == '=' || rest[0] == '|' {
		return t, 1, fmt.Sprintf("%q is no operator: did you mean %s?", rest[:1], rest[:1]+rest[:1])
	}
	_, size = utf8.DecodeRuneInString(rest)
	return t, size, fmt.Sprintf("%q is unexpected here", rest[:size])
}

func inWord(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || strings.IndexByte("_.:-", c) >= 0
}

// wordLen stops at the dots of a range, and at a slash unless it follows an address.
func wordLen(text string) (n int) {
	for ; n < len(text) && !strings.HasPrefix(text[n:], ".."); n++ {
		if text[n] == '/' {
			if _, err := netip.ParseAddr(text[:n]); err == nil {
				continue
			}
		}
		if !inWord(text[n]) {
			break
		}
	}
	return n
}

// scanQuoted reads a string whose quote is at the given offset: 1 for a raw one. An escape that means
// nothing keeps its backslash, so that "\d" reaches a regular expression.
func scanQuoted(text string, offset int) (t token, size int, fault string) {
	quote, rest := text[offset], text[offset+1:]
	var value []byte
	for rest != "" && rest[0] != quote {
		r, wide, tail, err := strconv.UnquoteChar(rest, quote)
		switch {
		case rest[0] != '\\' || len(rest) == 1:
			value, rest = append(value, rest[0]), rest[1:]
		case offset == 1 || err != nil:
			value, rest = append(value, rest[:2]...), rest[2:]
		case wide:
			value, rest = utf8.AppendRune(value, r), tail
		default:
			value, rest = append(value, byte(r)), tail
		}
	}
	t, size = token{kind: quoted, text: string(value)}, len(text)-len(rest)+1
	switch {
	case rest == "":
		return t, len(text), "this quote is never closed"
	case quote == '\'' && len(value) != 1:
		return t, size, "single quotes hold one character: put a string in double quotes"
	case quote == '\'':
		t.kind = character
	}
	return t, size, ""
}
