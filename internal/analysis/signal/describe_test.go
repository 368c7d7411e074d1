package signal

import (
	"fmt"
	"slices"
	"strings"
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

func TestDescribeReportsFields(t *testing.T) {
	for _, c := range []struct {
		unwrap.Datagram
		want string // name@start+length=number
	}{
		{datagram(unwrap.UDP, alice, bob, "200 7 OK\r\nI: 1\r\n"), "line@0+8=0 mgcp.rsp.rspcode@0+3=200 line@10+4=0"},
		{datagram(unwrap.TCP, alice, bob, ipa(0xfc, "DLCX 7 a@b MGCP 1.0")), "line@3+19=0 mgcp.req.verb@3+4=0"},
		{datagram(unwrap.UDP, alice, bob, "BYE sip:b SIP/2.0\ni:  ab\n"), "line@0+17=0 sip.Method@0+3=0 line@18+6=0 sip.Call-ID@22+2=0"},
		{datagram(unwrap.UDP, alice, bob, "SIP/2.0 488 No\n"), "line@0+14=0 sip.Status-Code@8+3=488"},
		{datagram(unwrap.UDP, alice, bob, "SIP/2.0 x\n"), "line@0+9=0"},
		// 16 octets of chunk header, 32 of M3UA, 7 of SCCP, and then a Clear Complete.
		{datagram(unwrap.SCTP, alice, bob, dataChunk(3, 1, 3, m3uaData(1, 2, 3, sccpData(1, "\x00\x01\x21")))), "m3ua@16+44=0 sccp@48+10=0 bssap@55+3=0"},
		{datagram(unwrap.SCTP, alice, bob, dataChunk(1, 1, 4, "rest")), "sua@16+4=0"},
	} {
		d, _ := Describe(&c.Datagram)
		var got []string
		for _, f := range d.Fields {
			got = append(got, fmt.Sprintf("%s@%d+%d=%d", strings.TrimPrefix(string(f.Name), "signalling."), f.Start, f.Len, f.Number))
		}
		if !slices.Equal(got, strings.Fields(c.want)) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
