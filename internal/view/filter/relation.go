package filter

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"regexp/syntax"
	"slices"
	"unicode/utf8"

	"uplens/internal/view/field"
)

// comparison is an operator: the orders that satisfy it, and whether all values must.
type comparison struct {
	less, equal, greater bool
	all                  bool
}

var comparisons = map[string]comparison{
	"==": {equal: true}, "===": {equal: true, all: true},
	"!=": {less: true, greater: true, all: true}, "!==": {less: true, greater: true}, "~=": {less: true, greater: true},
	"<": {less: true}, "<=": {less: true, equal: true}, ">": {greater: true}, ">=": {greater: true, equal: true},
}

func (c comparison) holds(order int) bool {
	return order < 0 && c.less || order == 0 && c.equal || order > 0 && c.greater
}

// order compares two values of one type. Of two runs of octets the longer is the greater.
func order(t field.Type, a, b field.Value) int {
	switch {
	case t.Numeric():
		return cmp.Compare(a.Num, b.Num)
	case t == field.String || len(a.Bytes) == len(b.Bytes):
		return bytes.Compare(a.Bytes, b.Bytes)
	}
	return cmp.Compare(len(a.Bytes), len(b.Bytes))
}

type predicate func(*Filter, field.Value) bool

// quantify tests any or all of a term's values. A term without values fails either way.
func quantify(values term, all bool, holds predicate) test {
	return func(f *Filter) bool {
		f.fresh()
		list := values(f)
		for _, v := range list {
			if holds(f, v) != all {
				return !all
			}
		}
		return all && len(list) > 0
	}
}

// pairs is quantify over each pair of two terms' values.
func pairs(left, right term, all bool, holds func(a, b field.Value) bool) test {
	return func(f *Filter) bool {
		f.fresh()
		as, bs := left(f), right(f)
		for _, a := range as {
			for _, b := range bs {
				if holds(a, b) != all {
					return !all
				}
			}
		}
		return all && len(as) > 0 && len(bs) > 0
	}
}

func (p *parser) relation() operand {
	start := p.token.place
	anyOne := p.accept("any")
	all := !anyOne && p.accept("all")
	left := p.value()
	c, compares := comparisons[p.token.text]
	var t test
	switch {
	case compares && p.accept(p.token.text):
		c.all = all || c.all && !anyOne
		t = p.compare(left, c, p.value())
	case p.accept("contains"):
		t = p.contains(left, all, p.value())
	case p.accept("~"):
		t = p.matches(left, all, p.primary())
	case p.accept("in"):
		t = quantify(left.term, all, p.set(left))
	case p.accept("!"):
		if !p.accept("in") {
			p.unexpected()
		}
		t = p.notIn(left, anyOne, all)
	case anyOne || all:
		p.fail(start, "%s goes in front of a comparison", p.excerpt(start))
	default:
		return left
	}
	return operand{place: start.to(p.before), test: t}
}

// notIn without "any" or "all" is the opposite of "in", and so holds where the field is absent, as in Wireshark 4.0.
func (p *parser) notIn(left operand, anyOne, all bool) test {
	member := p.set(left)
	if anyOne || all {
		return quantify(left.term, all, func(f *Filter, v field.Value) bool { return !member(f, v) })
	}
	in := quantify(left.term, false, member)
	return func(f *Filter) bool { return !in(f) }
}

func (p *parser) compare(left operand, c comparison, right operand) test {
	if left.isLiteral() && !right.isLiteral() && (!looksLikeName(left.literal) || right.typ != field.String) {
		left, right, c.less, c.greater = right, left, c.greater, c.less
	}
	if !p.valued(left) {
		return nil
	}
	if right = asWord(left, right); right.isLiteral() {
		constants := p.constants(left, right, c.less == c.greater)
		if len(constants) > 1 && c.less != c.greater {
			p.fail(right.place, "%s names several values, so it has no order", p.excerpt(right.place))
		}
		return quantify(left.term, c.all, func(_ *Filter, v field.Value) bool {
			result := 1
			for i := 0; i < len(constants) && result != 0; i++ {
				result = constants[i].orderOf(left.typ, v)
			}
			return c.holds(result)
		})
	}
	if !p.valued(right) || !p.alike(left, right) {
		return nil
	}
	return pairs(left.term, right.term, c.all, func(a, b field.Value) bool { return c.holds(order(left.typ, a, b)) })
}

