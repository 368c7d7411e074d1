package signal

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/unwrap"
)

const alice, bob, proxy = "1:5060", "2:5060", "9:5060"

// request and respond are for transactions that Alice starts, towards Bob.
func (n *network) request(cseq, to, body string) {
	n.Helper()
	n.udp(alice, bob, sipMessage{cseq: cseq, from: "a", to: to, body: body}.String())
}

func (n *network) respond(status, cseq, to, body string) {
	n.Helper()
	n.udp(bob, alice, sipMessage{status: status, cseq: cseq, from: "a", to: to, body: body}.String())
}

func establish(t testing.TB, offer, answer string) *network {
	t.Helper()
	n := newNetwork(t)
	n.request("1 INVITE", "", offer)
	n.respond("200 OK", "1 INVITE", "b", answer)
	n.request("1 ACK", "b", "")
	n.wantRungs("INVITE; 200 OK +answered; ACK")
	return n
}

func pcmaCall(t testing.TB) *network {
	t.Helper()
	return establish(t, audio("1:4000", "8"), audio("2:5000", "8"))
}

var pcmaBothWays = []string{"1:4000<2:5000 8=pcma", "2:5000<1:4000 8=pcma"}

func TestSIPCall(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", audio("1:4000", amr97))
	n.wantMedia("1:4000<? 97=amr-be")
	n.respond("100 Trying", "1 INVITE", "", "")
	n.respond("183 Session Progress", "1 INVITE", "b", audio("2:5000", amr97+"|a=fmtp:97 mode-set=0,2"))
	early := []string{"1:4000<2:5000 97=amr-be[0,2]", "2:5000<1:4000 97=amr-be[0,2]"}
	n.wantMedia(early...)
	n.respond("200 OK", "1 INVITE", "b", "")
	n.wait(30 * time.Second)
	n.request("1 INVITE", "", audio("1:4000", amr97)) // a retransmission
	n.wantMedia(early...)
	n.udp(bob, alice, sipMessage{cseq: "1 BYE", from: "b", to: "a"}.String())
	n.udp(alice, bob, sipMessage{status: "200 OK", cseq: "1 BYE", from: "b", to: "a"}.String())
	n.wantRungs("INVITE; 100 Trying; 183 Session Progress; 200 OK +answered; BYE +released; 200 OK")
	n.wantCounters(Counters{})
}

func TestLateOffer(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", "")
	n.respond("200 OK", "1 INVITE", "b", audio("2:5000", "8"))
	n.request("1 ACK", "b", audio("1:4000", "8"))
	n.wantMedia(pcmaBothWays...)
	n.request("2 INVITE", "b", "")
	n.respond("200 OK", "2 INVITE", "b", audio("2:5000", "8 0"))
	n.request("2 ACK", "b", audio("1:4002", "0"))
	n.wantMedia("1:4002<2:5000 0=pcmu", "2:5000<1:4002 8=pcma 0=pcmu")
}

func TestOfferInReliableResponse(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", "")
	n.respond("183 Session Progress", "1 INVITE", "b", audio("2:5000", "8"))
	n.request("2 PRACK", "b", audio("1:4000", "8"))
	n.respond("200 OK", "2 PRACK", "b", "")
	n.wantMedia(pcmaBothWays...)
	n.respond("200 OK", "1 INVITE", "b", audio("2:5000", "8"))
	n.wantMedia(pcmaBothWays...)
	n.wantRungs("INVITE; 183 Session Progress; PRACK; 200 OK; 200 OK +answered")
}

func TestEarlyUpdateOutranksRepeatedAnswer(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", audio("1:4000", "8"))
	n.respond("183 Session Progress", "1 INVITE", "b", audio("2:5000", "8|a=inactive"))
	n.request("2 UPDATE", "b", audio("1:4000", "8"))
	n.respond("200 OK", "2 UPDATE", "b", audio("2:5000", "8"))
	n.respond("200 OK", "1 INVITE", "b", audio("2:5000", "8|a=inactive"))
	n.wantMedia(pcmaBothWays...)
}

