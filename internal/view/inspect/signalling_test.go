package inspect

import (
	"slices"
	"strings"
	"testing"

	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/signal/trace"
	"uplens/internal/input/unwrap"
	"uplens/internal/view/field"
)

// A DATA chunk with M3UA, SCCP and a BSSMAP Clear Complete; the identifier stands between the two.
const chunk, clearComplete = "0003 0034 00000001 00000000", "01000101 00000024 0210001a 00000001 00000002 03000000 06 010000 00 01 03 000121 0000"

// dataChunk puts a message into a DATA chunk.
func dataChunk(ppid byte, message []byte) []byte {
	size := 16 + len(message)
	return append([]byte{0, 3, byte(size >> 8), byte(size), 15: ppid}, message...)
}

func signallingTree(transport unwrap.Transport, payload []byte) (*field.Tree, signal.Description) {
	m, ok := signal.Describe(&unwrap.Datagram{Transport: transport, Payload: payload})
	var b builder
	if at := b.buffer("Datagram", payload); ok {
		at.signalling(&m)
	}
	return &b.Tree, m
}

func TestSignallingFields(t *testing.T) {
	const bye = "BYE sip:b SIP/2.0\r\ni: a\r\n\r\n"
	for name, c := range map[string]struct {
		transport     unwrap.Transport
		payload, want string
	}{
		"a line that repeats the end of the last": {unwrap.UDP, "!/1 a\n }\n}", "signalling.line@=0+40,48+16,72+8"},
		"two messages":       {unwrap.TCP, bye + bye, "sip.Method=BYE,BYE sip.Call-ID=a,a sip.Call-ID@=152+48,368+48"},
		"a command with SDP": {unwrap.UDP, "CRCX 1 a MGCP 1.0\n\nv=0\n", "mgcp.req.verb=CRCX mgcp.rsp.rspcode= sdp@=152+32"},
		"piggybacked":        {unwrap.UDP, "200 1 OK\n.\nDLCX 2 a MGCP 1.0\n", "mgcp.transid=1,2"},
		"an unknown header":  {unwrap.UDP, "SIP/2.0 488 No\nZ:y\nt:<tel:911;a>\n", "sip.Status-Code=488 signalling.unparsed=Z:y sip.to.user=911"},
		"H.248 cut short":    {unwrap.UDP, "!/1 a P=1{C=2{S=b}} T=2{C", "megaco.termid=b signalling.unparsed=T=2{C"},
		"carriers":           {unwrap.SCTP, string(unhex(t, chunk+"00000003"+clearComplete)), "m3ua@=128+288 sccp@=320+80 bssap@=376+24 signalling.undecoded="},
		"SUA":                {unwrap.SCTP, string(unhex(t, chunk+"00000004"+clearComplete)), "sua=sua m3ua="},
		"RUA":                {unwrap.SCTP, string(unhex(t, chunk+"00000013"+clearComplete)), "rua=rua m3ua="},
		"no identifier":      {unwrap.SCTP, string(unhex(t, chunk+"00000000"+clearComplete)), "m3ua=m3ua sccp=sccp bssap=bssap"},
		"a cause in BICC":    {unwrap.SCTP, string(dataChunk(8, unhex(t, "07000000 0c 0200 02 83aa"))), "isup.message_type=12 isup.cause_indicator=42"},
	} {
		t.Run(name, func(t *testing.T) {
			tree, _ := signallingTree(c.transport, []byte(c.payload))
			expect(t, tree, c.want)
		})
	}
}

func TestAPartlyDecodedMessageSaysSo(t *testing.T) {
	for element, partial := range map[string]bool{"040109": false, "060109": true} {
		message := "01000101 00000028 0210001d 00000001 00000002 03000000 06 010000 00 01 06 000420" + element + "000000"
		tree, _ := signallingTree(unwrap.SCTP, dataChunk(3, unhex(t, message)))
		i := slices.IndexFunc(tree.Nodes, func(n field.Node) bool { return n.Field == bssmap })
		if label := tree.Nodes[i].Label(); strings.HasSuffix(label, "(partly decoded)") != partial {
			t.Errorf("with %s: %s", element, label)
		}
	}
}

func TestAnUndeclaredNameIsLeftOut(t *testing.T) {
	m := signal.Description{Protocol: "SIP", Sink: trace.Sink{Payload: []byte("abc")}}
	m.Octets("no.such.field", m.Payload)
	m.Octets("sip.Method", m.Payload)
	var b builder
	at := b.buffer("Datagram", m.Payload)
	at.signalling(&m)
	expect(t, &b.Tree, "sip.Method=abc")
}

// FuzzSignalling takes a datagram, a segment, or with a higher carrier the message of that SCTP payload protocol.
func FuzzSignalling(f *testing.F) {
	f.Add(byte(0), []byte("INVITE sip:a@[::1]:5;x SIP/2.0\r\nv: SIP/2.0/UDP a:1;branch=1,b\r\nf: \"a\" <tel:1>;tag=2\r\nReason: Q.850;cause=1\r\n\r\n"+
		"v=0\r\nb=AS:1\r\nm=audio 1 RTP/AVP 8\r\na=rtpmap:8 a/1\r\na=fmtp:8 a;b\r\na=crypto:1 a\r\n"))
	f.Add(byte(0), []byte("CRCX 1 a MGCP 1.0\nL: p:20, a:x\nP: PS=1\n.\n200 1 OK\n"))
	f.Add(byte(0), []byte("!/1 a T=1{C=${O-A=${M{ST=1{O{MO=SR},L{v=0\\}}}},SG{bt/bit{bit=763d30}}}}} P=2/1{ER=400{\"x\"}}"))
	f.Add(byte(3), unhex(f, clearComplete))
	f.Add(byte(19), unhex(f, "000200200000030007400100000340030000170004400d0c000100080000010004400122"))
	for _, data := range []string{
		"001b010b030108217c060a0000091b587d068302008901807f01000000", "0015570503020001170d0627010357588605f40000002a",
		"6000001a000001003440130000010033400c60087c0a000001400fa00000",
		"000000760000010036406f000001003540657802cd80102fa7202fa80000f44c640a0880005140003d40003740002a4000276320504400" +
			"6740005740003f40003540000063205044003c40000040000040000040000000503d02000627c03500010a000009000000000000000000" +
			"00000000401b580000400100",
	} {
		size := byte(len(data) / 2)
		f.Add(byte(1), append([]byte{0, 7 + size, 0xfd, 6, 1, 0, 0, 0, 1, size}, unhex(f, data)...))
	}
	f.Fuzz(func(t *testing.T, carrier byte, p []byte) {
		transport := unwrap.SCTP
		switch carrier {
		case 0:
			transport = unwrap.UDP
		case 1:
			transport = unwrap.TCP
		default:
			p = dataChunk(carrier, p)
		}
		tree, m := signallingTree(transport, p)
		checkSpans(t, tree)
		for i := range m.Fields {
			if newPart(&m, &m.Fields[i]) == nil {
				t.Fatalf("%s is not declared", m.Fields[i].Name)
			}
		}
	})
}
