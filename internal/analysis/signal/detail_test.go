package signal

import (
	"strings"
	"testing"
)

func TestRungsSayWhatTheyAnswerAndOffer(t *testing.T) {
	const audio = "v=0\r\nc=IN IP4 10.0.0.1\r\nm=audio 4000 RTP/AVP "
	sip := establish(t, audio+"8 0 3 9 18\r\n", strings.Replace(audio, ".1", ".2", 1)+"8\r\n")
	sip.request("2 INVITE", "b", audio+"8\r\na=sendonly\r\n")
	sip.respond("488 Not Acceptable Here", "2 INVITE", "b", "")
	sip.udp(alice, bob, strings.Replace(sipMessage{cseq: "3 BYE", from: "a", to: "b"}.String(), "\r\n", "\r\nReason: Q.850;cause=17\r\n", 1))
	sip.respond("200 OK", "3 BYE", "b", "")

	mgcp := newNetwork(t)
	mgcp.udp(alice, bob, "CRCX 1 a@b MGCP 1.0\r\nC: 1\r\nM: recvonly\r\n")
	mgcp.udp(bob, alice, "200 1 OK\r\nI: 1\r\n\r\n"+audio+"8\r\n")

	h248 := newNetwork(t)
	h248.udp(alice, bob, "!/1 a T=1{C=${A=t{M{O{MO=RC}}}}}")
	h248.udp(bob, alice, "!/1 b P=1{C=2{A=t{M{L{"+audio+"8\r\n}}}}}")

	bss := assignedBSS(t, false)
	bss.all = bss.all[len(bss.all)-1:]
	bss.up(sccpData(2, "\x00\x04\x03\x04\x01\x21"))

	for n, want := range map[*network]string{
		sip:         "PCMA, PCMU, GSM, G722, …|to INVITE; PCMA||PCMA; sendonly|to INVITE|cause 17 User busy|to BYE",
		mgcp:        "recvonly|to CRCX; PCMA",
		h248:        "RC|to Add; PCMA",
		bss.network: "AMR|cause BSSMAP 33 No radio resource available",
	} {
		var got []string
		for _, m := range n.all {
			got = append(got, m.Detail)
		}
		if strings.Join(got, "|") != want {
			t.Errorf("got %q, want %q", strings.Join(got, "|"), want)
		}
	}
}
