package unwrap

import (
	"encoding/hex"
	"strings"
	"testing"

	"uplens/internal/input/capture"
)

func TestAnICMPv6ErrorNamesTheDatagramThatItQuotes(t *testing.T) {
	const a, b = "20010db8000000000000000000000001", "20010db8000000000000000000000002"
	// RFC 4443 §3.1: port unreachable, with the headers of a datagram from port 4000 to 5000.
	data, err := hex.DecodeString(strings.ReplaceAll("60000000 0038 3a40"+b+a+"0104 0000 00000000 60000000 0034 1140"+a+b+"0fa0 1388 0034 0000", " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	for size := range len(data) + 1 {
		var d Decoder
		var quoted Datagram
		if d.Decode(&capture.Packet{Link: linkRaw, Data: data[:size], Length: len(data)}, &quoted) != ICMP && size < len(data) {
			continue
		}
		r, ok := d.Refused(&quoted)
		if ok != (size == len(data)) || ok && r.String()+" "+r.By.String()+" "+quoted.Dst.String() != "ICMPv6 port unreachable 2001:db8::2 [2001:db8::2]:5000" {
			t.Errorf("%d octets: %v, %v, %+v", size, ok, r, quoted)
		}
	}
}

func TestOnlyErrorsOfFragmentationAreAboutSize(t *testing.T) {
	for r, want := range map[Refusal]bool{
		{Type: 3, Code: 4}: true, {Type: 3, Code: 3}: false, {Type: 11, Code: 1}: true, {Type: 11}: false,
		{Protocol: ByICMPv6, Type: 2}: true, {Protocol: ByICMPv6, Type: 3, Code: 1}: true,
		{Protocol: ByICMPv6, Type: 3}: false, {Protocol: ByICMPv6, Type: 1, Code: 4}: false,
	} {
		if r.TooBig() != want {
			t.Errorf("type %d, code %d of protocol %d: want %t", r.Type, r.Code, r.Protocol, want)
		}
	}
}
