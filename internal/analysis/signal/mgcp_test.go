package signal

import (
	"slices"
	"testing"
	"time"
)

const agent, gateway = "8:2727", "9:2427"

// command and outcome take the lines of a message between bars, and its SDP.
func (n *network) command(head, body string) {
	n.Helper()
	n.udp(agent, gateway, lines(head, "")+body)
}

func (n *network) outcome(head, body string) {
	n.Helper()
	n.udp(gateway, agent, lines(head, "")+body)
}

func bridged(t testing.TB, first, second string) *network {
	t.Helper()
	n := newNetwork(t)
	n.command("CRCX 1 rtpbridge/*@mgw MGCP 1.0|C: 2a|M: sendrecv", audio("1:4000", first))
	n.outcome("200 1 OK|Z: rtpbridge/1@mgw|I: A1", audio("9:7000", first))
	n.command("crcx 2 RTPBRIDGE/1@mgw mgcp 1.0|c: 2A|m: SENDRECV", audio("2:5000", second))
	n.outcome("200 2 OK|I: B2", audio("9:7002", second))
	n.wantRungs("CRCX; 200 OK; CRCX; 200 OK +answered")
	return n
}

var pcmaBridge = []string{"1:4000<9:7000 8=pcma", "2:5000<9:7002 8=pcma", "9:7000<1:4000 8=pcma core", "9:7002<2:5000 8=pcma core"}

func TestMGCPBridge(t *testing.T) {
	n := bridged(t, "8", "8")
	n.wantMedia(pcmaBridge...)
	n.command("MDCX 3 rtpbridge/1@mgw MGCP 1.0|C: 2a|I: b2|M: inactive", "")
	n.wantMedia("1:4000<9:7000 8=pcma deaf", "2:5000<9:7002 8=pcma silent deaf", "9:7000<1:4000 8=pcma core silent", "9:7002<2:5000 8=pcma core silent deaf")
	n.outcome("517 3 Unsupported mode", "")
	n.wantMedia(pcmaBridge...)
	n.command("DLCX 4 rtpbridge/1@mgw MGCP 1.0|C: 2a|I: A1", "")
	n.wantMedia("2:5000<9:7002 8=pcma deaf", "9:7002<2:5000 8=pcma core silent")
	n.command("DLCX 5 rtpbridge/1@mgw MGCP 1.0|C: 2a|I: B2", "")
	n.udp(gateway, agent, lines("250 4 OK", ".", "250 5 OK"))
	n.wantRungs("MDCX; 517 Unsupported mode; DLCX; DLCX +released; 250 OK; 250 OK")
	n.wantCounters(Counters{})
}

func TestFarEndGivesTheParametersLater(t *testing.T) {
	n := newNetwork(t)
	n.command("CRCX 1 ds/e1-1/3@mgw MGCP 1.0|C: 1|L: p:20, a:AMR|M: recvonly", "")
	n.outcome("100 1 Pending", "")
	n.outcome("200 1 OK|I: A1", audio("9:7000", "112|a=rtpmap:112 AMR"))
	n.wantMedia("9:7000<? core silent")
	n.command("MDCX 2 ds/e1-1/3@mgw MGCP 1.0|C: 1|I: A1|M: sendrecv", audio("1:4000", "112|a=rtpmap:112 AMR/8000|a=fmtp:112 octet-align=1;mode-set=0,7"))
	n.outcome("200 2 OK", audio("9:7000", "112|a=rtpmap:112 AMR"))
	n.wantMedia("1:4000<9:7000 112=amr-oa[0,7]", "9:7000<1:4000 112=amr-oa[0,7] core")
	n.wantRungs("CRCX; 100 Pending; 200 OK; MDCX +answered; 200 OK")
}

func TestTranscodes(t *testing.T) {
	const events = "|a=rtpmap:101 telephone-event/8000"
	for _, c := range []struct {
		first, second string
		want          bool
	}{
		{amr97, "8", true},
		{"0", "8", true},
		{amr97, "97|a=rtpmap:97 AMR-WB/16000", true},
		{"3 101" + events, "8 101" + events, true},
		{amr97, amr97 + "|a=fmtp:97 octet-align=1", false},
		{"8 " + amr97, "8", false},
		{iuUP, amr97, false},
		{iuUP, "8", false},
	} {
		n := bridged(t, c.first, c.second)
		for _, m := range n.media {
			if m.Transcodes != (c.want && m.Role == RoleCore) {
				t.Errorf("%q and %q: %s", c.first, c.second, render(m))
			}
		}
	}
}

