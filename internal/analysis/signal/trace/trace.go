// Package trace lets a signalling parser report the fields that it reads, and where they lie.
package trace

import (
	"strconv"
	"strings"
	"unsafe"
)

// Name is a field's or a protocol's name in filters. The view declares each, with its label and type.
type Name string

// The names that all protocols share.
const (
	Line      Name = "signalling.line"
	Unparsed  Name = "signalling.unparsed"  // text that has no field of its own
	Undecoded Name = "signalling.undecoded" // octets that have none
)

// Field is one value. A field that lies within another is a part of it.
type Field struct {
	Name        Name
	Start, Len  int // in octets of the payload
	Lead, Trail int // the bits of its first and last octet that are not its own
	Number      int
	Value       []byte // of a field that is no number
}

// Sink collects the fields of one payload. The analysis passes nil, which collects nothing.
// A parser gives a part as a slice or a substring of its input, and so need not count offsets.
type Sink struct {
	Payload []byte
	Fields  []Field
}

// Text reports the lines of a message, and returns it without a copy: it lasts as long as the payload.
func (s *Sink) Text(part []byte) string {
	message := text(part)
	for line := range strings.Lines(strings.TrimSpace(message)) {
		s.String(Line, strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"))
	}
	return message
}

// Octets reports a part of the payload.
func (s *Sink) Octets(name Name, part []byte) { s.add(part, Field{Name: name, Value: part}) }

// Number reports a part of the payload that stands for a number.
func (s *Sink) Number(name Name, part []byte, n int) { s.add(part, Field{Name: name, Number: n}) }

// Bits reports some bits of a part, counted from its top bit, that stand for a number.
func (s *Sink) Bits(name Name, part []byte, first, count, n int) {
	if end := first + count; s != nil && end <= 8*len(part) {
		s.add(part[first/8:(end+7)/8], Field{Name: name, Lead: first % 8, Trail: -end & 7, Number: n})
	}
}

// BitString is Bits for bits that are no number. Value has them padded with zeros to an octet.
func (s *Sink) BitString(name Name, part []byte, first, count int, value []byte) {
	end := first + count
	s.add(part[first/8:(end+7)/8], Field{Name: name, Lead: first % 8, Trail: -end & 7, Value: value})
}

// Digits reports the text that a part of the payload encodes, such as a number in BCD.
func (s *Sink) Digits(name Name, part []byte, digits string) {
	s.add(part, Field{Name: name, Value: octets(digits)})
}

// Uint reports some bits of a part as the number that they spell, if they are all there.
func (s *Sink) Uint(name Name, part []byte, first, count int) {
	if s == nil || first+count > 8*len(part) {
		return
	}
	n := 0
	for at := first; at < first+count; at++ {
		n = n<<1 | int(part[at/8]>>(7-at%8)&1)
	}
	s.Bits(name, part, first, count, n)
}

// String reports a part of what Text returned.
func (s *Sink) String(name Name, part string) { s.StringIn(name, part, part) }

// StringIn reports a part of what Text returned that stands for a value, as a header's line does.
func (s *Sink) StringIn(name Name, part, value string) {
	s.add(octets(part), Field{Name: name, Value: octets(value)})
}

// Decimal reports a part of what Text returned, if it is a number.
func (s *Sink) Decimal(name Name, digits string) { s.DecimalIn(name, digits, digits) }

// DecimalIn is StringIn for a number.
func (s *Sink) DecimalIn(name Name, part, digits string) {
	if s == nil {
		return
	}
	if n, err := strconv.ParseUint(digits, 10, 32); err == nil {
		s.Number(name, octets(part), int(n))
	}
}

// OctetsOf returns a part of what Text returned as the octets that it is. They must not be changed.
func (*Sink) OctetsOf(part string) []byte { return octets(part) }

// Through returns the text from the start of one part to the end of a later one, or else the first alone.
func (s *Sink) Through(first, last string) string {
	from, fromOK := s.offset(octets(first))
	to, toOK := s.offset(octets(last))
	if !fromOK || !toOK || to < from {
		return first
	}
	return text(s.Payload[from : to+len(last)])
}

// WithLineEnd returns a part of the text with the rest of its last line.
func (s *Sink) WithLineEnd(part string) string {
	from, ok := s.offset(octets(part))
	if !ok {
		return part
	}
	rest := text(s.Payload[from:])
	return rest[:len(part)+strings.IndexByte(rest[len(part):], '\n')+1]
}

func (s *Sink) add(part []byte, f Field) {
	if start, ok := s.offset(part); ok {
		f.Start, f.Len = start, len(part)
		s.Fields = append(s.Fields, f)
	}
}

// offset fails for a part that is empty, or not within the payload.
func (s *Sink) offset(part []byte) (start int, ok bool) {
	if s == nil || len(part) == 0 || len(part) > len(s.Payload) {
		return 0, false
	}
	at := uintptr(unsafe.Pointer(unsafe.SliceData(part))) - uintptr(unsafe.Pointer(unsafe.SliceData(s.Payload)))
	return int(at), at <= uintptr(len(s.Payload)-len(part))
}

func text(p []byte) string   { return unsafe.String(unsafe.SliceData(p), len(p)) }
func octets(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