func TestHold(t *testing.T) {
	zeros := strings.Replace(audio("1:4000", "8"), "c=IN IP4 10.0.0.1", "c=IN IP4 0.0.0.0", 1)
	for name, c := range map[string]struct{ offer, answer, alice, bob string }{
		"sendonly": {audio("1:4000", "8|a=sendonly"), "8|a=recvonly", " deaf", " silent"},
		"inactive": {audio("1:4000", "8|a=inactive"), "8", " silent deaf", " silent deaf"},
		"zeros":    {zeros, "8", " deaf", " silent"},
	} {
		t.Run(name, func(t *testing.T) {
			n := pcmaCall(t)
			n.request("2 INVITE", "b", c.offer)
			n.respond("200 OK", "2 INVITE", "b", audio("2:5000", c.answer))
			n.wantMedia(pcmaBothWays[0]+c.alice, pcmaBothWays[1]+c.bob)
			n.request("3 INVITE", "b", audio("1:4000", "8"))
			n.respond("200 OK", "3 INVITE", "b", audio("2:5000", "8"))
			n.wantMedia(pcmaBothWays...)
			n.wantRungs("INVITE; 200 OK; INVITE; 200 OK")
		})
	}
}

func TestReInviteFromTheCallee(t *testing.T) {
	for status, want := range map[string][]string{
		"200 OK":                  {"1:4000<3:6000 0=pcmu", "3:6000<1:4000 0=pcmu"},
		"488 Not Acceptable Here": pcmaBothWays,
	} {
		n := pcmaCall(t)
		n.udp(bob, alice, sipMessage{cseq: "1 INVITE", from: "b", to: "a", body: audio("3:6000", "0")}.String())
		n.wantMedia(append(slices.Clone(pcmaBothWays), "3:6000<? 0=pcmu")...)
		n.udp(alice, bob, sipMessage{status: status, cseq: "1 INVITE", from: "b", to: "a", body: audio("1:4000", "0")}.String())
		n.wantMedia(want...)
		n.wantRungs("INVITE; " + status)
	}
}

func TestFailedInvite(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", audio("1:4000", "8"))
	n.respond("407 Proxy Authentication Required", "1 INVITE", "p", "")
	n.request("1 ACK", "p", "")
	n.request("2 INVITE", "", audio("1:4000", "8"))
	n.wantMedia("1:4000<? 8=pcma")
	n.respond("486 Busy Here", "2 INVITE", "b", "")
	n.wantRungs("INVITE; 407 Proxy Authentication Required; ACK; INVITE; 486 Busy Here +released")
	n.request("3 INVITE", "", audio("1:4000", "8"))
	n.request("3 CANCEL", "", "")
	n.respond("487 Request Terminated", "3 INVITE", "b", "")
	n.wantRungs("#2 INVITE; #2 CANCEL +released; #2 487 Request Terminated")
	n.wantMedia()
}

func TestForks(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", audio("1:4000", "8"))
	n.respond("183 Session Progress", "1 INVITE", "b", audio("2:5000", "8"))
	n.respond("183 Session Progress", "1 INVITE", "c", audio("3:6000", "8"))
	n.wantMedia("1:4000<3:6000 8=pcma", "2:5000<1:4000 8=pcma", "3:6000<1:4000 8=pcma")
	n.respond("200 OK", "1 INVITE", "b", "")
	n.respond("200 OK", "1 INVITE", "c", audio("3:6000", "8"))
	n.request("2 BYE", "c", "")
	n.respond("200 OK", "2 BYE", "c", "")
	n.wantMedia(pcmaBothWays...)
	n.request("2 BYE", "b", "")
	n.wantRungs("INVITE; 183 Session Progress; 183 Session Progress; 200 OK +answered; 200 OK; BYE; 200 OK; BYE +released")
}

