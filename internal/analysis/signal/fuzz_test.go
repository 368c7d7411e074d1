package signal

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

// The input of FuzzTracker is packets, each after a separator and three octets: its transport
// and direction, and its TCP sequence number.
const separator = "\xa5\x5a"

var fuzzTransports = []unwrap.Transport{unwrap.UDP, unwrap.TCP, unwrap.SCTP}

func fuzzInput(packets []unwrap.Datagram) (s string) {
	for _, d := range packets {
		kind := 2 * slices.Index(fuzzTransports, d.Transport)
		if d.Src != packets[0].Src {
			kind++
		}
		s += separator + octet(kind) + be16(int(d.TCPSeq)) + string(d.Payload)
	}
	return s
}

func fuzzSeeds(tb testing.TB) [][]unwrap.Datagram {
	split, moved := newNetwork(tb), h248Call(tb)
	split.tcpAt(alice, bob, 100, invite(0)[100:]+invite(1))
	split.tcpAt(alice, bob, 0, invite(0)[:150])
	split.send(datagram(unwrap.SCTP, alice, bob, dataChunk(1, 2, 0, invite(2)[50:])+dataChunk(2, 1, 0, invite(2)[:50])))
	moved.toGateway("T=12{C=${MV=rtp/6}} T=13{C=*{S=*}}")
	forked := pcmaCall(tb)
	forked.respond("183 Session Progress", "1 INVITE", "c", audio("3:6000", "8"))
	forked.request("2 UPDATE", "b", audio("1:4002", "0"))
	forked.respond("488 Not Acceptable Here", "2 UPDATE", "b", "")
	return [][]unwrap.Datagram{
		sipCalls(1), forked.packets, split.packets, mgcpCalls(1), moved.packets, biccCall(tb).packets, assignedBSS(tb, false).packets,
		handedOver(tb).packets, rabOverSUA(tb).packets, rabOverRUA(tb).packets, relocated(tb).packets,
	}
}

func FuzzTracker(f *testing.F) {
	for _, packets := range fuzzSeeds(f) {
		f.Add(fuzzInput(packets))
	}
	f.Fuzz(func(t *testing.T, input string) {
		var packets []unwrap.Datagram
		for p := range strings.SplitSeq(input, separator) {
			if len(p) < 3 {
				continue
			}
			d := datagram(fuzzTransports[p[0]/2%3], alice, bob, p[3:])
			if d.TCPSeq = uint32(binary.BigEndian.Uint16([]byte(p[1:3]))); p[0]%2 == 1 {
				d.Src, d.Dst = d.Dst, d.Src
			}
			packets = append(packets, d)
		}
		checkDialogs(t, packets)
	})
}

// TestAnyLossAndOrder picks the packets of sound calls at random, and damages some.
func TestAnyLossAndOrder(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, call := range fuzzSeeds(t) {
		for range 200 {
			var packets []unwrap.Datagram
			for range 3 * len(call) {
				d := call[r.IntN(len(call))]
				if d.Payload = slices.Clone(d.Payload); r.IntN(2) == 0 {
					d.Payload[r.IntN(len(d.Payload))] ^= 1 << r.IntN(3)
				}
				packets = append(packets, d)
			}
			checkDialogs(t, packets)
		}
	}
}

// checkDialogs checks what users of the messages rely on: each dialog ends exactly once, issues
// no media after that, and leaves nothing behind.
func checkDialogs(t *testing.T, packets []unwrap.Datagram) {
	tracker, ends := NewTracker(), map[DialogID]int{}
	for _, d := range packets {
		Describe(&d)
		messages, _ := tracker.Feed(1, 0, &d)
		for _, m := range messages {
			if ends[m.Dialog] > 0 && (m.Answered || len(m.Media) > 0) {
				t.Fatalf("after the end: %+v", m)
			}
			if m.Released {
				ends[m.Dialog]++
			}
		}
	}
	for _, id := range tracker.Expire(capture.Time(25 * time.Hour)) {
		ends[id]++
	}
	for id := DialogID(1); id <= tracker.lastDialog; id++ {
		if ends[id] != 1 {
			t.Fatalf("dialog %d ended %d times in %q", id, ends[id], fuzzInput(packets))
		}
	}
	if left := tracker.remembered(); left != 0 {
		t.Fatalf("%d things remain of %q", left, fuzzInput(packets))
	}
}
