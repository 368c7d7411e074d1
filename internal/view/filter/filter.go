// Package filter compiles and runs display filters in Wireshark's language.
package filter

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"uplens/internal/sys/plaintext"
	"uplens/internal/view/field"
)

// The limits of a filter.
const (
	MaxLength = 64 << 10 // in octets
	MaxDepth  = 100      // of brackets, negations and function calls
	// maxValues bounds what arithmetic on repeated fields yields for one PDU.
	maxValues = 1024
)

// Error is a fault in a filter.
type Error struct {
	Text       string // the filter
	Start, End int    // the offsets of the part at fault
	Reason     string
}

// Column is the place of the fault in characters, from 1.
func (e *Error) Column() int { return utf8.RuneCountInString(e.Text[:e.Start]) + 1 }

func (e *Error) Error() string { return fmt.Sprintf("column %d: %s", e.Column(), e.Reason) }

// Picture is two lines: the filter around the fault, and carets beneath it.
func (e *Error) Picture() string {
	const around = 40
	end := min(e.End, e.Start+around)
	before := plaintext.Line(e.Text[max(e.Start-around, 0):e.Start])
	fault := plaintext.Line(e.Text[e.Start:end])
	return before + fault + plaintext.Line(e.Text[end:min(end+around, len(e.Text))]) + "\n" +
		strings.Repeat(" ", utf8.RuneCountInString(before)) + strings.Repeat("^", max(utf8.RuneCountInString(fault), 1))
}

// Filter is a compiled filter, for one goroutine.
type Filter struct {
	test   test
	fields []*field.Field

	outer, own []field.Node // the PDU in hand
	stack      []field.Value
	arena      []byte
	matched    []int
}

// A test or a term evaluates part of a filter on the PDU in hand. A term's values last until the next test.
type (
	test func(*Filter) bool
	term func(*Filter) []field.Value
)

// Compile reads a filter. An empty one matches every packet. The error is an *Error.
func Compile(text string, fields *field.Registry) (*Filter, error) {
	p := parser{text: text, registry: fields}
	if len(text) > MaxLength {
		p.fail(place{MaxLength, len(text)}, "the filter is longer than the limit of %d octets", MaxLength)
		return nil, p.err
	}
	f := &Filter{test: func(*Filter) bool { return true }}
	if p.next(); p.token.kind != end {
		f.test = p.truth(p.either())
	}
	if p.token.kind != end {
		p.unexpected()
	}
	if p.err != nil {
		return nil, p.err
	}
	f.fields = p.fields
	return f, nil
}

// Fields lists the fields that the filter reads; a tree needs no others.
func (f *Filter) Fields() []*field.Field { return f.fields }

// Match tries the filter on each PDU of a packet, together with the headers around it, and returns
// the places from 0 of those that match. The list lasts until the next call.
func (f *Filter) Match(t *field.Tree, pdus int) []int {
	rest := t.Nodes
	take := func(pdu int) []field.Node {
		n := 0
		for n < len(rest) && rest[n].PDU == pdu {
			n++
		}
		taken := rest[:n]
		rest = rest[n:]
		return taken
	}
	f.outer, f.matched = take(0), f.matched[:0]
	for i := range max(pdus, 1) {
		if f.own = take(i + 1); f.test(f) {
			f.matched = append(f.matched, i)
		}
	}
	return f.matched
}

// fresh frees the values of the test before.
func (f *Filter) fresh() { f.stack, f.arena = f.stack[:0], f.arena[:0] }

// derive returns a term that turns each of another's values into one, or none.
func derive(from term, change func(*Filter, field.Value) (field.Value, bool)) term {
	return func(f *Filter) []field.Value {
		values := from(f)
		start := len(f.stack)
		for _, v := range values {
			if v, ok := change(f, v); ok {
				f.stack = append(f.stack, v)
			}
		}
		return f.stack[start:]
	}
}

// octets keeps what fill appends.
func (f *Filter) octets(fill func([]byte) []byte) field.Value {
	start := len(f.arena)
	f.arena = fill(f.arena)
	return field.Value{Bytes: f.arena[start:]}
}
