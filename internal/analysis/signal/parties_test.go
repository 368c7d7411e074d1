package signal

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

// The messages of TS 24.008 §9, TS 48.008 §3.2.1 and Q.763. The IMSI is 262420123456789.
const (
	imsiIdentity   = "08 2926241032547698"
	commonID       = "2f 08" + imsiIdentity
	paging         = "52 08" + imsiIdentity + "09 04 0000002a 1a 03 050001"
	pagingResponse = "57 05 03 020001 17 0d 06 27 01 03 575886 05 f4 0000002a"
	serviceRequest = "05 24 11 03 575886" + imsiIdentity
	setupUp        = "03 45 04 01 a0 5e 07 91 3130550501f7"
	setupDown      = "03 05 d1 04 01 a0 04 01 a0 34 01 5c 07 21 80 2020551070"
	disconnectBusy = "83 25 02 e0 91"
	releaseNormal  = "03 2d 08 02 e0 90"
	iamWithNumbers = "01 00 2001 0a 00 02 0a 08 04 10 3130550501f7 0a 07 03 13 2052551070 00"
	relCongestion  = "0c 02 00 02 83 aa"
)

// told joins all that the messages so far have said of the parties and the release.
func (n *network) told() string {
	var all []string
	for _, m := range n.all {
		if x := m.Parties; x != nil {
			all = slices.Concat(all, prefixed("from ", x.From...), prefixed("to ", x.To...), prefixed("imsi ", x.IMSI))
		}
		all = append(all, prefixed("cause ", m.Cause.Text)...)
	}
	return strings.Join(all, "; ")
}

func prefixed(prefix string, names ...string) (all []string) {
	for _, name := range slices.Compact(slices.Clone(names)) {
		if name != "" {
			all = append(all, prefix+name)
		}
	}
	return all
}

func directTransfer(hex string) string { return perPDU(0, 20, protocolIE(16, openType(unhex(hex)))) }

func sipIBody(isup string) sipMessage {
	return sipMessage{cseq: "1 INVITE", from: "a", contentType: "multipart/mixed;boundary=b",
		body: lines("--b", "Content-Type: application/ISUP;version=itu-t92+", "", unhex(isup), "--b--")}
}

func numbered(m sipMessage) string {
	return strings.NewReplacer("alice", "+12025550107", "bob", "3035550107").Replace(m.String())
}

var partyCases = []struct {
	name         string
	play         func(l sccpLink)
	want, tshark string
}{
	{"from a mobile on A", func(l sccpLink) {
		l.up(sccpRequest(1, 254, bssmap(completeLayer3)))
		l.down(sccpConfirm(1, 2, ""))
		l.down(sccpData(1, bssmap(commonID)))
		l.up(sccpData(2, dtap(setupUp)))
		l.down(sccpData(1, dtap(disconnectBusy)))
		l.up(sccpData(2, dtap(releaseNormal)))
	}, "to +13035550107; imsi 262420123456789; cause 17 User busy; cause 16 Normal call clearing", "262420123456789 13035550107 0x11 0x10"},
	{"to a mobile that is paged by its TMSI", func(l sccpLink) {
		l.down("\x09\x00\x03\x05\x07\x02\x42\xfe\x02\x42\xfe" + lv(bssmap(paging)))
		l.up(sccpRequest(1, 254, bssmap(pagingResponse)))
		l.down(sccpConfirm(1, 2, ""))
		l.down(sccpData(1, dtap(setupDown)))
		l.up(sccpData(2, bssmap("22 04 01 01")))
	}, "from 0202550107; imsi 262420123456789; cause BSSMAP 1 Radio interface failure", "262420123456789 0202550107 0x01"},
	{"a handover is no release", func(l sccpLink) {
		l.down(sccpData(1, bssmap(assignmentRequest)))
		l.down(sccpData(1, bssmap("20 04 01 0b")))
	}, "", "0x0b"},
	{"from a mobile on Iu", func(l sccpLink) {
		l.up(sccpRequest(1, 142, perPDU(0, 19, protocolIE(16, openType(unhex(serviceRequest))))))
		l.down(sccpConfirm(1, 2, ""))
		l.up(sccpData(2, directTransfer(setupUp)))
		l.up(sccpData(2, perPDU(0, 11, protocolIE(4, aligned("0 000 101101")))))
	}, "to +13035550107; imsi 262420123456789; cause RANAP 46 Radio connection with UE lost", "262420123456789 13035550107 46"},
	{"Common ID on Iu", func(l sccpLink) {
		l.up(sccpRequest(1, 142, initialUE))
		l.down(sccpConfirm(1, 2, ""))
		l.down(sccpData(1, perPDU(0, 15, protocolIE(23, unhex("50 62420221436587f9")))))
		l.down(sccpData(1, amrRABRequest))
		l.down(sccpData(1, iuRelease))
	}, "imsi 262420123456789; cause RANAP 83 Normal release", "262420123456789 83"},
	{"ISUP in SIP", func(l sccpLink) {
		l.udp("1:5060", "2:5060", sipIBody(iamWithNumbers).String())
		refusal := sipIBody(relCongestion)
		refusal.status, refusal.to = "503 Service Unavailable", "b"
		l.udp("2:5060", "1:5060", refusal.String())
	}, "from alice; from 0225550107; to bob; to +13035550107; cause 42 Switching equipment congestion", "13035550107F 0225550107 42"},
	{"a number that a proxy asserts", func(l sccpLink) {
		l.udp("1:5060", "2:5060", sipMessage{cseq: "1 INVITE", from: "a"}.String())
		l.udp("2:5060", "3:5060", strings.Replace(sipMessage{cseq: "1 INVITE", from: "a", hop: 1}.String(), "To:", "P-Asserted-Identity: <tel:+1202>\r\nTo:", 1))
		l.udp("1:5060", "2:5060", sipMessage{cseq: "1 CANCEL", from: "a"}.String())
	}, "from alice; to bob; from alice; from +1202; to bob; cause CANCEL", ""},
	{"ISUP beside SIP", func(l sccpLink) {
		l.association("7:2905", "8:2905", 3, m3uaData(7, 8, 5, unhex("0900"+iamWithNumbers)))
		l.udp("1:5060", "2:5060", numbered(sipMessage{cseq: "1 INVITE", from: "a"}))
		l.association("8:2905", "7:2905", 3, m3uaData(8, 7, 5, unhex("0a00 0c 02 00 02 83 90")))
		l.association("8:2905", "7:2905", 3, m3uaData(8, 7, 5, unhex("0900"+relCongestion)))
	}, "from +12025550107; to 3035550107; cause 42 Switching equipment congestion", "13035550107F 0225550107 16 42"},
	{"ISUP of an earlier call", func(l sccpLink) {
		l.association("7:2905", "8:2905", 3, m3uaData(7, 8, 5, unhex("0900"+iamWithNumbers)))
		l.wait(sameAttemptWithin + time.Second)
		l.udp("1:5060", "2:5060", numbered(sipMessage{cseq: "1 INVITE", from: "a"}))
		l.association("8:2905", "7:2905", 3, m3uaData(8, 7, 5, unhex("0900"+relCongestion)))
		l.udp("2:5060", "1:5060", numbered(sipMessage{status: "486 Busy Here", cseq: "1 INVITE", from: "a", to: "b"}))
	}, "from +12025550107; to 3035550107; cause SIP 486 Busy Here", "13035550107F 0225550107 42"},
}

