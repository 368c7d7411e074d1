package text

import (
	"strings"
	"testing"
)

func FuzzSIP(f *testing.F) {
	f.Add("INVITE sip:b@c SIP/2.0\r\nv: SIP/2.0/UDP a\r\n ;branch=1,x\r\nf: <sip:a>;tag=1\r\ni: 1\r\nCSeq: 1 INVITE\r\n" +
		"c: multipart/mixed;boundary=b\r\nl: 40\r\n\r\n--b\r\nc: application/sdp\r\n\r\nv=0\r\n--b--\r\n\r\n")
	f.Add("SIP/2.0 200 OK\nCall-ID: 1\nCSeq: 1 BYE\n\n")
	f.Fuzz(func(t *testing.T, s string) {
		if p := []byte(s); IsSIP(p) && MayBeSIP(p) || SIPLength(p) < -1 {
			t.Fatal("contradictory framing")
		}
		if m, ok := ParseSIP(s); ok && (m.CallID == "" || m.Method == "") || !strings.Contains(s, m.SDP) {
			t.Fatalf("%+v", m)
		}
	})
}

func FuzzMGCP(f *testing.F) {
	f.Add("200 1 OK\r\nZ: a@b\r\nI: 1\r\n\r\nv=0\r\n.\r\nDLCX 2 a@b MGCP 1.0\r\nC: 1\r\nX-Osmux: 1\r\n")
	f.Fuzz(func(t *testing.T, s string) {
		IsMGCP([]byte(s))
		for message := range SplitMGCP(s) {
			if m, ok := ParseMGCP(message); ok && m.Verb != "" && m.Endpoint == "" || !strings.HasSuffix(message, m.SDP) {
				t.Fatalf("%+v", m)
			}
		}
	})
}

func FuzzH248(f *testing.F) {
	f.Add("MEGACO/1 [::1] T=1{C=${O-A=${M{ST=1{O{MO=SR},L{v=0\\}}}},SG{bt/bit{bit=763d30}}}}} ; note\nP=2/1{ER=400{\"x\"}}")
	f.Add("!/1 a " + strings.Repeat("T=1{", 100))
	f.Fuzz(func(t *testing.T, s string) {
		IsH248([]byte(s))
		transactions, _ := ParseH248(s)
		for _, x := range transactions {
			if x.Text == "" || !strings.Contains(s, x.Text) {
				t.Fatalf("%+v", x)
			}
		}
	})
}

func FuzzIPBCP(f *testing.F) {
	f.Add([]byte("\x20\x20v=0\r\na=ipbcp:1 Request\r\n\x00"))
	f.Fuzz(func(t *testing.T, p []byte) {
		IsIPBCP(p)
		if s := string(FindIPBCP(p)); s != "" && !strings.HasPrefix(s, "v=0") {
			t.Fatalf("%q", s)
		}
	})
}
