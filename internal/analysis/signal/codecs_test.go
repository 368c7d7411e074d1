package signal

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/layers"
)

func TestSDPAsItIsWritten(t *testing.T) {
	for _, c := range []struct{ formats, want string }{
		{"0 3 8 13 18 100", "0=pcmu 3=gsm-fr 8=pcma 13=comfort-noise 18=other 100=unknown"},
		{"97|A=RTPMAP:97 amr-wb|A=FMTP:97 Octet-Align=1; Mode-Set=0,1", "97=amrwb-oa[0,1]"},
		{amr97 + `|a=fmtp:97 mode-set="0, 2,7";octet-align="1"`, "97=amr-oa[0,2,7]"},
		{amr97 + "|a=fmtp:97 mode-set=0,2, octet-align=1", "97=amr-oa[0,2]"},
		{amr97 + "|a=fmtp:97 octet-align", "97=amr-oa"},
		{amr97 + "|a=fmtp:97 octet-align=0;x-crc=1;mode-set=", "97=amr-be"},
		{amr97 + "|a=fmtp:97 crc=1", "97=amr-oa"},
		{amr97 + "|a=fmtp:97 mode-set=7|a=fmtp:97 interleaving=4", "97=amr-oa[7]"},
		{"97|a=fmtp:97 mode-set=7,8|a=rtpmap: 97  AMR/8000/1 |a=rtpmap:98 AMR-WB/16000", "97=amr-be[7]"},
		{"110 111|a=rtpmap:110 GSM-EFR/8000|a=rtpmap:111 gsm-hr-08|a=maxptime:40.0", "110=gsm-efr 111=gsm-hr 40ms"},
		{"121 120|a=rtpmap:121 red/8000|a=fmtp:121 120/120|a=rtpmap:120 CLEARMODE/8000", "121=red/csdata 120=csdata"},
		{"96 101|a=rtpmap:96 PCMA/16000|a=rtpmap:101 telephone-event/8000", "96=other 101=telephone-event"},
		{iuUP, "96=iuup-amr?"},
	} {
		n := newNetwork(t)
		n.request("1 INVITE", "", audio("1:4000", c.formats))
		n.wantMedia("1:4000<? " + c.want)
	}
}

func TestAMRParameters(t *testing.T) {
	n := newNetwork(t)
	n.request("1 INVITE", "", audio("1:4000", "97|a=rtpmap:97 amr|a=fmtp:97 mode-change-period=2;mode-change-neighbor=1;robust-sorting=1;crc=1;mode-set=2"))
	want := Payload{
		Type: 97, Encoding: "amr", ClockRate: 8000, Modes: layers.Modes(2), EvenPeriod: true, Neighbor: true,
		Params: dissect.Params{Format: dissect.AMROA, CRC: true, RobustSorting: true},
	}
	if got := n.media[at("1:4000")].Payloads[0]; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestOfferAndAnswer(t *testing.T) {
	const key = "|a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:AAAA"
	secure := strings.NewReplacer("RTP/AVP", "RTP/SAVP").Replace
	for name, c := range map[string]struct {
		offer, answer string
		want          []string
	}{
		"other numbers each way": {
			audio("1:4000", amr97), audio("2:5000", "112|a=rtpmap:112 AMR/8000|a=fmtp:112 mode-set=7"),
			[]string{"1:4000<2:5000 97=amr-be[7]", "2:5000<1:4000 112=amr-be[7]"},
		},
		"an answer without a set": {
			audio("1:4000", amr97+"|a=fmtp:97 mode-set=0,2"), audio("2:5000", amr97),
			[]string{"1:4000<2:5000 97=amr-be[0,2]", "2:5000<1:4000 97=amr-be[0,2]"},
		},
		"an answer without an rtpmap": {
			audio("1:4000", amr97+"|a=fmtp:97 octet-align=1"), audio("2:5000", "97"),
			[]string{"1:4000<2:5000 97=amr-oa", "2:5000<1:4000 97=amr-oa"},
		},
		"an answer that changes the packing": {
			audio("1:4000", amr97), audio("2:5000", amr97+"|a=fmtp:97 octet-align=1"),
			[]string{"1:4000<2:5000 97=amr-be", "2:5000<1:4000 97=amr-oa"},
		},
		"port 0": {audio("1:4000", "8"), audio("2:0", "8"), nil},
		"several lines": {
			audio("1:4000", "8|m=image 4002 udptl t38|m=video 4004 RTP/AVP 34|m=audio 4006 RTP/AVP 0|c=IN IP6 2001:DB8::1"),
			audio("2:5000", "8|m=image 5002 udptl t38|m=video 0 RTP/AVP 34|m=audio 5006/2 RTP/AVP 0"),
			[]string{pcmaBothWays[0], pcmaBothWays[1], "2:5006<[2001:db8::1]:4006 0=pcmu", "[2001:db8::1]:4006<2:5006 0=pcmu"},
		},
		"a line left out": {secure(audio("1:4002", "8")) + lines("m=audio 4000 RTP/AVP 8"), audio("2:5000", "8"), pcmaBothWays},
		"srtp": {
			secure(audio("1:4000", "8")), secure(audio("2:5000", "8")),
			[]string{pcmaBothWays[0] + " srtp", pcmaBothWays[1] + " srtp"},
		},
		"keys declined": {audio("1:4000", "8"+key), audio("2:5000", "8"), pcmaBothWays},
	} {
		t.Run(name, func(t *testing.T) { establish(t, c.offer, c.answer).wantMedia(c.want...) })
	}
}
