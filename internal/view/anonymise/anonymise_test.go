package anonymise

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

func TestNames(t *testing.T) {
	s := newStandIns([]netip.Addr{netip.MustParseAddr("198.19.0.1")})
	for _, c := range [][2]string{
		{`"Ann Lee" <sip:+15555550107@192.0.2.9:5060;user=phone>;tag=a7`, `f0001 <sip:+9990000001@198.19.0.2:5060;user=phone>;tag=f0002`},
		{`<tel:15555550107>`, `<tel:9990000001>`},
		{`SIP/2.0/TCP [2001:db8::9]:5062;branch=z9hG4bKa7;received=192.0.2.9`, `SIP/2.0/TCP [3fff::1]:5062;branch=z9hG4bKf0002;received=198.19.0.2`},
		{`sip:112@10.0.0.1`, `sip:9990000002@172.29.0.1`},
	} {
		if got := s.names(c[0]); got != c[1] {
			t.Errorf("%s became %s, want %s", c[0], got, c[1])
		}
	}
}

func TestChecksumOfRFC1071(t *testing.T) {
	if got := checksum([]byte{0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7}); got != ^uint16(0xddf2) {
		t.Errorf("got %#x", got)
	}
}

func TestSIPInPiecesIsWrittenWholeOrNotAtAll(t *testing.T) {
	const message = "BYE sip:5550107@h SIP/2.0\r\nCall-ID: x\r\nCSeq: 2 BYE\r\nSubject: secret\r\nContent-Length: 0\r\n\r\n"
	const want = "BYE sip:9990000001@f0001 SIP/2.0\r\nCall-ID: f0002\r\nCSeq: 2 BYE\r\nContent-Length: 0\r\n\r\n"
	w := New(nil)
	send := func(seq, from, to int) string {
		d := unwrap.Datagram{TCPSeq: uint32(seq + from), Payload: []byte(message[from:to])}
		b, _ := w.segment(flow{}, make([]byte, 20), &d)
		return string(b.data[min(20, len(b.data)):])
	}
	if got := send(0, 30, len(message)) + send(0, 0, 30) + send(0, 0, 30); got != want || w.Unsafe+w.Foreign != 0 {
		t.Errorf("reordered and repeated: got %q, and %d left out", got, w.Unsafe+w.Foreign)
	}
	if got := send(1000, 0, 30) + send(2000, 0, len(message)); got != want || w.Unsafe != 1 {
		t.Errorf("after a message without its end: got %q, and %d left out", got, w.Unsafe)
	}
}

func TestIPAFramesKeepTheirStream(t *testing.T) {
	frame := func(stream, message string) string {
		return string(be.AppendUint16(nil, uint16(len(stream)-1+len(message)))) + stream + message
	}
	const command = "DLCX 1 a-long-name@example.com MGCP 1.0\r\n"
	standIn := string(New(nil).text([]byte(command)))
	const releaseComplete = "\x05\x01\x00\x00\x02\x00\x00"
	for in, want := range map[string]string{
		frame("\xfc", command):         frame("\xfc", standIn),
		frame("\xee\x01", command):     frame("\xee\x01", standIn),
		frame("\xee\x00", command):     "",
		frame("\xfd", releaseComplete): frame("\xfd", releaseComplete),
	} {
		if got := New(nil).frame(flow{}, []byte(in)); string(got) != want {
			t.Errorf("%q became %q, want %q", in, got, want)
		}
	}
}

func TestDamagedPacketsAreRewrittenOrLeftOut(t *testing.T) {
	paths, _ := filepath.Glob("../../../samples/*.pcap*")
	shared, _ := filepath.Glob("../../../../shared/captures/*/*.pcap*")
	random := rand.New(rand.NewPCG(1, 2))
	for _, path := range append(paths, shared...) {
		src, err := capture.Open(path)
		if err != nil {
			continue
		}
		r, _ := engine.Run(t.Context(), capture.Limit(src, 60, 0), engine.Options{})
		src.Close()
		src, _ = capture.Open(path)
		w, reader := New(nil), inspect.NewReader(inspect.NewGuide(r, true, noFindings), false)
		for p := new(capture.Packet); src.Next(p) == nil && p.Number <= 60; {
			for i := 0; i < 10 && len(p.Data) > 0; i++ {
				damaged := *p
				damaged.Data = bytes.Clone(p.Data)
				damaged.Data[random.IntN(len(p.Data))] = byte(random.Uint32())
				if i%3 == 0 {
					damaged.Data = damaged.Data[:random.IntN(len(p.Data))]
				}
				reader.Load(&damaged)
				if out, ok := w.Rewrite(&reader.Packet); ok && (len(out.Data) == 0 || out.Length < len(out.Data)) {
					t.Fatalf("%s, frame %d: %d octets of %d", path, p.Number, len(out.Data), out.Length)
				}
			}
		}
		src.Close()
	}
}

