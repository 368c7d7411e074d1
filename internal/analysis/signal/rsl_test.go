package signal

import "testing"

const bsc, bts = "7:3003", "1:50000"

func TestRSLNamesTheLeg(t *testing.T) {
	n := newNetwork(t)
	n.stream(bsc, bts, unhex("000400 08210109"+"000800 7e700109 f412 f262")) // after another message of RSL
	n.stream(bts, bsc, unhex("000f00 7e710109 f80001 f50a000001 f30fa2"))
	n.wantMedia("1:4002<? 98=amr-oa abis radio silent")
	n.stream(bsc, bts, unhex("001300 7e730109 f80001 f000000000 f10fa4 f402 f262"))
	both := []string{"1:4002<7:4004 98=amr-oa abis radio", "7:4004<1:4002 98=amr-oa abis core"}
	n.wantMedia(both...)
	n.stream(bsc, bts, unhex("000800 7e730109 f401 f261"))
	n.stream(bts, bsc, unhex("000700 7e750109 1a017f"))
	n.wantMedia(both...)
	n.stream(bts, bsc, unhex("000700 7e760109 f80001"))
	n.wantRungs("CRCX; CRCX ACK; MDCX; MDCX; MDCX NACK; DLCX Indication +released")
	n.wantCounters(Counters{})
	n.stream(bsc, bts, unhex("000600 7e700109 f00a"))
	n.wantCounters(Counters{Damaged: 1})
}

func TestRSLGrantsTheExtensionOfItsCodec(t *testing.T) {
	for elements, want := range map[string]bool{"f400 640101": true, "f403 640101": false, "f403 640102": true, "f402 640103": false} {
		n := newNetwork(t)
		n.stream(bsc, bts, unhex("000c00 7e700109 f10fa4"+elements))
		if got := n.Tracker.rsl.channels.get(channelKey{at(bts), at(bsc), 9}).issued[0].Payloads[0].Extended; got != want {
			t.Errorf("%s: %v", elements, got)
		}
	}
}

func TestRSLRefusalOfAnUnseenCommand(t *testing.T) {
	n := newNetwork(t)
	n.stream(bsc, bts, unhex("000800 7e700109 f412 f262"))
	n.stream(bts, bsc, unhex("000f00 7e710109 f80001 f50a000001 f30fa2"))
	n.stream(bts, bsc, unhex("000700 7e750109 1a017f"))
	n.wantMedia("1:4002<? 98=amr-oa abis radio silent")
}
