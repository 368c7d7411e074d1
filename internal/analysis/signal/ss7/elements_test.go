package ss7

import (
	"slices"
	"strings"
	"testing"
)

func TestElementsWithoutALength(t *testing.T) {
	for name, want := range map[string][]string{
		"Cipher Response Mode": {"\x23\x01", "\x83" + strings.Repeat("\x11", 16)},
		"Channel Needed":       {"\x24\x02", "\x38\x03"},
		"Send Sequence Number": {"\x87\x40", "\x08\x08\x09\x10\x10\x00\x00\x00\x00\x10"},
		"DLCI":                 {"\x18\x03", "\x04\x01\x25"},
		"Paging Information":   {"\x67\x01", "\x38\x03"},
		"Reroute Reject Cause": {"\x86\x0b", "\x87\x40"},
	} {
		var got []string
		whole := EachElement([]byte(strings.Join(want, "")), func(element, _ []byte) { got = append(got, string(element)) })
		if !whole || !slices.Equal(got, want) {
			t.Errorf("%s: got %x, want %x", name, got, want)
		}
	}
}
