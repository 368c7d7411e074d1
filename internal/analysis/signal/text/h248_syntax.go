package text

import "strings"

const maxH248Depth = 16

// item is "name = value { items }", the one shape of H.248 text; all parts are optional.
// The value of a Local or Remote descriptor is its SDP.
type item struct {
	name, value string
	items       []item
	text        string // all of it
}

func (n item) is(long, short string) bool { return is(n.name, long, short) }

type h248Reader struct {
	rest string
	bad  bool
}

// items reads up to the closing brace, or at depth 0 to the end. It leaves out a damaged item.
func (r *h248Reader) items(depth int) (all []item) {
	for {
		for r.take(',') {
			continue
		}
		if r.rest == "" || r.take('}') {
			r.bad = r.bad || depth == 0 && r.rest != ""
			return all
		}
		start := r.rest
		n := r.item(depth)
		n.text = start[:len(start)-len(r.rest)]
		if r.bad = r.bad || depth > 0 && r.rest == ""; r.bad {
			return all
		}
		all = append(all, n)
	}
}

func (r *h248Reader) item(depth int) item {
	n := item{name: r.token()}
	if r.take('=') {
		n.value = r.token()
	}
	switch {
	case !r.take('{'):
	case n.is("local", "l") || n.is("remote", "r"):
		n.value = r.until('}')
	case depth == maxH248Depth:
		r.bad = true
	default:
		r.bad = r.bad || r.rest == ""
		n.items = r.items(depth + 1)
	}
	return n
}

// take skips blanks and comments, and then c if it is next.
func (r *h248Reader) take(c byte) bool {
	for {
		r.rest = strings.TrimLeft(r.rest, " \t\r\n\x00")
		if r.rest == "" {
			return false
		}
		if r.rest[0] != ';' {
			break
		}
		_, r.rest = cutLine(r.rest)
	}
	if r.rest[0] != c {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

func (r *h248Reader) token() string {
	if r.take('"') {
		return r.until('"')
	}
	end := strings.IndexAny(r.rest, " \t\r\n\x00={},;\"")
	if end < 0 {
		end = len(r.rest)
	}
	token := r.rest[:end]
	r.rest = r.rest[end:]
	return token
}

// until takes the text before c, and c. A brace in SDP is escaped with a backslash.
func (r *h248Reader) until(c byte) string {
	for i := range len(r.rest) {
		if r.rest[i] == c && (c != '}' || i == 0 || r.rest[i-1] != '\\') {
			text := r.rest[:i]
			r.rest = r.rest[i+1:]
			return text
		}
	}
	r.rest, r.bad = "", true
	return ""
}
