package signal

import (
	"fmt"
	"testing"
)

// The messages of TS 48.008 §3.2.1. The gateway is 10.0.0.9 and the BSS 10.0.0.1.
const (
	completeLayer3     = "57 05 03 020001 17 0d 05 24 11 03 575886 05 f4 00000001"
	assignmentRequest  = "01 0b 03 010821 7c 06 0a000009 1b58 7d 06 830200 8901 80 7f 01000000"
	assignmentComplete = "02 15 00 21 98 2c 01 40 21 7c 06 0a000001 0fa0 7e 03 830200 7d 01 80"
	handoverRequest    = "10 0b 03 010821 0a 01 01 12 03 575886 05 03 020001 05 03 020002 04 01 0c 31 18 40 21" +
		"7c 12 20010db8000000000000000000000009 1b5a 7d 03 840200 7f 02000000"
	handoverAcknowledge = "12 17 02 062b 21 99 2c 01 40 25 7c 12 20010db8000000000000000000000002 1388 7e 03 840200"
)

var aoipBothWays = []string{"1:4000<9:7000 112=amr-be[0,2,4,7] aoip radio", "9:7000<1:4000 112=amr-be[0,2,4,7] aoip core"}

// sccpLink carries SCCP up to the core and down to the radio network, over IPA or M3UA.
type sccpLink struct {
	*network
	overIPA bool
}

func (l sccpLink) up(sccp string) {
	l.Helper()
	if l.overIPA {
		l.stream("7:40000", "8:5000", ipa(0xfe, "\x00")+ipa(0xfd, sccp))
	} else {
		l.association("7:2905", "8:2905", 3, m3uaData(7, 8, 3, sccp))
	}
}

func (l sccpLink) down(sccp string) {
	l.Helper()
	if l.overIPA {
		l.stream("8:5000", "7:40000", ipa(0xfd, sccp))
	} else {
		l.association("8:2905", "7:2905", 3, m3uaData(8, 7, 3, sccp))
	}
}

// connectedBSS has the reference 1 at the BSS and 2 at the MSC.
func connectedBSS(t testing.TB, overIPA bool) sccpLink {
	t.Helper()
	l := sccpLink{newNetwork(t), overIPA}
	l.up(sccpRequest(1, 254, bssmap(completeLayer3)))
	l.down(sccpConfirm(1, 2, ""))
	l.wantRungs("")
	return l
}

func assignedBSS(t testing.TB, overIPA bool) sccpLink {
	t.Helper()
	l := connectedBSS(t, overIPA)
	l.down(sccpData(1, bssmap(assignmentRequest)))
	l.up(sccpData(2, bssmap(assignmentComplete)))
	l.wantRungs("Assignment Request; Assignment Complete +answered")
	return l
}

func TestAssignment(t *testing.T) {
	for _, overIPA := range []bool{false, true} {
		l := connectedBSS(t, overIPA)
		l.up(sccpData(2, dtap("03 45 04 01 a0")))
		l.down(sccpData(1, bssmap(assignmentRequest)))
		l.wantMedia("9:7000<? 112=amr-be[0,2,4,7] 113=amrwb-be[0,1,2] 3=gsm-fr aoip core")
		l.up(sccpData(2, bssmap(assignmentComplete)))
		l.down(sccpData(1, dtap("83 07")))
		l.wantMedia(aoipBothWays...)
		l.down(sccpData(1, dtap("83 19")))
		l.wantMedia(aoipBothWays[0]+" silent deaf", aoipBothWays[1]+" silent deaf")
		l.down(sccpData(1, dtap("83 1d")))
		l.wantMedia(aoipBothWays...)
		l.down(sccpData(1, bssmap("20 04 01 09")))
		l.down(sccpReleased(1, 2))
		l.wantRungs("Setup; Assignment Request; Assignment Complete; Connect +answered; Hold Acknowledge; Retrieve Acknowledge; Clear Command +released")
		l.wantCounters(Counters{})
	}
}

