package filter

import (
	"slices"

	"uplens/internal/view/field"
)

// operand is a parsed part of a filter: a test, a term, or a literal that waits for its type.
type operand struct {
	place
	test test

	term term
	typ  field.Type
	// field gives the names and the range of the values, where they are a field's own.
	field *field.Field
	// computed marks arithmetic, which on its own tests for a value other than zero.
	computed bool

	// literal is also kept for a bare protocol name, which may be meant as a word.
	literal token
}

func (o *operand) isLiteral() bool { return o.test == nil && o.term == nil }

// nested parses a part that lies one level deeper.
func (p *parser) nested(parse func() operand) operand {
	if p.depth++; p.depth > MaxDepth {
		p.fail(p.before, "the filter is nested deeper than the limit of %d", MaxDepth)
	}
	o := parse()
	p.depth--
	return o
}

// chain parses operands with a logical operator between them.
func (p *parser) chain(operator string, part func() operand, join func(*Filter, []test) bool) operand {
	first := part()
	if !p.at(operator) {
		return first
	}
	tests := []test{p.truth(first)}
	for p.accept(operator) {
		tests = append(tests, p.truth(part()))
	}
	return operand{place: first.to(p.before), test: func(f *Filter) bool { return join(f, tests) }}
}

func (p *parser) either() operand {
	return p.chain("||", p.exclusive, func(f *Filter, tests []test) bool {
		return slices.ContainsFunc(tests, func(t test) bool { return t(f) })
	})
}

func (p *parser) exclusive() operand {
	return p.chain("^^", p.both, func(f *Filter, tests []test) (odd bool) {
		for _, t := range tests {
			odd = odd != t(f)
		}
		return odd
	})
}

func (p *parser) both() operand {
	return p.chain("&&", p.negation, func(f *Filter, tests []test) bool {
		return !slices.ContainsFunc(tests, func(t test) bool { return !t(f) })
	})
}

func (p *parser) negation() operand {
	start := p.token.place
	if !p.accept("!") {
		return p.relation()
	}
	inner := p.truth(p.nested(p.negation))
	return operand{place: start.to(p.before), test: func(f *Filter) bool { return !inner(f) }}
}

// truth makes a test of an operand that stands alone. As in Wireshark, a field tests for its presence.
func (p *parser) truth(o operand) test {
	switch {
	case o.test != nil:
		return o.test
	case o.isLiteral():
		p.notAField(o)
		return nil
	}
	return quantify(o.term, false, func(_ *Filter, v field.Value) bool {
		return !o.computed || v.Num != 0 || slices.ContainsFunc(v.Bytes, func(b byte) bool { return b != 0 })
	})
}

// notAField refuses a literal where a field is needed.
func (p *parser) notAField(o operand) {
	if looksLikeName(o.literal) {
		_, err := p.registry.Find(o.literal.text)
		p.fail(o.place, "%v", err)
	}
	p.fail(o.place, "%s is a value: a field is needed here", p.excerpt(o.place))
}

func looksLikeName(t token) bool {
	return t.kind == word && (t.text[0] == '_' || t.text[0]|0x20 >= 'a' && t.text[0]|0x20 <= 'z')
}

// valued refuses an operand that has no values of its own, and reports whether parsing goes on.
func (p *parser) valued(o operand) bool {
	switch {
	case o.test != nil:
		p.fail(o.place, "%s is a test, and has no value", p.excerpt(o.place))
	case o.isLiteral():
		p.notAField(o)
	case o.typ == field.Group:
		p.fail(o.place, "%s has no value: it can only be tested for", p.excerpt(o.place))
	}
	return p.err == nil
}

// value parses arithmetic, loosest operator first.
func (p *parser) value() operand {
	product := func() operand { return p.arithmetic(p.unary, "*", "/", "%") }
	sum := func() operand { return p.arithmetic(product, "+", "-") }
	return p.arithmetic(sum, "&")
}

func (p *parser) arithmetic(part func() operand, operators ...string) operand {
	left := part()
	for slices.ContainsFunc(operators, p.at) {
		operator := p.token
		p.next()
		left = p.compute(left, operator, part())
	}
	return left
}

func (p *parser) unary() operand {
	sign := p.token
	if !p.accept("-") && !p.accept("+") {
		return p.postfix(p.primary())
	}
	o := p.nested(p.unary)
	if o.isLiteral() && o.literal.kind == word && !looksLikeName(o.literal) {
		o.place, o.literal.text = sign.to(o.place), sign.text+o.literal.text
		return o
	}
	return p.compute(operand{place: sign.place, literal: token{word, "0", sign.place}}, sign, o)
}

func (p *parser) primary() operand {
	t := p.token
	switch {
	case p.accept("("), p.accept("{"):
		o := p.nested(p.either)
		p.closing(map[string]string{"(": ")", "{": "}"}[t.text], t.place)
		return o
	case t.kind != word && t.kind != quoted && t.kind != character:
		p.unexpected()
		return operand{}
	}
	p.next()
	if t.kind == word && p.at("(") {
		return p.call(t)
	}
	f := p.registry.Get(t.text)
	if t.kind != word || f == nil {
		return operand{place: t.place, literal: t}
	}
	p.fields = append(p.fields, f)
	if p.accept("#") {
		p.fields = append(p.fields, f.Protocol)
		term := inLayers(f, p.layers())
		return operand{place: t.to(p.before), term: term, typ: f.Type, field: f}
	}
	return operand{place: t.place, term: occurrences(f), typ: f.Type, field: f, literal: t}
}

func occurrences(of *field.Field) term {
	return func(f *Filter) []field.Value {
		start := len(f.stack)
		for _, nodes := range [...][]field.Node{f.outer, f.own} {
			for i := range nodes {
				if of.Covers(nodes[i].Field) {
					f.stack = append(f.stack, nodes[i].Value)
				}
			}
		}
		return f.stack[start:]
	}
}
