package signal

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/unwrap"
)

func (t *Tracker) remembered() int {
	return len(t.sip.calls.entries) + len(t.mgcp.endpoints.entries) + len(t.mgcp.commands.entries) + len(t.h248.contexts.entries) +
		len(t.h248.terminations.entries) + len(t.h248.requests.entries) + len(t.ipbcp.bearers.entries) + len(t.ipbcp.requests.entries) +
		len(t.radio.calls.entries) + len(t.radio.assignments.entries) + len(t.radio.segments.entries) + len(t.sctp.fragments.entries) +
		len(t.tcp.flows.entries) + len(t.recent.newer) + len(t.recent.older) + t.sctp.held + t.tcp.held + t.h248.saved
}

// liveCalls has a call of each protocol that has not ended.
func liveCalls(t *testing.T) []*network {
	t.Helper()
	return []*network{pcmaCall(t), bridged(t, "8", "8"), h248Call(t), assignedBSS(t, true).network, relocated(t)}
}

func TestIdleCallsAreForgottenAfterADay(t *testing.T) {
	for i, n := range liveCalls(t) {
		if got := n.wait(23 * time.Hour); got != nil {
			t.Errorf("call %d: forgot %v early", i, got)
		}
		if got := n.wait(2 * time.Hour); !slices.Equal(got, []DialogID{1}) || n.remembered() != 0 {
			t.Errorf("call %d: forgot %v, and %d things remain", i, got, n.remembered())
		}
	}
}

func TestUnansweredInviteIsForgottenSooner(t *testing.T) {
	n := newNetwork(t)
	n.udp(alice, bob, invite(0))
	if early, late := n.wait(9*time.Minute), n.wait(2*time.Minute); early != nil || !slices.Equal(late, []DialogID{1}) {
		t.Errorf("forgot %v, then %v", early, late)
	}
}

func TestWeeksOfCallsLeaveNothingBehind(t *testing.T) {
	subtracted := h248Call(t)
	subtracted.toGateway("T=12{C=77{S=*}}")
	packets := slices.Concat(sipCalls(1), mgcpCalls(1), subtracted.packets, rabOverSUA(t).packets, rabOverRUA(t).packets, biccCall(t).packets)
	n := newNetwork(t)
	for hour := range 3 * 7 * 24 {
		for _, d := range packets {
			n.send(d)
		}
		released := strings.Count(strings.Join(n.rungs, ""), "+released")
		if forgotten := n.wait(time.Hour); released != 7 || forgotten != nil || n.remembered() != 0 {
			t.Fatalf("hour %d: %d released, forgot %v, %d things remain", hour, released, forgotten, n.remembered())
		}
		n.rungs, n.packets = nil, nil
	}
}

func TestFloodShedsUnansweredCallsFirst(t *testing.T) {
	n := pcmaCall(t)
	n.sip.calls.limit = 3
	for i := range 4 {
		n.udp(alice, bob, invite(i+1))
	}
	n.wantCounters(Counters{Shed: 2})
	if got := n.wait(0); !slices.Equal(got, []DialogID{2, 3}) {
		t.Errorf("forgot %v", got)
	}
}

func TestLimitsAreCounted(t *testing.T) {
	repeat := func(count int, step func(*network, int)) func(*network) {
		return func(n *network) {
			for i := range count {
				step(n, i)
			}
		}
	}
	var types []string
	for pt := range 128 {
		types = append(types, fmt.Sprint(pt))
	}
	for name, exceed := range map[string]func(*network){
		"m= lines": func(n *network) {
			n.request("1 INVITE", "", audio("1:4000", "8"+strings.Repeat("|m=audio 2 RTP/AVP 8", 16)))
		},
		"payload types": func(n *network) { n.request("1 INVITE", "", audio("1:4000", strings.Join(types, " "))) },
		"hops": repeat(maxHops+1, func(n *network, i int) {
			n.udp(alice, bob, sipMessage{cseq: "1 INVITE", from: "a", hop: i}.String())
		}),
		"forks": repeat(maxForks+1, func(n *network, i int) {
			n.request("1 INVITE", "", audio("1:4000", "8"))
			n.respond("183 Session Progress", "1 INVITE", fmt.Sprint(i), audio("2:5000", "8"))
		}),
		"transactions": repeat(maxSIPTransactions+1, func(n *network, i int) { n.request(fmt.Sprint(i, " INVITE"), "b", "") }),
		"connections":  repeat(maxConnections+1, func(n *network, i int) { n.command(fmt.Sprintf("CRCX %d a@b MGCP 1.0|C: 1", i), "") }),
		"calls":        repeat(maxEndpointCalls+1, func(n *network, i int) { n.command(fmt.Sprintf("CRCX 1 a@b MGCP 1.0|C: %d", i), "") }),
		"commands":     func(n *network) { n.toGateway("T=1{C=1{" + strings.Repeat("MF=a,", maxConnections+1) + "}}") },
		"wildcards": repeat(searchesPerPut+2, func(n *network, i int) {
			n.command("CRCX 1 a@b MGCP 1.0|C: 1", "")
			n.command(fmt.Sprintf("DLCX %d b/*@b MGCP 1.0", i), "")
		}),
		"RABs": repeat(maxBearers+1, func(n *network, i int) {
			sccpLink{n, true}.up(sccpData(1, perPDU(0x60, 0, rabList(52, 51, fmt.Sprintf("0 1100 %08b %s", i, radioIPv4)))))
		}),
		"SCCP segments": repeat(maxSegmented/250+1, func(n *network, _ int) {
			sccpLink{n, true}.down("\x06" + ref(1) + "\x01\x01" + lv(strings.Repeat("x", 250)))
		}),
		"SCTP fragments": repeat(maxPieces+1, func(n *network, i int) { n.send(datagram(unwrap.SCTP, alice, bob, dataChunk(0, uint32(i), 3, "x"))) }),
		"TCP gaps":       repeat(maxPieces+2, func(n *network, i int) { n.tcpAt(alice, bob, uint32(1000*i), invite(0)[:len(invite(0))-min(i, 1)]) }),
	} {
		n := newNetwork(t)
		if exceed(n); n.Counters().Shed == 0 {
			t.Errorf("%s: %+v", name, n.Counters())
		}
	}
}

