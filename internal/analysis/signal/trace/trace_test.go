package trace

import (
	"reflect"
	"strings"
	"testing"
)

func TestPartsAreFoundByPlaceNotByContent(t *testing.T) {
	s := Sink{Payload: []byte("\x01\x0220 20 x")}
	s.Octets("octet", s.Payload[1:2])
	message := s.Text(s.Payload[2:])
	s.Decimal("second", message[3:5])
	s.Decimal("no number", message[6:])
	s.String("last", message[6:])
	s.String("copy", strings.Clone(message))
	want := []Field{
		{Name: "octet", Start: 1, Len: 1, Value: s.Payload[1:2]}, {Name: Line, Start: 2, Len: 7, Value: s.Payload[2:9]},
		{Name: "second", Start: 5, Len: 2, Number: 20}, {Name: "last", Start: 8, Len: 1, Value: s.Payload[8:9]},
	}
	if !reflect.DeepEqual(s.Fields, want) {
		t.Errorf("got %v, want %v", s.Fields, want)
	}
}

func TestNilSinkAllocatesNothing(t *testing.T) {
	var s *Sink
	p := []byte("not a number")
	if n := testing.AllocsPerRun(10, func() {
		s.Octets("a", p)
		s.String("b", s.Text(p))
		s.Decimal("c", s.Text(p))
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
