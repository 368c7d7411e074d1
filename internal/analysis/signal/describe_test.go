package signal

import (
	"testing"

	"uplens/internal/input/unwrap"
)

func TestDescribe(t *testing.T) {
	udp := func(p string) unwrap.Datagram { return datagram(unwrap.UDP, alice, bob, p) }
	tcp := func(p string) unwrap.Datagram { return datagram(unwrap.TCP, alice, bob, p) }
	sctp := func(ppid uint32, p string) unwrap.Datagram {
		return datagram(unwrap.SCTP, alice, bob, dataChunk(3, 1, ppid, p))
	}
	const inviteLine = "INVITE sip:bob@example.com SIP/2.0"
	for _, c := range []struct {
		unwrap.Datagram
		protocol, summary string
	}{
		{udp(invite(0)), "SIP", inviteLine},
		{tcp("\r\n" + invite(0) + invite(1)[:60]), "SIP", inviteLine + "; " + inviteLine},
		{tcp(invite(0)[60:]), "", ""},
		{udp("200 7 OK\n"), "MGCP", "200 7 OK"},
		{udp(h248Added), "H.248", "Reply 10, Context 77: Add, Add"},
		{tcp("\x03\x00" + be16(4+len(h248Add)) + h248Add), "H.248", "Transaction 10, Context $: Add, Add"},
		{tcp(ipa(0xfe, "\x00") + ipa(0xfd, sccpData(1, bssmap(assignmentRequest)))), "BSSMAP", "Assignment Request"},
		{sctp(3, m3uaData(1, 2, 3, sccpConfirm(1, 2, ""))), "SCCP", "Connection Confirm"},
		{sctp(3, m3uaData(1, 2, 3, sccpData(1, rabResponse))[:30]), "M3UA", "Incomplete message"},
		{sctp(3, sigtran(3, 1, "")), "M3UA", "Management"},
		{sctp(3, m3uaData(1, 2, 13, biccAPM(7, bctp("Request", "1:4000")))), "IPBCP", "Request"},
		{sctp(8, unhex("07000000 09 00")), "BICC", "ANM, CIC 7"},
		{sctp(0, rua(2, amrRABRequest)), "RANAP", "RAB Assignment Request"},
		{rabOverSUA(t).packets[3], "RANAP", "RAB Assignment Response"},
		{datagram(unwrap.SCTP, alice, bob, dataChunk(1, 1, 3, "rest")), "SCTP", "Fragment"},
	} {
		if got, ok := Describe(&c.Datagram); got.Protocol != c.protocol || got.Summary != c.summary || ok != (c.protocol != "") {
			t.Errorf("got %q %q, want %q %q", got.Protocol, got.Summary, c.protocol, c.summary)
		}
	}
}
