package filter

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"uplens/internal/view/field"
)

// operations yield nothing for a division by zero.
var operations = map[string]func(a, b int64) (int64, bool){
	"+": func(a, b int64) (int64, bool) { return a + b, true },
	"-": func(a, b int64) (int64, bool) { return a - b, true },
	"*": func(a, b int64) (int64, bool) { return a * b, true },
	"&": func(a, b int64) (int64, bool) { return a & b, true },
	"/": func(a, b int64) (int64, bool) {
		if b == 0 {
			return 0, false
		}
		return a / b, true
	},
	"%": func(a, b int64) (int64, bool) {
		if b == 0 {
			return 0, false
		}
		return a % b, true
	},
}

func (p *parser) compute(left operand, operator token, right operand) operand {
	whole := operand{typ: field.Int}
	scales := operator.text == "*" || operator.text == "/"
	switch {
	case left.isLiteral() && looksLikeName(left.literal):
		p.notAField(left)
	case scales || left.isLiteral() && right.isLiteral():
		left, right = p.typed(whole, left), p.typed(whole, right)
	default:
		left, right = p.typed(right, left), p.typed(left, right)
	}
	if !p.valued(left) || !p.valued(right) {
		return operand{}
	}
	result := operand{place: left.to(right.place), typ: left.typ, computed: true}
	operate := operations[operator.text]
	combine := func(_ *Filter, a, b field.Value) (v field.Value, ok bool) {
		v.Num, ok = operate(a.Num, b.Num)
		return v, ok
	}
	switch {
	case scales && left.typ == field.Seconds && right.typ == field.Int:
	case !p.alike(left, right):
	case !left.typ.Numeric() && operator.text == "&":
		combine = mask
	case !left.typ.Numeric() || left.typ == field.Time || scales && left.typ == field.Seconds:
		p.fail(operator.place, "%s does not apply to %v", operator.text, left.typ)
	case left.typ != field.Seconds:
		result.typ = field.Int
	}
	result.term = product(left.term, right.term, combine)
	return result
}

func product(left, right term, combine func(f *Filter, a, b field.Value) (field.Value, bool)) term {
	return func(f *Filter) []field.Value {
		base := len(f.stack)
		as, bs := left(f), right(f)
		start := len(f.stack)
		for i := range min(len(as)*len(bs), maxValues) {
			if v, ok := combine(f, as[i/len(bs)], bs[i%len(bs)]); ok {
				f.stack = append(f.stack, v)
			}
		}
		f.stack = append(f.stack[:base], f.stack[start:]...)
		return f.stack[base:]
	}
}

func mask(f *Filter, a, b field.Value) (field.Value, bool) {
	return f.octets(func(dst []byte) []byte {
		for i := range min(len(a.Bytes), len(b.Bytes)) {
			dst = append(dst, a.Bytes[i]&b.Bytes[i])
		}
		return dst
	}), true
}

// function makes a term of its arguments, or returns false if their types do not suit it.
type function struct {
	takes string
	make  func(p *parser, args []operand) (operand, bool)
}

var functions = map[string]function{
	"count": {"a field", func(_ *parser, args []operand) (operand, bool) {
		return operand{typ: field.Int, term: func(f *Filter) []field.Value {
			f.stack = append(f.stack, field.Value{Num: int64(len(args[0].term(f)))})
			return f.stack[len(f.stack)-1:]
		}}, len(args) == 1
	}},
	"len": {"a string or octets", each(field.Int, notNumeric, func(_ *Filter, v field.Value) field.Value {
		return field.Value{Num: int64(len(v.Bytes))}
	})},
	"upper": {"a string", each(field.String, isString, func(_ *Filter, v field.Value) field.Value {
		return field.Value{Bytes: bytes.ToUpper(v.Bytes)}
	})},
	"lower": {"a string", each(field.String, isString, func(_ *Filter, v field.Value) field.Value {
		return field.Value{Bytes: bytes.ToLower(v.Bytes)}
	})},
	"abs": {"a number", func(p *parser, args []operand) (operand, bool) {
		return each(args[0].typ, field.Type.Numeric, func(_ *Filter, v field.Value) field.Value {
			return field.Value{Num: max(v.Num, -v.Num)}
		})(p, args)
	}},
	"string": {"a number or an address", func(_ *parser, args []operand) (operand, bool) {
		return printed(args[0]), len(args) == 1 && args[0].typ > field.Group
	}},
	"vals": {"a field whose values have names", func(_ *parser, args []operand) (operand, bool) {
		return spelt(args[0]), len(args) == 1 && args[0].field != nil && args[0].field.Names != nil
	}},
	"max": {"values of one type", extreme(1)},
	"min": {"values of one type", extreme(-1)},
}

// printed turns values into their text.
func printed(o operand) operand {
	plain := field.Field{Type: o.typ}
	return operand{place: o.place, typ: field.String, term: derive(o.term, func(f *Filter, v field.Value) (field.Value, bool) {
		return f.octets(func(b []byte) []byte { return plain.Append(b, v) }), true
	})}
}

func notNumeric(t field.Type) bool { return !t.Numeric() && t != field.Group }
func isString(t field.Type) bool   { return t == field.String }

func each(result field.Type, suits func(field.Type) bool, change func(*Filter, field.Value) field.Value) func(*parser, []operand) (operand, bool) {
	return func(_ *parser, args []operand) (operand, bool) {
		values := derive(ownOctets(args[0]).term, func(f *Filter, v field.Value) (field.Value, bool) { return change(f, v), true })
		return operand{typ: result, term: values}, len(args) == 1 && suits(args[0].typ)
	}
}

func extreme(sign int) func(*parser, []operand) (operand, bool) {
	return func(p *parser, args []operand) (operand, bool) {
		typ := args[0].typ
		return operand{typ: typ, term: func(f *Filter) []field.Value {
			var best field.Value
			found := false
			for i := range args {
				for _, v := range args[i].term(f) {
					if !found || sign*order(typ, v, best) > 0 {
						best, found = v, true
					}
				}
			}
			if !found {
				return nil
			}
			f.stack = append(f.stack, best)
			return f.stack[len(f.stack)-1:]
		}}, !slices.ContainsFunc(args, func(o operand) bool { return !p.valued(o) || !p.alike(args[0], o) })
	}
}

func (p *parser) call(name token) operand {
	fn, known := functions[name.text]
	if !known {
		p.fail(name.place, "unknown function %s: there are %s", p.excerpt(name.place), strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	opening := p.token.place
	var args []operand
	for more := p.accept("("); more; more = p.accept(",") {
		args = append(args, p.nested(p.value))
	}
	p.closing(")", opening)
	model := max(slices.IndexFunc(args, func(o operand) bool { return !o.isLiteral() }), 0)
	if p.err != nil || args[model].typ != field.Group && !p.valued(args[model]) {
		return operand{}
	}
	for i := range args {
		args[i] = p.typed(args[model], args[i])
	}
	o, ok := fn.make(p, args)
	if o.place, o.computed = name.to(p.before), o.typ.Numeric(); !ok {
		p.fail(o.place, "%s takes %s", name.text, fn.takes)
	}
	return o
}
