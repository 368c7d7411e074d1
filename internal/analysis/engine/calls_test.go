package engine_test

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
)

func sipCall(leg synth.Leg) *synth.Capture {
	leg.Format, leg.Signalling = dissect.AMRBE, synth.SIP
	return synth.New(leg)
}

func finding(t *testing.T, r checktest.Result, rule report.RuleID) *report.Finding {
	t.Helper()
	i := slices.IndexFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == rule })
	if i < 0 {
		t.Fatalf("no %s among:%s", rule, r)
	}
	return r.Findings[i]
}

func TestCallsListTheirStreamsAndMessages(t *testing.T) {
	first, second := sipCall(synth.Leg{}), sipCall(synth.Leg{Index: 1, Start: time.Second})
	r := checktest.Run(t, synth.Join(first, second), "")
	r.Want()
	if len(r.Calls) != 2 {
		t.Fatalf("%d calls", len(r.Calls))
	}
	for i, c := range []*synth.Capture{first, second} {
		call, ab, ba := r.Calls[i], r.Of(c.AB[0]), r.Of(c.BA[0])
		if !slices.Equal(call.Streams, []report.StreamID{ab.ID, ba.ID}) || *ab.Call != call.ID || ab.Reverse != ba.ID {
			t.Errorf("call %d has streams %v, want %d and %d", call.ID, call.Streams, ab.ID, ba.ID)
		}
		if !call.Answered || !call.Released || len(call.Messages) != len(c.Signalling) || !slices.Contains(ab.Outcomes.Passed, "call.one-way") {
			t.Errorf("%+v", *call)
		}
	}
}

func TestDialogsThatShareAnEndpointAreOneCall(t *testing.T) {
	sip, mgcp := sipCall(synth.Leg{}), synth.New(synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP})
	sip.Packets = append(sip.Packets, mgcp.Signalling...)
	r := checktest.Run(t, sip, "")
	if r.Want(); len(r.Calls) != 1 || len(r.Calls[0].Protocols) != 2 || len(r.Calls[0].Streams) != 2 {
		t.Errorf("%d calls, the first %+v", len(r.Calls), *r.Calls[0])
	}
}

func TestANewCallOnTheOldPorts(t *testing.T) {
	for _, pause := range []time.Duration{300 * time.Millisecond, time.Minute} {
		r := checktest.Run(t, synth.Join(sipCall(synth.Leg{}), sipCall(synth.Leg{Seed: 1, Start: 5200*time.Millisecond + pause})), "")
		if r.Want(); len(r.Calls) != 2 || len(r.Calls[0].Streams) != 2 || len(r.Calls[1].Streams) != 2 {
			t.Errorf("after %v: %d calls, the first %+v", pause, len(r.Calls), *r.Calls[0])
		}
	}
}

func TestOneWay(t *testing.T) {
	c := sipCall(synth.Leg{OneWay: true})
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("call.one-way", c.AB[0]))
	if f := finding(t, r, "call.one-way"); f.Sender != c.AB[0].Dst {
		t.Errorf("%v is blamed", f.Sender)
	}

	for _, slots := range []int{250, 1500} { // judged at the end of the call, and during it
		c = sipCall(synth.Leg{Slots: slots, NoDTX: true})
		c.BA.Omit(c.BA.From(100)...)
		r = checktest.Run(t, c, "")
		r.Want(checktest.Warning("call.one-way", c.BA.At(99)))
		if f := finding(t, r, "call.one-way"); !strings.Contains(f.Seen, "192.0.2.2:20000 fell silent at 2.1 s") {
			t.Error(f.Seen)
		}
	}
}

func TestWhatIsNotOneWay(t *testing.T) {
	announcement := sipCall(synth.Leg{OneWay: true})
	announcement.Signalling[0].Message.Body += "a=sendonly\r\n"
	announcement.Signalling[2].Message.Body += "a=recvonly\r\n"
	ringing := sipCall(synth.Leg{OneWay: true})
	ringing.Signalling[2].Message.Head = strings.Replace(ringing.Signalling[2].Message.Head, "200 OK", "183 Session Progress", 1)
	ringing.Signalling[3].Lost = true
	hangsUpFirst := sipCall(synth.Leg{NoDTX: true})
	hangsUpFirst.BA.Omit(hangsUpFirst.BA.From(200)...)
	suppressed := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP, Slots: 600, NoDTX: true, Back: strings.Repeat("s", 50) + "F"})
	suppressed.EditSDP("RTP/AVP 8", "RTP/AVP 8 13")
	for _, c := range []*synth.Capture{announcement, ringing, hangsUpFirst, suppressed, synth.New(synth.Leg{Format: dissect.AMRBE, OneWay: true})} {
		checktest.Run(t, c, "").Want()
	}
}

func TestNoMedia(t *testing.T) {
	mute := func() *synth.Capture {
		c := sipCall(synth.Leg{})
		c.Packets = c.Signalling
		return c
	}
	c := mute()
	checktest.Run(t, synth.Join(c, sipCall(synth.Leg{Index: 1, Start: time.Minute})), "").Want(checktest.Warning("call.no-media", c.Signalling[2]))
	checktest.Run(t, mute(), "").Want() // a capture of signalling alone
}

func TestMediaToTheWrongPortIsNotAlsoOneWay(t *testing.T) {
	c := sipCall(synth.Leg{NoDTX: true})
	for _, p := range c.AB {
		p.Dst = netip.AddrPortFrom(p.Dst.Addr(), 20010)
	}
	checktest.Run(t, c, "").Want(checktest.Warning("call.wrong-endpoint", c.AB...))
}

func TestSignallingShowsATranscoder(t *testing.T) {
	in := synth.Leg{Format: dissect.AMRBE, Signalling: synth.MGCP}
	c := synth.Gateway(in, in)
	pcm := synth.Gateway(synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP}, synth.Leg{Format: dissect.PCMA, Signalling: synth.MGCP})
	c.Packets = slices.Concat(c.AB, c.BA, pcm.BC, pcm.CB, c.Signalling[:4], pcm.Signalling[4:])
	r := checktest.Run(t, c, "")
	r.Want()
	if len(r.Gateways) != 2 || !r.Gateways[0].Transcodes || r.Gateways[0].In != r.Of(c.AB[0]).ID || r.Gateways[0].Out != r.Of(pcm.BC[0]).ID {
		t.Errorf("%d pairs, want the two of a transcoder", len(r.Gateways))
	}
}

func TestTwoPortsOnTheAInterface(t *testing.T) {
	for _, signalled := range []string{"", "--profile aoip"} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, NoDTX: true})
		if signalled != "" {
			c = sipCall(synth.Leg{NoDTX: true})
		}
		for _, p := range c.AB {
			p.Src = netip.AddrPortFrom(p.Src.Addr(), 10010)
		}
		checktest.Run(t, c, signalled).Want(checktest.Finding{Rule: "rtp.port", Severity: report.Error, At: c.AB[:1]})
	}
}
