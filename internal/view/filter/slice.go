package filter

import (
	"regexp"
	"strconv"
	"strings"

	"uplens/internal/view/field"
)

// extent is one range of a slice: from and a length, or from and the last. A negative place counts from the end.
type extent struct {
	from, length, last int
}

var extentForm = regexp.MustCompile(`^(-?\w*)(?:([:-])(-?\w*))?$`)

// extents reads [i], [i:length], [i-last], [:length] and [i:], with commas between.
func (p *parser) extents(t token) (list []extent) {
	for part := range strings.SplitSeq(strings.ReplaceAll(t.text, " ", ""), ",") {
		e, ok := parseExtent(part)
		if !ok {
			p.fail(t.place, "%s is no range: write [2], [2:4], [2-5], [:4] or [2:]", field.Excerpt(part))
			break
		}
		list = append(list, e)
	}
	return list
}

func parseExtent(text string) (e extent, ok bool) {
	m := extentForm.FindStringSubmatch(text)
	if m == nil {
		return e, false
	}
	first, firstErr := strconv.ParseInt(m[1], 0, 32)
	second, secondErr := strconv.ParseInt(m[3], 0, 32)
	e.from, ok = int(first), firstErr == nil || m[1] == "" && m[2] == ":"
	switch {
	case m[2] == "":
		e.length = 1
	case m[2] == ":" && m[3] == "":
		e.last = -1
	case m[2] == ":":
		e.length, ok = int(second), ok && secondErr == nil && second > 0
	default:
		e.last, ok = int(second), ok && secondErr == nil && (second >= first || second < 0 && first >= 0)
	}
	return e, ok
}

// within returns the range among n things, and false if it reaches outside them.
func (e extent) within(n int) (from, to int, ok bool) {
	if from, to = e.from, e.last+1; from < 0 {
		from += n
	}
	if e.length > 0 {
		to = from + e.length
	} else if e.last < 0 {
		to += n
	}
	return from, to, 0 <= from && from < to && to <= n
}

func (p *parser) postfix(o operand) operand {
	for p.token.kind == ranges && p.valued(o) {
		t := p.token
		if p.next(); o.typ.Numeric() {
			p.fail(o.place, "%s is a number, and cannot be sliced", p.excerpt(o.place))
		}
		list := p.extents(t)
		o = ownOctets(o)
		o = operand{place: o.to(t.place), typ: field.Bytes, term: derive(o.term, func(f *Filter, v field.Value) (field.Value, bool) {
			return f.slice(v.Bytes, list)
		})}
	}
	return o
}

// ownOctets cuts a protocol down to its part of the tree. As in Wireshark, slices and len end there, and searches do not.
func ownOctets(o operand) operand {
	if o.typ == field.Protocol {
		o.term = derive(o.term, func(_ *Filter, v field.Value) (field.Value, bool) {
			return field.Value{Bytes: v.Bytes[:len(v.Bytes)-int(v.Num)]}, true
		})
	}
	return o
}

// maxSlice bounds the octets that repeated ranges can pile up.
const maxSlice = 1 << 20

func (f *Filter) slice(data []byte, list []extent) (field.Value, bool) {
	start := len(f.arena)
	for _, e := range list {
		from, to, ok := e.within(len(data))
		if ok && len(list) == 1 {
			return field.Value{Bytes: data[from:to]}, true
		}
		if !ok || len(f.arena) > maxSlice {
			return field.Value{}, false
		}
		f.arena = append(f.arena, data[from:to]...)
	}
	return field.Value{Bytes: f.arena[start:]}, true
}

// layers parses what follows the # of ip.src#2, ip.src#-1 or ip.src#[1-2].
func (p *parser) layers() []extent {
	sign := ""
	if p.accept("-") {
		sign = "-"
	}
	t := p.token
	if t.kind != word && t.kind != ranges {
		p.unexpected()
	}
	p.next()
	t.text = sign + t.text
	return p.extents(t)
}

// inLayers is the occurrences of a field in some of its protocol's headers, which count from 1.
func inLayers(of *field.Field, list []extent) term {
	headers := occurrences(of.Protocol)
	return func(f *Filter) []field.Value {
		count := len(headers(f))
		start, layer := len(f.stack), 0
		for _, nodes := range [...][]field.Node{f.outer, f.own} {
			for i := range nodes {
				if nodes[i].Field == of.Protocol {
					layer++
				}
				if of.Covers(nodes[i].Field) && among(list, layer, count) {
					f.stack = append(f.stack, nodes[i].Value)
				}
			}
		}
		return f.stack[start:]
	}
}

func among(list []extent, layer, count int) bool {
	for _, e := range list {
		if from, to, _ := e.within(count + 1); from <= layer && layer < to {
			return true
		}
	}
	return false
}