func noFindings(dst []report.Occurrence, _ uint64) []report.Occurrence { return dst }

func FuzzMessage(f *testing.F) {
	f.Add([]byte("CRCX 1 a@b MGCP 1.0\r\nC: 1\r\n\r\nv=0\r\nc=IN IP4 192.0.2.1\r\n"))
	f.Add([]byte("!/1 [192.0.2.1] T=1{C=${A=${M{L{v=0}}}}}"))
	f.Add([]byte("SIP/2.0 200 OK\r\ni: 1\r\nCSeq: 1 BYE\r\n\r\n"))
	f.Add([]byte{0x06, 1, 0, 0, 0, 1, 11, 0, 9, 0x01, 0x7c, 6, 192, 0, 2, 1, 0x0f, 0xa0})
	f.Add([]byte{0, 20, 0x40, 10, 0, 0, 1, 0, 16, 0x40, 3, 2, 3, 5})
	f.Fuzz(func(t *testing.T, p []byte) {
		w := New(nil)
		for _, out := range [][]byte{w.text(p), w.sccp(flow{}, p), w.application(p), w.bicc(p), w.rua(p), w.rtcp(p, len(p))} {
			if strings.Contains(string(out), "192.0.2.1") && !layers.IsRTCP(p) {
				t.Errorf("%q keeps the address", out)
			}
		}
	})
}

func TestKeyIsNotTakenForElements(t *testing.T) {
	// A Cipher Mode Command: A5/4, the response mode, and a Kc128 that starts like a codec list.
	const message = "\x53\x0a\x01\x20\x23\x01\x83" + "\x7d\x0esecret-key-128"
	got := New(nil).application(append([]byte{0, byte(len(message))}, message...))
	if want := "\x00\x01\x53"; string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheTextOfAReasonIsRemovedWhole(t *testing.T) {
	for _, text := range []string{`"Moved to 020 7946 0107"`, `"Moved to \"Ann\" 020 7946 0107"`, `"Moved to 020 7946 0107`, `020 7946 0107`} {
		message := "BYE sip:a@h SIP/2.0\r\nCall-ID: x\r\nCSeq: 2 BYE\r\nReason: SIP;cause=302;text=" + text + "\r\n\r\n"
		if got := New(nil).sip(message); !strings.Contains(got, "\r\nReason: SIP;cause=302\r\n") {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestACauseKeepsItsValueAfterARecommendation(t *testing.T) {
	for cause, want := range map[string]string{"\x03\xe0\x91X": "\x02\xe0\x91", "\x04\x60\x80\x91X": "\x03\x60\x80\x91"} {
		const disconnect, release = "\x03\x25", "\x01\x00\x00\x00\x0c\x02\x00"
		if got := layer3([]byte(disconnect + cause)); string(got) != disconnect+want {
			t.Errorf("Disconnect: %x became %x", cause, got)
		}
		if got := New(nil).bicc([]byte(release + cause)); string(got) != release+want {
			t.Errorf("REL: %x became %x", cause, got)
		}
	}
}

func TestAMessageThatOutgrowsItsPacketIsLeftOut(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP})
	c.Signalling[0].Message.Head += "Route: " + strings.Repeat("1,", 7000) + "\r\n"
	p := inspect.Packet{Content: inspect.Signalling}
	if err := c.Source().Next(&p.Packet); err != nil {
		t.Fatal(err)
	}
	w := New(nil)
	if out, ok := w.Rewrite(&p); ok || w.Unsafe != 1 {
		t.Errorf("it has %d octets, and %d are left out", out.Length, w.Unsafe)
	}
}

func TestStraySegmentsAreNotHeldForEver(t *testing.T) {
	const message = "BYE sip:a@h SIP/2.0\r\nCall-ID: x\r\nCSeq: 2 BYE\r\nContent-Length: 0\r\n\r\n"
	w := New(nil)
	send := func(port uint16, seq int, payload []byte) bool {
		_, ok := w.segment(flow{src: netip.AddrPortFrom(netip.Addr{}, port)}, make([]byte, 20), &unwrap.Datagram{TCPSeq: uint32(seq), Payload: payload})
		return ok
	}
	heap := func() int {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	before, encrypted := heap(), bytes.Repeat([]byte{0x17}, 1400)
	for i := range 50_000 {
		send(uint16(i/100), i*len(encrypted), encrypted)
	}
	if grown := heap() - before; grown > 30<<20 {
		t.Errorf("it holds %d MiB", grown>>20)
	}
	if send(0, 1<<30+25, []byte(message[25:])) || !send(0, 1<<30, []byte(message[:25])) {
		t.Error("a reordered message after them is lost")
	}
}