// asWord reads the rtp of uplens.profile == rtp as a word, and not as the protocol.
func asWord(left, right operand) operand {
	if f := left.field; f != nil && (f.Worded || f.Words != nil) && right.typ == field.Protocol && right.literal.kind == word {
		right.term = nil
	}
	return right
}

func (p *parser) alike(a, b operand) bool {
	class := func(t field.Type) field.Type {
		switch t {
		case field.Bool, field.Int:
			return field.Uint
		case field.Protocol, field.String, field.Ether:
			return field.Bytes
		}
		return t
	}
	if class(a.typ) != class(b.typ) {
		p.fail(a.to(b.place), "%s (%v) and %s (%v) do not go together", p.excerpt(a.place), a.typ, p.excerpt(b.place), b.typ)
	}
	return p.err == nil
}

// set parses the braces after "in". Commas between the members are optional.
func (p *parser) set(of operand) predicate {
	opening := p.token.place
	if p.valued(of) && !p.accept("{") {
		p.fail(opening, "a set in braces is needed here, as in {1, 5..9}")
	}
	var bounds [][2]constant
	var terms []term
	for more := true; more; more = p.accept(",") || !p.at("}") && p.token.kind != end {
		switch low := asWord(of, p.nested(p.unary)); {
		case p.accept(".."):
			from, to := p.constants(of, low, false), p.constants(of, p.unary(), false)
			if p.err == nil {
				bounds = append(bounds, [2]constant{from[0], to[len(to)-1]})
			}
		case low.isLiteral():
			for _, c := range p.constants(of, low, true) {
				bounds = append(bounds, [2]constant{c, c})
			}
		case p.valued(low) && p.alike(of, low):
			terms = append(terms, low.term)
		}
	}
	p.closing("}", opening)
	return func(f *Filter, v field.Value) bool {
		for i := range bounds {
			if bounds[i][0].orderOf(of.typ, v) >= 0 && bounds[i][1].orderOf(of.typ, v) <= 0 {
				return true
			}
		}
		return slices.ContainsFunc(terms, func(t term) bool {
			return slices.ContainsFunc(t(f), func(w field.Value) bool { return order(of.typ, v, w) == 0 })
		})
	}
}

// searchable returns an operand as text or octets. An enumerated field gives the names of its values.
func (p *parser) searchable(o operand) operand {
	switch f := o.field; {
	case !p.valued(o) || !o.typ.Numeric():
	case o.typ == field.Time:
		o = printed(o)
	case f == nil || f.Names == nil:
		p.fail(o.place, "%s is a number: search string(...) of it", p.excerpt(o.place))
	default:
		o = spelt(o)
	}
	if o.field = nil; o.typ != field.String {
		o.typ = field.Bytes
	}
	return o
}

// spelt turns an enumerated field into the names of its values.
func spelt(o operand) operand {
	return operand{place: o.place, typ: field.String, term: derive(o.term, func(f *Filter, v field.Value) (field.Value, bool) {
		name, ok := o.field.Names[v.Num]
		return f.octets(func(b []byte) []byte { return append(b, name...) }), ok
	})}
}

func (p *parser) contains(left operand, all bool, right operand) test {
	left = p.searchable(left)
	if right = p.typed(left, right); !p.valued(right) || !p.alike(left, right) {
		return nil
	}
	return pairs(left.term, right.term, all, func(a, b field.Value) bool { return bytes.Contains(a.Bytes, b.Bytes) })
}

// matches ignores case, as Wireshark does. Outside text, each octet is taken as one character.
func (p *parser) matches(left operand, all bool, right operand) test {
	if left = p.searchable(left); right.literal.kind != quoted {
		p.fail(right.place, "a regular expression in double quotes is needed here")
		return nil
	}
	pattern, values := right.literal.text, left.term
	if left.typ != field.String {
		pattern = string(widen(nil, []byte(pattern)))
		values = derive(values, func(f *Filter, v field.Value) (field.Value, bool) {
			return f.octets(func(b []byte) []byte { return widen(b, v.Bytes) }), true
		})
	}
	expression, err := regexp.Compile("(?i)" + pattern)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		p.fail(right.place, "this is no regular expression: %v", fault.Code)
	}
	return quantify(values, all, func(_ *Filter, v field.Value) bool { return expression.Match(v.Bytes) })
}

func widen(dst, octets []byte) []byte {
	for _, octet := range octets {
		dst = utf8.AppendRune(dst, rune(octet))
	}
	return dst
}
