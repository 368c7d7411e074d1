package dump

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

var pastedHex = map[string]string{
	"F0442A":                   "f0442a",
	"0xf0442a":                 "f0442a",
	"f0:44:2a":                 "f0442a",
	"f0-44 2a\r\n":             "f0442a",
	"{ 0xF0, 0x4, 0x2a };":     "f0042a",
	`"\xf0\x44\x2a"`:           "f0442a",
	"[f044 2a]":                "f0442a",
	"0000 0000 0c":             "000000000c",
	"0000  f0 44 61 62   .Dab": "f0446162",
	"0000   61 62 63 64 65 66 61 62 63 64 65 66 61 62 63 64   abcdefabcdefabcd\n0010   61 62     ab\n": "616263646566616263646566616263646162",
	"\t0x0000:  f044 6162 63     .Dabc":                                    "f044616263",
	"00000000: 6162 6364                 abcd":                             "61626364",
	"00000000  01 02 03 04 05 06 07 08  09 0a    |..........|\n0000000a\n": "0102030405060708090a",
}

func TestHexAsPeoplePasteIt(t *testing.T) {
	for text, want := range pastedHex {
		if got, err := ReadHex(strings.NewReader(text)); hex.EncodeToString(got) != want {
			t.Errorf("%q gives %x, %v", text, got, err)
		}
	}
}

func FuzzReadHex(f *testing.F) {
	for text := range pastedHex {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		data, err := ReadHex(strings.NewReader(text))
		if err != nil {
			return
		}
		if again, err := ReadHex(bytes.NewReader(appendHex(nil, data))); string(again) != string(data) {
			t.Fatalf("%x comes back from its dump as %x, %v", data, again, err)
		}
	})
}
