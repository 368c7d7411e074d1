package rules_test

import (
	"fmt"
	"math/rand/v2"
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

var osmuxSenders = []synth.Osmux{{}, {SharedCount: true}}

func steadyCalls(n int) []synth.Leg {
	return slices.Repeat([]synth.Leg{{Script: strings.Repeat("7", 400)}}, n)
}

func circuits(r checktest.Result) []*report.Stream {
	return slices.DeleteFunc(slices.Clone(r.Streams), func(s *report.Stream) bool { return s.Format != dissect.OsmuxAMR })
}

func TestEachCircuitIsAStreamOnItsPath(t *testing.T) {
	for _, o := range osmuxSenders {
		r := checktest.Run(t, o.Carry(steadyCalls(3)...), "")
		r.Want()
		if len(r.Streams) != 9 || len(circuits(r)) != 3 || len(r.Gateways) != 6 {
			t.Fatalf("%+v: %d streams, %d circuits, %d gateways", o, len(r.Streams), len(circuits(r)), len(r.Gateways))
		}
		for i, s := range circuits(r) {
			if int(*s.Circuit) != i || s.Frames.Speech != 400 || s.Lost != 0 || s.SSRC != nil {
				t.Errorf("%+v: %+v", o, s)
			}
		}
	}
}

func TestRandomUDPIsNoOsmux(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	flow, c := synth.Osmux{}.Carry(steadyCalls(1)...).BC[0].Flow, new(synth.Capture)
	for i := range 20000 {
		p := &synth.Packet{Time: time.Duration(i) * time.Millisecond, Flow: flow, Data: make([]byte, []int{4, 35, 128}[i%3])}
		_, _ = random.Read(p.Data) // it never fails
		c.Packets = append(c.Packets, p)
	}
	if r := checktest.Run(t, c, ""); len(r.Streams) != 0 {
		t.Errorf("%+v", r.Streams[0])
	}
}

func TestCircuitsKeepTheirPathsApart(t *testing.T) {
	r := checktest.Run(t, synth.Osmux{}.Carry(steadyCalls(3)...), "")
	if len(r.Paths) != 3 {
		t.Fatalf("%d paths", len(r.Paths))
	}
	for _, p := range r.Paths {
		if len(p.Hops) != 3 || p.Hops[0].Src.Port()-10000 != p.Hops[2].Dst.Port()-40000 {
			t.Errorf("%+v", p.Hops)
		}
	}
}

// osmuxLeg builds a link on which AB has the circuit 0, and BA the circuit 9.
func osmuxLeg() *capture {
	forth, back := synth.Osmux{}.Carry(steadyCalls(1)...).BC, synth.Osmux{}.Carry(synth.Leg{Script: strings.Repeat("7", 400), Seed: 1}).BC
	for _, p := range back {
		p.Src, p.Dst, p.Data[2] = p.Dst, p.Src, 9
	}
	return &capture{Packets: slices.Concat(forth, back), AB: forth, BA: back}
}

// overMGCP has the gateway at a node carry out a command. The circuits are those on which it sends and receives.
func overMGCP(c *capture, at time.Duration, node int, verb string, sends, receives int) {
	own, far, id := synth.Node(node), synth.Node(3-node), len(c.Packets)
	command := &packet{Time: at, Message: &synth.Message{Head: fmt.Sprintf("%s %d rtpbridge/1@mgw MGCP 1.0\r\nC: 1\r\n", verb, id)}}
	answer := &packet{Time: at, Message: &synth.Message{Head: fmt.Sprintf("200 %d OK\r\n", id)}}
	if verb == "CRCX" {
		const sdp = "v=0\r\nc=IN IP4 %v\r\nm=audio 1984 RTP/AVP 112\r\na=rtpmap:112 AMR/8000\r\n"
		command.Message.Head += fmt.Sprintf("M: sendrecv\r\nX-Osmux: %d\r\n", sends)
		answer.Message.Head += fmt.Sprintf("I: A\r\nX-Osmux: %d\r\n", receives)
		command.Message.Body, answer.Message.Body = fmt.Sprintf(sdp, far), fmt.Sprintf(sdp, own)
	}
	command.Src, command.Dst = netip.AddrPortFrom(synth.Node(7), 2727), netip.AddrPortFrom(own, 2427)
	answer.Src, answer.Dst = command.Dst, command.Src
	c.Packets = append(c.Packets, command, answer)
}

// assignOsmux has BSSMAP name the circuits on which the core and the BSS receive.
func assignOsmux(c *capture, core, bss int) {
	sendBSSMAP(c, true, "01", fmt.Sprintf("f1%02x", core))
	sendBSSMAP(c, false, "02", fmt.Sprintf("f1%02x", bss))
}

func TestSignallingJoinsTwoCircuitsIntoALeg(t *testing.T) {
	if r := checktest.Run(t, osmuxLeg(), ""); len(r.Streams) != 2 || r.Streams[0].Reverse != 0 {
		t.Fatalf("without signalling: %+v", r.Streams)
	}
	for _, has := range []struct{ mgcp, bssmap bool }{{true, false}, {false, true}, {true, true}} {
		c := osmuxLeg()
		if has.mgcp {
			overMGCP(c, 0, 1, "CRCX", 0, 9)
			overMGCP(c, 5*ms, 2, "CRCX", 9, 0)
		}
		if has.bssmap {
			assignOsmux(c, 0, 9)
		}
		r := checktest.Run(t, c, "")
		if r.Want(); len(r.Streams) != 2 || r.Streams[0].Reverse != 2 || len(r.Calls) != 1 || len(r.Calls[0].Streams) != 2 {
			t.Errorf("%+v: %d calls, and the streams %+v", has, len(r.Calls), r.Streams)
		}
	}
}