func TestProxyWithMediaRelay(t *testing.T) {
	n := newNetwork(t)
	invite := sipMessage{cseq: "1 INVITE", from: "a", body: audio("1:4000", "8")}
	n.udp(alice, proxy, invite.String())
	invite.hop, invite.body = 1, audio("9:7000", "8")
	n.udp(proxy, bob, invite.String())
	ok := sipMessage{status: "200 OK", cseq: "1 INVITE", from: "a", to: "b", hop: 1, body: audio("2:5000", "8")}
	n.udp(bob, proxy, ok.String())
	n.wantMedia("1:4000<? 8=pcma", "2:5000<9:7000 8=pcma", "9:7000<2:5000 8=pcma")
	ok.hop, ok.body = 0, audio("9:7002", "8")
	n.udp(proxy, alice, ok.String())
	n.wantMedia("1:4000<9:7002 8=pcma", "2:5000<9:7000 8=pcma", "9:7000<2:5000 8=pcma", "9:7002<1:4000 8=pcma")
	n.wantRungs("INVITE; INVITE; 200 OK +answered; 200 OK")
}

func TestARelayIsBlamedOnlyForAnAnswerThatItIsSeenToSpoil(t *testing.T) {
	const set = amr97 + "|a=fmtp:97 mode-set=0,2"
	for _, c := range []struct{ name, received, blamed string }{
		{"the relay drops the set", set, "9:7002"},
		{"the callee drops it", amr97, "2:5000"},
		{"the capture lacks the callee's answer", "", ""},
	} {
		n := newNetwork(t)
		n.udp(alice, proxy, sipMessage{cseq: "1 INVITE", from: "a", body: audio("1:4000", set)}.String())
		n.udp(proxy, bob, sipMessage{cseq: "1 INVITE", from: "a", hop: 1, body: audio("9:7000", set)}.String())
		if c.received != "" {
			n.udp(bob, proxy, sipMessage{status: "200 OK", cseq: "1 INVITE", from: "a", to: "b", hop: 1, body: audio("2:5000", c.received)}.String())
		}
		n.udp(proxy, alice, sipMessage{status: "200 OK", cseq: "1 INVITE", from: "a", to: "b", body: audio("9:7002", amr97)}.String())
		var got, want []netip.AddrPort
		for _, m := range n.all {
			for _, f := range m.Flaws {
				got = append(got, f.Author)
			}
		}
		if c.blamed != "" {
			want = append(want, at(c.blamed))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: blamed %v, want %v", c.name, got, want)
		}
	}
}

func TestProxyThatLeavesThePath(t *testing.T) {
	n := newNetwork(t)
	n.udp(alice, proxy, sipMessage{cseq: "1 INVITE", from: "a", body: audio("1:4000", "8")}.String())
	n.udp(proxy, bob, sipMessage{cseq: "1 INVITE", from: "a", hop: 1, body: audio("1:4000", "8")}.String())
	n.udp(bob, proxy, sipMessage{status: "200 OK", cseq: "1 INVITE", from: "a", to: "b", hop: 1, body: audio("2:5000", "8")}.String())
	n.udp(proxy, alice, sipMessage{status: "200 OK", cseq: "1 INVITE", from: "a", to: "b", body: audio("2:5000", "8")}.String())
	n.wantMedia(pcmaBothWays...)
	n.request("2 INVITE", "b", audio("1:4002", "8"))
	n.respond("200 OK", "2 INVITE", "b", audio("2:5000", "8"))
	n.wantMedia("1:4002<2:5000 8=pcma", "2:5000<1:4002 8=pcma")
}

func TestCaptureStartsWithinTheCall(t *testing.T) {
	n := newNetwork(t)
	n.request("4 OPTIONS", "b", "")
	n.respond("200 OK", "4 OPTIONS", "b", audio("2:5000", "8"))
	n.wantRungs("")
	n.request("5 INVITE", "b", audio("1:4000", "8"))
	n.respond("200 OK", "5 INVITE", "b", audio("2:5000", "8"))
	n.wantMedia(pcmaBothWays...)
	n.request("6 BYE", "b", "")
	n.wantRungs("INVITE; 200 OK +answered; BYE +released")
}