func TestChosenCodec(t *testing.T) {
	for element, want := range map[string]string{
		"80": "3=gsm-fr aoip core", "81": "111=gsm-hr aoip core", "82": "110=gsm-efr aoip core", "40": "8=pcma 0=pcmu aoip core",
		"838000": "112=amr-be[7] aoip core", "830140": "112=amr-be[0,2,5,7] aoip core", "840200": "112=amr-be[0,2,4] aoip core",
		"8b0010": "112=amr-be[0,2,3,6] aoip core", "8c10": "113=amrwb-be[0,1,2,8] aoip core",
		"4ffd00": "120=csdata aoip core redundancy=1", "4ffd80": "121=red/csdata 120=csdata aoip core redundancy=2",
	} {
		l := connectedBSS(t, false)
		l.down(sccpData(1, bssmap(assignmentRequest)))
		l.up(sccpData(2, bssmap(fmt.Sprintf("02 7e %02x %s", len(element)/2, element))))
		l.wantMedia("9:7000<? " + want)
	}
}

func handedOver(t testing.TB) sccpLink {
	t.Helper()
	l := sccpLink{newNetwork(t), true}
	l.down(sccpRequest(2, 254, bssmap(handoverRequest)))
	l.up(sccpConfirm(2, 1, bssmap(handoverAcknowledge)))
	l.up(sccpData(2, bssmap("14 15 00")))
	return l
}

func TestHandover(t *testing.T) {
	l := handedOver(t)
	l.wantRungs("Handover Request; Handover Request Acknowledge +answered; Handover Complete")
	l.wantMedia("[2001:db8::2]:5000<[2001:db8::9]:7002 112=amr-be[0,2,4] aoip radio", "[2001:db8::9]:7002<[2001:db8::2]:5000 112=amr-be[0,2,4] aoip core")
}

func TestInternalHandover(t *testing.T) {
	l := assignedBSS(t, false)
	l.up(sccpData(2, bssmap("70 04 01 0c 05 03 020002 7c 06 0a000002 1388 7d 01 82")))
	l.down(sccpData(1, bssmap("72 7e 01 82 7c 06 0a000009 1b5a")))
	const both = " 112=amr-be[0,2,4,7] 110=gsm-efr aoip "
	l.wantMedia("1:4000<9:7000"+both+"radio", "2:5000<9:7002"+both+"radio", "9:7000<1:4000"+both+"core", "9:7002<2:5000"+both+"core")
	l.up(sccpData(2, bssmap("14")))
	l.wantMedia("2:5000<9:7002 110=gsm-efr aoip radio", "9:7002<2:5000 110=gsm-efr aoip core")
}

func TestAssignmentFailureKeepsTheOldBearer(t *testing.T) {
	l := assignedBSS(t, false)
	l.down(sccpData(1, bssmap("01 0b 03 010801 7c 06 0a000009 1b5a 7d 01 80")))
	l.up(sccpData(2, bssmap("03 04 01 21")))
	l.wantMedia(aoipBothWays...)
	l.up(sccpReleased(2, 1))
	l.wantRungs("Assignment Request; Assignment Failure; Released +released")
}

func TestConnectionSetUpNotCaptured(t *testing.T) {
	l := sccpLink{newNetwork(t), true}
	l.down(sccpData(1, bssmap(assignmentRequest)))
	l.up(sccpData(2, bssmap(assignmentComplete)))
	l.wantMedia(aoipBothWays...)
}

func TestSegmentedSCCP(t *testing.T) {
	l := connectedBSS(t, false)
	message := bssmap(assignmentRequest)
	l.down("\x06" + ref(1) + "\x01\x01" + lv(message[:9]))
	l.down(sccpData(1, message[9:]))
	l.up(sccpData(2, bssmap(assignmentComplete)))
	l.wantMedia(aoipBothWays...)
}

func TestTransferPointRepeatsNothing(t *testing.T) {
	l := connectedBSS(t, false)
	message := m3uaData(8, 7, 3, sccpData(1, bssmap(assignmentRequest)))
	l.association("8:2905", "6:2905", 3, message)
	l.association("6:2906", "7:2905", 3, message)
	l.wantRungs("Assignment Request")
}

func TestDamagedBSSMAPKeepsWhatWasReadable(t *testing.T) {
	l := connectedBSS(t, false)
	l.down(sccpData(1, bssmap("01 7c 06 0a000009 1b58 7d 09 830200")))
	l.wantMedia("9:7000<? aoip core")
	l.wantCounters(Counters{Damaged: 1})
}