func TestOversizedMessageIsSkipped(t *testing.T) {
	n := newNetwork(t)
	n.stream(alice, bob, invite(0))
	huge := sipMessage{cseq: "1 INVITE", from: "a", body: strings.Repeat("a=x\r\n", maxMessage/2)}.String()
	for segment := range slices.Chunk([]byte(huge+invite(1)), 1400) {
		if n.stream(alice, bob, string(segment)); n.tcp.held > 4096 {
			t.Fatalf("%d octets held", n.tcp.held)
		}
	}
	n.wantRungs("INVITE; #2 INVITE")
	n.wantCounters(Counters{Shed: 1})
}

func TestFalseLengthCostsOneMessage(t *testing.T) {
	for _, length := range []string{"4000000000", "900000000", "-1", "x"} {
		n := newNetwork(t)
		n.stream(alice, bob, invite(0))
		n.stream(alice, bob, strings.Replace(sipMessage{cseq: "1 OPTIONS"}.String(), "Length: 0", "Length: "+length, 1))
		n.stream(alice, bob, invite(1))
		if n.wantRungs("INVITE; #2 INVITE"); n.Counters() == (Counters{}) {
			t.Errorf("%s was not counted", length)
		}
	}
}

// heapGrowth returns how much more is in use after a step.
func heapGrowth(step func()) int64 {
	inUse := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc)
	}
	before := inUse()
	step()
	return inUse() - before
}

func TestH248KeepsLittleForUndoing(t *testing.T) {
	n, streams := newNetwork(t), ""
	for i := range maxConnections {
		streams += fmt.Sprintf("ST=%d{O{MO=SR}},", i)
	}
	n.toGateway("T=1{C=1{A=a{M{" + streams + "}}}}")
	action := "C=1{" + strings.Repeat("MF=a,", maxConnections) + "},"
	grown := heapGrowth(func() {
		for i := range 2 {
			n.toGateway(fmt.Sprintf("T=%d{%s}", 2+i, strings.Repeat(action, 40)))
		}
	})
	if grown > 128<<20 || n.Counters().Shed == 0 {
		t.Errorf("two packets hold %d MiB, with %+v", grown>>20, n.Counters())
	}
	n.rungs = nil
	n.toGateway("T=4{C=1{S=a}}")
	n.wantRungs("Subtract +released")
}

func TestCauseDoesNotHoldItsMessage(t *testing.T) {
	const calls, padding = 100, 50_000
	tracker := NewTracker()
	var causes []Cause
	grown := heapGrowth(func() {
		for i := range calls {
			bye := sipMessage{cseq: "2 BYE", from: "a", to: "b", call: fmt.Sprint(i), contentType: "text/plain", body: strings.Repeat("x", padding)}
			for _, message := range []string{invite(i), bye.String()} {
				d := datagram(unwrap.UDP, alice, bob, message)
				messages, _ := tracker.Feed(1, 0, &d)
				causes = append(causes, messages[0].Cause)
			}
		}
	})
	if last := causes[len(causes)-1]; last.Text != "BYE" || grown > calls*padding/4 {
		t.Errorf("%+v; %d octets a call", last, grown/calls)
	}
}