func TestSIPI(t *testing.T) {
	n := newNetwork(t)
	body := lines("--b1", "Content-Type: application/ISUP; version=itu-t92+", "", "\x01\x00\x20\x01\x0a\x00\r\n\x02",
		"--b1", "content-type: Application/SDP", "", audio("1:4000", amr97), "--b1--")
	n.udp(alice, bob, sipMessage{cseq: "1 INVITE", from: "a", contentType: `multipart/mixed; boundary="b1"`, body: body}.String())
	n.respond("200 OK", "1 INVITE", "b", audio("2:5000", amr97))
	n.wantMedia("1:4000<2:5000 97=amr-be nb-sip", "2:5000<1:4000 97=amr-be nb-sip")
}

func TestISUPAloneProvesNoMobileCore(t *testing.T) {
	const indicator, both = "|a=3gOoBTC", "8 97|a=rtpmap:97 AMR/8000"
	for _, c := range []struct {
		offer, answer string
		core          bool
	}{
		{"8", "8", false},
		{both, "8", false},
		{both, both, false},
		{both, amr97, true},
		{amr97, amr97 + "|a=ptime:20", true},
		{amr97, amr97 + "|a=ptime:40", false},
		{amr97 + "|a=fmtp:97 octet-align=1", amr97 + "|a=fmtp:97 octet-align=1", false},
		{"8" + indicator, "8", false},
		{"8" + indicator, "8" + indicator, true},
	} {
		n := newNetwork(t)
		body := lines("--b1", "Content-Type: application/ISUP", "", "\x01", "--b1", "Content-Type: application/sdp", "", audio("1:4000", c.offer), "--b1--")
		n.udp(alice, bob, sipMessage{cseq: "1 INVITE", from: "a", contentType: "multipart/mixed;boundary=b1", body: body}.String())
		n.respond("200 OK", "1 INVITE", "b", audio("2:5000", c.answer))
		if got := render(n.media[at("1:4000")]); strings.Contains(got, "nb-sip") != c.core {
			t.Errorf("%q answered by %q gives %s", c.offer, c.answer, got)
		}
	}
}

func TestCompactAndFoldedHeaders(t *testing.T) {
	n := newNetwork(t)
	n.udp(alice, bob, "INVITE tel:+123 SIP/2.0\nv: SIP/2.0/UDP node0.example.com\n ;branch=z9hG4bKa.1.0\n"+
		"f: <sip:a@b;tag=no>\n\t;TAG = a\nt:<tel:+123>\ni :\n call@example.com\ncseq:  1\n INVITE\nc:application/sdp\n\n"+audio("1:4000", "8"))
	n.respond("200 OK", "1 INVITE", "b", audio("2:5000", "8"))
	n.wantMedia(pcmaBothWays...)
	n.wantCounters(Counters{})
}

func TestDamagedSIPCostsOnlyItself(t *testing.T) {
	n := pcmaCall(t)
	other := sipMessage{cseq: "1 INVITE", from: "a", call: "2", body: audio("3:6000", amr97+"|a=fmtp:97 octet-align=1")}.String()
	n.udp(alice, bob, strings.Replace(other, "CSeq: 1", "CSeq: x", 1))
	snapped := datagram(unwrap.UDP, alice, bob, other)
	snapped.Payload = snapped.Payload[:len(other)-10]
	n.send(snapped)
	n.wantRungs("#2 INVITE")
	n.wantMedia(pcmaBothWays...)
	n.wantCounters(Counters{Damaged: 4})
}

func TestNewBandwidthOfReportsIsPublished(t *testing.T) {
	n := pcmaCall(t)
	n.request("2 INVITE", "b", audio("1:4000", "8|b=RS:0"))
	n.respond("200 OK", "2 INVITE", "b", audio("2:5000", "8"))
	if !n.media[at("1:4000")].NoRTCP || n.media[at("2:5000")].NoRTCP {
		t.Error("b=RS:0 does not hold for its author alone")
	}
}
