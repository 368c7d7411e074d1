package tui

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

// trunk has a call every 20 s from 09:00:00, from 15550100000 and on. The third and the last have the same caller.
// The fifth has no media, and 192.0.2.9 answers every third and loses packets.
func trunk(calls int) *synth.Capture {
	var all []*synth.Capture
	for i := range calls {
		l := synth.Leg{
			Format: dissect.PCMA, Signalling: synth.SIP, Index: i, Start: time.Duration(i) * 20 * time.Second, Slots: 100, NoDTX: true,
			From: fmt.Sprint(15550100000 + i), To: fmt.Sprint(15550299999 - i), IMSI: fmt.Sprintf("00101%010d", 7770000+i),
		}
		if i == calls-1 {
			l.From = "15550100002"
		}
		lossy := i%3 == 2
		if lossy {
			l.B = netip.AddrPortFrom(netip.MustParseAddr("192.0.2.9"), uint16(20000+2*i))
		}
		c := synth.New(l)
		for slot := 40; lossy && slot < 80; slot++ {
			c.BA.At(slot).Lost = true
		}
		for slot := 0; i == 4 && slot < l.Slots; slot++ {
			c.AB.At(slot).Lost, c.BA.At(slot).Lost = true, true
		}
		all = append(all, c)
	}
	return synth.Join(all...)
}

func (s setup) trunk(t *testing.T) *user {
	s.verdict = true
	return s.open(t, trunk(9).Source())
}

func (u *user) find(text string) *user { return u.press("/ Ctrl-U").write(text).press("Enter") }

func TestFromANumberAndATimeToATicket(t *testing.T) {
	t.Parallel()
	u := setup{}.trunk(t).find("15550100002 09:02").sees("2 directions", "Call 9", "!Call 3")
	for _, anonymise := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "ticket.zip")
		if u.press("t").sees("Ticket for call 9", "ticket-call-9.zip"); anonymise {
			u.press("Tab").sees("Anonymised ticket for call 9")
		}
		u.press("Ctrl-U").write(path).press("Enter").sees("Wrote", "1 call")
		content := unzipped(t, path)
		if named := bytes.Contains(content, []byte("15550299991")); named == anonymise {
			t.Errorf("anonymised: %v; has the called number: %v", anonymise, named)
		}
		if bytes.Contains(content, []byte("15550299997")) {
			t.Error("the ticket has the caller's other call")
		}
	}
}

func unzipped(t *testing.T, path string) (content []byte) {
	z, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer z.Close()
	for _, f := range z.File {
		r, err := f.Open()
		if err != nil {
			t.Fatal(err)
		}
		data, _ := io.ReadAll(r)
		content = append(content, data...)
	}
	return content
}

func TestASearchNarrowsEveryList(t *testing.T) {
	t.Parallel()
	u := setup{w: 140, h: 40}.trunk(t).press("6").sees("9 calls", "09:00:00", "15550100000 15550299999 001010007770000")
	for _, c := range [][2]string{
		{"+1 555 010-0002", "2 of 9"}, {"7770003", "1 of 9"}, {"192.0.2.9", "3 of 9"}, {"09:00:21", "1 of 9"}, {"09:01", "3 of 9"},
		{"09:00 sequence-gap", "1 of 9"}, {"192.0.2.0/29 0100002", "2 of 9"},
	} {
		u.find(c[0]).sees(c[1]+" calls", "/"+c[0])
	}
	u.press("1").sees("4 of 16 streams").press("8").sees("1 of 3 nodes").press("2").sees("stream 6", "!stream 10")
	u.find("7770000").sees("Nothing here matches", "6 Calls").press("6").at("15550100000")
	u.find("09:00:10").sees("nothing matches. The capture runs from 09:00:00 to 09:02:4").press("Esc")
	u.press("a").sees("9 calls", "!of 9").find("rtp.p_type == 3 || sip").sees("Packets", "rtp.p_type == 3 || sip", "INVITE")
}

func TestACallWithoutMediaHasATicketInEveryView(t *testing.T) {
	t.Parallel()
	u := setup{}.trunk(t).find("15550100004").sees("Call 5")
	for _, view := range []string{"v", "7", "2", "6"} {
		u.press(view + " t").sees("Ticket for call 5").press("Esc").sees("!Ticket for call 5")
	}
}

func TestChangingTheViewKeepsTheCall(t *testing.T) {
	t.Parallel()
	u := setup{w: 140, h: 40}.trunk(t).press("6 :").write("09:01:41").press("Enter").at("15550100005")
	u.press("v").at("15550299994 → 15550100005").press("2").at("192.0.2.9:20010").press("7").sees("Call 6").press("1").at("192.0.2.9:20010")
	u.press("4").sees("call 6", "INVITE", "!searching").press("8").sees("3 nodes").press("6").at("15550100005")
	u.press("k").at("no media").press("5").sees("Call 5 has no media").press("3").sees("Call 5 has no media")
	u.press("4").sees("call 5", "!searching").press("6").at("15550100004")
	u.press("4 a :").write("20.0").press("Enter").at("20.000000")
	u.press("6").at("15550100001").press("1 4 a :").write("20.5").press("Enter").at("20.500000").press("a").sees("━ 100 packets stream 3", "!searching")
	u.press(":").write("21.005").press("Enter").at("21.020000").sees("━ 100 packets stream 3") // and not the other direction's, just before
	u.press(":").write("10:00").press("Enter").sees("not in the capture")
}

func TestARefusedCallIsFoundAmongTheCalls(t *testing.T) {
	t.Parallel()
	refused := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP, Index: 50, From: "15550177777"})
	refused.Signalling[1].Message.Head = strings.Replace(refused.Signalling[1].Message.Head, "180 Ringing", "486 Busy Here", 1)
	refused.Packets = refused.Signalling[:2]
	u := setup{verdict: true}.open(t, synth.Join(trunk(3), refused).Source()).find("busy").sees("1 of 4 calls").at("15550177777")
	u.press("t").sees("Ticket for call 2")
}

func TestListsSort(t *testing.T) {
	t.Parallel()
	u := setup{w: 140, h: 40}.trunk(t).press("o").at("Call 1,").press("6 o o o o").sees("To↓").at("15550299991")
	u.press("8").at("192.0.2.9").press("o o").sees("Address↓").at("192.0.2.1").press("2 O O").sees("by node")
}

func TestTheWorstNodeIsOnTheFirstScreenByItsName(t *testing.T) {
	t.Parallel()
	u := setup{config: "version: 1\nnodes:\n  - {name: mgw-9, select: 192.0.2.9}\n"}.trunk(t).sees("Worst node mgw-9 (192.0.2.9)", "loss 40.0%")
	u.press("8").at("mgw-9 192.0.2.9 3 40.0%").press("Enter").sees("6 of 16 streams", "mgw-9:20004")
	u.find("MGW-9").press("6").sees("3 of 9 calls", "Time 192.0.2.1 mgw-9").press("7").sees("origin mgw-9").press("3").sees("mgw-9:200")
	u.press("8 Tab Enter").sees("Findings", "rtp.sequence-gap mgw-9 (192.0.2.9)")
}

func TestAtEightyColumnsMOSOutlivesProfile(t *testing.T) {
	t.Parallel()
	setup{}.trunk(t).press("1").sees("8 Nodes", "Loss", "MOS", "!Profile")
}
