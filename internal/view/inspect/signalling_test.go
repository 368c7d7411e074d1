package inspect

import (
	"testing"

	"uplens/internal/analysis/signal"
	"uplens/internal/input/unwrap"
)

func TestSignallingFields(t *testing.T) {
	// A DATA chunk with M3UA, SCCP and a BSSMAP Clear Complete; the identifier stands between the two.
	chunk, clearComplete := "0003 0034 00000001 00000000", "01000101 00000024 0210001a 00000001 00000002 03000000 06 010000 00 01 03 000121 0000"
	const bye = "BYE sip:b SIP/2.0\r\ni: a\r\n\r\n"
	for name, c := range map[string]struct {
		transport     unwrap.Transport
		payload, want string
	}{
		"a line that repeats the end of the last": {unwrap.UDP, "!/1 a\n }\n}", "signalling.line@=0+40,48+16,72+8"},
		"two messages":       {unwrap.TCP, bye + bye, "sip.Method=BYE sip.Call-ID=a,a sip.Call-ID@=176+8,392+8"},
		"a command with SDP": {unwrap.UDP, "CRCX 1 a MGCP 1.0\n\nv=0\n", "mgcp.req.verb=CRCX mgcp.rsp.rspcode= sdp@=152+32"},
		"carriers":           {unwrap.SCTP, string(unhex(t, chunk+"00000003"+clearComplete)), "m3ua=m3ua sccp=sccp bssap=bssap"},
		"SUA":                {unwrap.SCTP, string(unhex(t, chunk+"00000004"+clearComplete)), "sua=sua m3ua="},
		"RUA":                {unwrap.SCTP, string(unhex(t, chunk+"00000013"+clearComplete)), "rua=rua m3ua="},
		"no identifier":      {unwrap.SCTP, string(unhex(t, chunk+"00000000"+clearComplete)), "m3ua= sccp= bssap=bssap"},
	} {
		t.Run(name, func(t *testing.T) {
			d := unwrap.Datagram{Transport: c.transport, Payload: []byte(c.payload)}
			m, _ := signal.Describe(&d)
			var b builder
			at := b.buffer("Datagram", d.Payload)
			at.signalling(&m)
			expect(t, &b.Tree, c.want)
		})
	}
}
