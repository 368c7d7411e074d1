package text

import (
	"strings"
	"testing"
)

func TestUserOfAHeader(t *testing.T) {
	for header, want := range map[string]string{
		`"A \" <sip:x@y>" <sip:+12025550107@example.org;user=phone>;tag=1`: "+12025550107",
		`<sip:%2B1202;npdi;rn=9@example.org>`:                              "+1202",
		`sip:alice:secret@example.org;tag=1`:                               "alice",
		`<tel:+1-202-555-0107;phone-context=x>, <sip:a@b>`:                 "+1-202-555-0107",
		`tel:911;tag=a`:        "911",
		`<urn:service:sos>`:    "urn:service:sos",
		`<sip:192.0.2.1:5060>`: "",
	} {
		if got := User(ParseSIPParties("SIP/2.0 200 OK\r\nf: " + header + "\r\n\r\n").From); got != want {
			t.Errorf("%s: got %q, want %q", header, got, want)
		}
	}
}

func TestIMSIOfAnIdentity(t *testing.T) {
	for uri, want := range map[string]string{
		"sip:234150999999999@ims.mnc015.mcc234.3gppnetwork.org": "234150999999999",
		"sip:310410999999999@ims.mnc410.mcc310.3gppnetwork.org": "310410999999999",
		"sip:004477009001234@ims.mnc015.mcc234.3gppnetwork.org": "",
		"sip:234150999999999@example.org":                       "",
	} {
		if got := IMSI(uri); got != want {
			t.Errorf("%s: got %q, want %q", uri, got, want)
		}
	}
}

const byeWithReasons = "BYE sip:b@h;lr SIP/2.0\r\nFrom: \"A\" <sip:a@h>\r\nReason: SIP;cause=99, Q.850 ;cause=17;text=\"Busy\"\r\n\r\n"

func TestReason(t *testing.T) {
	if got, want := ParseSIPParties(byeWithReasons), (SIPParties{From: "sip:a@h", Target: "sip:b@h", Q850: 17}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func FuzzSIPParties(f *testing.F) {
	f.Add(byeWithReasons)
	f.Fuzz(func(t *testing.T, s string) {
		x := ParseSIPParties(s)
		for _, uri := range []string{x.From, x.To, x.Target, x.Asserted} {
			if !strings.Contains(s, uri) || len(User(uri)) > len(uri) || len(IMSI(uri)) > 15 {
				t.Fatalf("%+v", x)
			}
		}
	})
}