func TestParties(t *testing.T) {
	for _, c := range partyCases {
		l := sccpLink{newNetwork(t), false}
		c.play(l)
		if got := l.told(); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// TestPartiesAgainstTshark shows that a second decoder reads the same values from those messages.
func TestPartiesAgainstTshark(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	const fields = "e212.imsi gsm_a.dtap.cld_party_bcd_num gsm_a.dtap.clg_party_bcd_num gsm_a.dtap.cause gsm_a.bssmap.cause " +
		"ranap.radioNetwork ranap.nAS isup.called isup.calling isup.cause_indicator"
	l := sccpLink{newNetwork(t), false}
	var want []string
	for _, c := range partyCases {
		c.play(l)
		want = append(want, strings.Fields(c.tshark)...)
	}
	args := strings.Fields("-n -r - -T fields -e _ws.malformed -e " + strings.ReplaceAll(fields, " ", " -e "))
	tshark := exec.CommandContext(t.Context(), "tshark", args...)
	tshark.Stdin = pcapng(t, l.packets)
	out, err := tshark.Output()
	if got, want := strings.Join(strings.Fields(string(out)), " "), strings.Join(want, " "); err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestSideOfAMobile(t *testing.T) {
	for answer, want := range map[string]Side{"83 02": SideCalling, "83 08": SideCalled, "83 01": SideUnknown} {
		l := connectedBSS(t, false)
		l.down(sccpData(1, dtap(answer)))
		l.down(sccpData(1, bssmap(assignmentRequest)))
		l.up(sccpData(2, bssmap(assignmentComplete)))
		if radio, core := l.media[at("1:4000")].Side, l.media[at("9:7000")].Side; radio != want || core != want.other() {
			t.Errorf("after %s the BSS is on side %d and the core on %d; want the BSS on %d", answer, radio, core, want)
		}
	}
}

func TestPartiesInBICC(t *testing.T) {
	n := newNetwork(t)
	for _, message := range []string{unhex("07000000" + iamWithNumbers), biccAPM(7, bctp("Request", "1:4000")), unhex("07000000" + relCongestion)} {
		n.association("8:2905", "9:2905", 3, m3uaData(1, 2, 13, message))
	}
	if got, want := n.told(), "from 0225550107; to +13035550107; cause 42 Switching equipment congestion"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSideAfterAnEarlyAssignment(t *testing.T) {
	l := assignedBSS(t, false)
	l.down(sccpData(1, dtap("83 02")))
	if radio, core := l.media[at("1:4000")].Side, l.media[at("9:7000")].Side; radio != SideCalling || core != SideCalled {
		t.Errorf("got %v and %v", radio, core)
	}
}
