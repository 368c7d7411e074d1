package rules_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

const offeredSet = "mode-set=0,1,2;"

func lowModeCall(leg synth.Leg) *capture {
	leg.Modes, leg.Script, leg.Back = layers.Modes(0, 1, 2), talk(60), talk(60)
	return sipCall(leg)
}

// rewrite replaces text in the SDP of a message, by pairs of old and new.
func rewrite(p *packet, pairs ...string) {
	p.Message.Body = strings.NewReplacer(pairs...).Replace(p.Message.Body)
}

func blamed(r checktest.Result, rule report.RuleID) (senders []netip.AddrPort) {
	for _, f := range r.Findings {
		if f.Rule == rule && f.Severity > report.Info {
			senders = append(senders, f.Sender)
		}
	}
	return senders
}

func TestTheDirectionOfAnAnswer(t *testing.T) {
	allowed := map[string]string{"sendrecv": "sendrecv sendonly recvonly inactive", "sendonly": "recvonly inactive", "recvonly": "sendonly inactive", "inactive": "inactive"}
	for offer, answers := range allowed {
		for answer := range allowed {
			c := lowModeCall(synth.Leg{})
			c.Packets = c.Signalling
			c.Signalling[0].Message.Body += "a=" + offer + "\r\n"
			c.Signalling[2].Message.Body += "a=" + answer + "\r\n"
			if r := checktest.Run(t, c, ""); strings.Contains(answers, answer) {
				r.Want()
			} else {
				r.Want(checktest.Error("sdp.answer", c.Signalling[2]))
			}
		}
	}
}

func TestTheAMRParametersOfAnAnswer(t *testing.T) {
	type edit struct{ old, offer, answer string }
	const second = "a=rtpmap:120 AMR/8000\r\na=fmtp:120 octet-align=1\r\n"
	sides[edit]{
		{offeredSet, offeredSet, ""}:                                       report.Error,
		{offeredSet, offeredSet, "mode-set=0,1;"}:                          report.Error,
		{offeredSet, offeredSet, "mode-set=2,1,0;"}:                        none,
		{offeredSet, "", offeredSet}:                                       none,
		{offeredSet, "mode-set=0,1,2,3,4,5,6,7;", ""}:                      none,
		{"octet-align=0", "octet-align=0", "octet-align=1"}:                report.Error,
		{"octet-align=0", "octet-align=1", "crc=1"}:                        report.Error,
		{"octet-align=0;", "octet-align=0;", ""}:                           none,
		{"\r\na=rtpmap", "\r\na=rtpmap", " 120\r\n" + second + "a=rtpmap"}: none, // a format that the answer adds
	}.try(t, "sdp.answer", "", func(e edit) *capture {
		c := lowModeCall(synth.Leg{})
		rewrite(c.Signalling[0], e.old, e.offer)
		rewrite(c.Signalling[2], e.old, e.answer)
		return c
	})
}

func TestAnAnswerThatIsNotJudged(t *testing.T) {
	rejected, unasked := lowModeCall(synth.Leg{}), lowModeCall(synth.Leg{})
	rewrite(rejected.Signalling[2], offeredSet, "", "audio 20000", "audio 0")
	rejected.Packets = rejected.Signalling
	checktest.Run(t, rejected, "").Want()

	// The SDP of the 200 is an offer only if the INVITE had none.
	invite, ack := unasked.Signalling[0], unasked.Signalling[3]
	ack.Message.Head, ack.Message.Body, invite.Message.Body = ack.Message.Head+"Content-Type: application/sdp\r\n", invite.Message.Body, ""
	rewrite(ack, offeredSet, "")
	checktest.Run(t, unasked, "").Want(checktest.Error("sdp.answer", ack))
	lose(invite)
	checktest.Run(t, unasked, "").Want()
}

func TestEachCallAndSenderHasItsFinding(t *testing.T) {
	first, second := lowModeCall(synth.Leg{}), lowModeCall(synth.Leg{Index: 1, Start: 100 * ms})
	rewrite(first.Signalling[2], offeredSet, "")
	rewrite(second.Signalling[2], offeredSet, "")
	r := checktest.Run(t, synth.Join(first, second), "")
	if got := blamed(r, "sdp.answer"); !slices.Equal(got, []netip.AddrPort{first.BA[0].Src, second.BA[0].Src}) {
		t.Fatalf("blamed: %v", got)
	}
	if err := r.Narrow(nil, []report.CallID{2}); err != nil || r.CallsOf(r.Findings)[r.Finding("sdp.answer")].ID != 2 {
		t.Errorf("call 2 has:%v, %v", r, err)
	}
}

// throughAgent is a call whose relay has a Call-ID on each side. It returns the answers that enter and leave the relay.
func throughAgent(slots int) (c *capture, in, out *packet) {
	leg := synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIP, Modes: layers.Modes(0, 1, 2), Script: talk(slots), Back: talk(slots)}
	c = synth.Gateway(leg, synth.Leg{Format: dissect.AMRBE, Signalling: synth.SIP, Modes: leg.Modes})
	out, in = c.Signalling[2], c.Signalling[8]
	delay(c.Signalling[2:4], in.Time+time.Millisecond-out.Time)
	return c, in, out
}

func TestAnAnswerIsHeldAgainstTheFirstNodeThatWroteIt(t *testing.T) {
	c, in, out := throughAgent(60)
	rewrite(out, offeredSet, "")
	checktest.Run(t, c, "").Want(checktest.Error("sdp.answer", out))
	rewrite(in, offeredSet, "")
	checktest.Run(t, c, "").Want(checktest.Error("sdp.answer", in))
}

func TestTheModeSetFindingNamesWhoLostTheSet(t *testing.T) {
	c := sipCall(synth.Leg{Modes: layers.Modes(0, 1, 2, 3), Script: talk(60), Back: synth.Talk(3, 60)})
	rewrite(c.Signalling[0], "0,1,2,3", "0,1,2")
	rewrite(c.Signalling[2], "mode-set=0,1,2,3;", "")
	if f := checktest.Run(t, c, "").Finding("amr.mode-set"); !strings.Contains(f.Expected, "lost at 192.0.2.2, whose SDP in frame 3") {
		t.Error(f.Expected)
	}
}
