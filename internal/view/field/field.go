// Package field declares display fields, and holds the tree of those that one packet has.
package field

import (
	"strconv"
	"strings"
)

// Type is the kind of value that a field holds.
type Type uint8

// The types. A Protocol's value is the octets from its start on, of which the last Num are not its own. A Group has none.
const (
	Protocol Type = iota
	Group
	Bool
	Uint
	Int
	Seconds // held in nanoseconds
	Time    // held in nanoseconds since 1970
	Bytes
	String
	Ether
	IPv4
	IPv6
)

func (t Type) String() string {
	return [...]string{
		"protocol", "label", "boolean", "unsigned", "signed", "seconds", "time", "bytes", "string",
		"MAC address", "IPv4 address", "IPv6 address",
	}[t]
}

// Numeric reports whether values of the type are in Value.Num, and not in Value.Bytes.
func (t Type) Numeric() bool { return t >= Bool && t <= Time }

// Names spells the values of an enumerated field.
type Names map[int64]string

// Field is one named thing that a packet may hold. It does not change once its package is initialised.
type Field struct {
	Name, Title string
	Type        Type
	Protocol    *Field // a protocol's is itself
	Bits        int    // on the wire; 0 where it varies
	Scale       int64  // the value is the bits times this
	Digits      int    // hexadecimal ones; 0 for a decimal field
	Names       Names
	// Worded marks a number that is only an order for its names, and is printed as its name.
	Worded bool
	// Words lists all the values that a string can have, where they are known.
	Words func() []string
	// Members are the fields that this one stands for, as ip.addr does for ip.src and ip.dst.
	Members []*Field
	// Unlisted marks the later ones of a numbered series, which listings leave out.
	Unlisted bool

	id       int
	registry *Registry
}

func (f *Field) define(t Type, name, title string, bits int) *Field {
	return f.registry.add(&Field{Name: name, Title: title, Type: t, Protocol: f, Bits: bits})
}

// Group declares a field of protocol f that only holds others, or only says that something is so.
func (f *Field) Group(name, title string) *Field { return f.define(Group, name, title, 0) }

// Bool declares a flag of protocol f, with the names of 0 and 1 if it has any.
func (f *Field) Bool(name, title string, names ...string) *Field {
	return f.define(Bool, name, title, 1).Listing(names...)
}

// Uint declares an unsigned number of protocol f.
func (f *Field) Uint(name, title string, bits int) *Field { return f.define(Uint, name, title, bits) }

// Hex declares an unsigned number of protocol f that is written in hexadecimal.
func (f *Field) Hex(name, title string, bits int) *Field {
	return f.Uint(name, title, bits).Wide((bits + 7) / 8 * 2)
}

// Int declares a signed number of protocol f.
func (f *Field) Int(name, title string, bits int) *Field { return f.define(Int, name, title, bits) }

// Of declares a field of protocol f whose type fixes its size, or has none.
func (f *Field) Of(t Type, name, title string) *Field {
	return f.define(t, name, title, [...]int{Ether: 48, IPv4: 32, IPv6: 128}[t])
}

// Either declares a field of protocol f that stands for each of its members.
func (f *Field) Either(name, title string, members ...*Field) *Field {
	either := f.define(members[0].Type, name, title, members[0].Bits)
	either.Members = members
	return either
}

// Named sets the names of the values.
func (f *Field) Named(names Names) *Field {
	f.Names = names
	return f
}

// Listing names the values from 0 on. An empty name leaves its value out.
func (f *Field) Listing(names ...string) *Field {
	for i, name := range names {
		if f.Names == nil {
			f.Names = Names{}
		}
		if name != "" {
			f.Names[int64(i)] = name
		}
	}
	return f
}

// Wording is Listing for a Worded field.
func (f *Field) Wording(names ...string) *Field {
	f.Worded = true
	return f.Listing(names...)
}

// OneOf sets Words.
func (f *Field) OneOf(words func() []string) *Field {
	f.Words = words
	return f
}

// Times sets Scale.
func (f *Field) Times(scale int64) *Field {
	f.Scale = scale
	return f
}

// Wide sets Digits.
func (f *Field) Wide(digits int) *Field {
	f.Digits = digits
	return f
}

// Covers reports whether a node of the other field is an occurrence of f.
func (f *Field) Covers(other *Field) bool {
	for _, m := range f.Members {
		if m == other {
			return true
		}
	}
	return f == other
}

// Range gives the least and the greatest number that a filter may compare the field with. As in
// Wireshark, that goes by whole octets.
func (f *Field) Range() (low, high int64) {
	bits := (f.Bits + 7) / 8 * 8
	switch {
	case f.Type == Bool:
		return 0, 1
	case f.Type == Uint && bits > 0 && bits < 56:
		return 0, (1<<bits)*f.Scale - 1
	case f.Type == Uint:
		return 0, 1<<63 - 1
	}
	return -1 << 63, 1<<63 - 1
}

// ValuesNamed returns the values that have the name, whatever its case.
func (f *Field) ValuesNamed(name string) (values []int64) {
	for value, spelt := range f.Names {
		if strings.EqualFold(strings.TrimSpace(spelt), strings.TrimSpace(name)) {
			values = append(values, value)
		}
	}
	return values
}

// Kind describes the type for a listing, as in "unsigned, 16 bits".
func (f *Field) Kind() string {
	switch {
	case f.Worded:
		return "word"
	case (f.Type == Uint || f.Type == Int) && f.Bits > 1 && f.Scale == 1:
		return f.Type.String() + ", " + strconv.Itoa(f.Bits) + " bits"
	}
	return f.Type.String()
}