func TestGatewayDeclinesTheCommonCodec(t *testing.T) {
	n := bridged(t, "8", "8")
	n.command("MDCX 3 rtpbridge/1@mgw MGCP 1.0|C: 2a|I: A1", audio("1:4000", "8 3"))
	n.outcome("200 3 OK", audio("9:7000", "3"))
	if m := n.media[at("9:7000")]; !m.Transcodes {
		t.Error(render(m))
	}
}

func TestMGCPDeletions(t *testing.T) {
	for command, want := range map[string]string{
		"DLCX 3 rtpbridge/1@mgw MGCP 1.0":       "DLCX +released",
		"DLCX 3 rtpbridge/1@mgw MGCP 1.0|C: 2a": "DLCX +released",
		"DLCX 3 rtpbridge/*@mgw MGCP 1.0":       "DLCX +released",
		"DLCX 3 rtpbridge/1@mgw MGCP 1.0|C: 2b": "",
		"DLCX 3 ds/*@mgw MGCP 1.0":              "",
	} {
		n := bridged(t, "8", "8")
		n.command(command, "")
		n.wantRungs(want)
	}
}

func TestTwoAgentsOnOneEndpoint(t *testing.T) {
	n := newNetwork(t)
	n.command("CRCX 1 1@mgw MGCP 1.0|C: 2a|M: sendrecv|X-Osmo-IGN: C", audio("1:4000", "8"))
	n.outcome("200 1 OK|I: A1", audio("9:7000", "8"))
	n.stream("7:5000", "9:40000", ipa(0xfc, lines("CRCX 1 1@mgw MGCP 1.0|C: 77|M: sendrecv", "")+audio("2:5000", "8")))
	n.stream("9:40000", "7:5000", ipa(0xfc, lines("200 1 OK|I: B2", "")+audio("9:7002", "8")))
	n.wantRungs("CRCX; 200 OK +answered; CRCX; 200 OK")
	n.wantMedia(pcmaBridge...)
}

func TestMGCPWithMessagesMissing(t *testing.T) {
	n := newNetwork(t)
	n.command("CRCX 1 aaln/1@mgw MGCP 1.0|C: 1|M: recvonly", audio("1:4000", "8"))
	n.command("MDCX 2 aaln/1@mgw MGCP 1.0|C: 1|I: A1|M: sendrecv", audio("1:4002", "8"))
	n.outcome("200 2 OK", audio("9:7000", "8"))
	n.wantMedia("1:4002<9:7000 8=pcma", "9:7000<1:4002 8=pcma core")

	n = bridged(t, "8", "8") // and no DLCX
	n.command("CRCX 9 rtpbridge/*@mgw MGCP 1.0|C: 2b|M: recvonly", "")
	n.outcome("200 9 OK|Z: rtpbridge/1@mgw|I: C3", audio("9:7004", "8"))
	n.command("CRCX 10 rtpbridge/*@mgw MGCP 1.0|C: 2c|M: recvonly", "")
	n.outcome("403 10 No endpoint", "")
	n.wantRungs("#2 CRCX; #2 200 OK; #3 CRCX; #3 403 No endpoint +released")
	if got := n.wait(time.Second); !slices.Equal(got, []DialogID{1}) {
		t.Errorf("forgot %v", got)
	}
}

func TestTransactionNumberUsedAgain(t *testing.T) {
	n := newNetwork(t)
	n.command("CRCX 1 rtpbridge/*@mgw MGCP 1.0|C: 1", "")
	n.command("CRCX 1 rtpbridge/*@mgw MGCP 1.0|C: 2", "")
	if got := n.wait(0); !slices.Equal(got, []DialogID{1}) {
		t.Errorf("forgot %v", got)
	}
}

func TestOsmuxIsNoRTP(t *testing.T) {
	n := newNetwork(t)
	n.command("CRCX 1 rtpbridge/1@mgw MGCP 1.0|C: 1|M: sendrecv|X-Osmux: *", audio("1:1984", amr97))
	n.outcome("200 1 OK|I: A1|X-Osmux: 3", audio("9:1984", amr97))
	n.wantMedia()
}
