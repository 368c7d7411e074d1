// Package trace lets a signalling parser report the fields that it reads, and where they lie.
package trace

import (
	"strconv"
	"strings"
	"unsafe"
)

// Name is a field's or a protocol's name in filters. The view declares each, with its label and type.
type Name string

// Field is one value. That of a field which is no number is its octets.
type Field struct {
	Name       Name
	Start, Len int // in octets of the payload
	Number     int
	Digits     string // where the octets encode some
}

// Sink collects the fields of one payload. The analysis passes nil, which collects nothing.
// A parser gives a part as a slice or a substring of its input, and so need not count offsets.
type Sink struct {
	Payload []byte
	Fields  []Field
}

// Text reports the lines of a message, and returns it without a copy: it lasts as long as the payload.
func (s *Sink) Text(part []byte) string {
	message := unsafe.String(unsafe.SliceData(part), len(part))
	for line := range strings.Lines(strings.TrimSpace(message)) {
		s.String("signalling.line", strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"))
	}
	return message
}

// Octets reports a part of the payload.
func (s *Sink) Octets(name Name, part []byte) { s.add(name, unsafe.SliceData(part), len(part), 0) }

// String reports a part of what Text returned.
func (s *Sink) String(name Name, part string) { s.add(name, unsafe.StringData(part), len(part), 0) }

// Decimal reports a part of what Text returned, if it is a number.
func (s *Sink) Decimal(name Name, digits string) {
	if s == nil {
		return
	}
	if n, err := strconv.ParseUint(digits, 10, 31); err == nil {
		s.add(name, unsafe.StringData(digits), len(digits), int(n))
	}
}

// add leaves out a value that is empty, or no part of the payload.
func (s *Sink) add(name Name, first *byte, size, number int) {
	if s == nil || size == 0 {
		return
	}
	if start := uintptr(unsafe.Pointer(first)) - uintptr(unsafe.Pointer(unsafe.SliceData(s.Payload))); start < uintptr(len(s.Payload)) {
		s.Fields = append(s.Fields, Field{Name: name, Start: int(start), Len: size, Number: number})
	}
}

// Number reports a value that was worked out from a part of the payload.
func (s *Sink) Number(name Name, part []byte, n int) {
	s.add(name, unsafe.SliceData(part), len(part), n)
}

// Digits reports the text that a part of the payload encodes, such as a number in BCD.
func (s *Sink) Digits(name Name, part []byte, digits string) {
	if s == nil {
		return
	}
	before := len(s.Fields)
	s.Octets(name, part)
	if len(s.Fields) > before {
		s.Fields[before].Digits = digits
	}
}
