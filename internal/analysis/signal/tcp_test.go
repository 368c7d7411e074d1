package signal

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/unwrap"
)

func invite(call int) string {
	return sipMessage{cseq: "1 INVITE", from: "a", call: fmt.Sprint(call), body: audio(fmt.Sprint("1:", 4000+2*call), "8")}.String()
}

// TestTCPInAnyOrder cuts a stream at random, repeats parts of it cut otherwise, and shuffles the segments.
func TestTCPInAnyOrder(t *testing.T) {
	const calls = 5
	for name, c := range map[string]struct {
		port    string
		message func(int) string
	}{
		"SIP": {"5060", func(i int) string { return invite(i) + "\r\n\r\n"[:i%2*4] }},
		"IPA": {"5000", func(i int) string {
			return ipa(0xfd, sccpData(i+1, bssmap(fmt.Sprintf("01 7c 06 0a000001 %04x 7d 01 80", 4000+2*i)))) + ipa(0xfe, "\x00")
		}},
		"TPKT": {"2944", func(i int) string {
			s := fmt.Sprintf("!/1 [10.0.0.8] T=%d{C=${A=${M{R{%s}}}}}", i, audio(fmt.Sprint("1:", 4000+2*i), "8"))
			return "\x03\x00" + be16(4+len(s)) + s
		}},
	} {
		whole := ""
		for i := range calls {
			whole += c.message(i)
		}
		for seed := range uint64(120) {
			r := rand.New(rand.NewPCG(seed, 0))
			first := len(c.message(0)) // only SIP is known by its port alone
			if name == "SIP" {
				first = 0
			}
			var cuts [][2]int
			for from, most := first, len(whole)/(1+r.IntN(20)); from < len(whole); {
				to := min(from+1+r.IntN(most), len(whole))
				if cuts = append(cuts, [2]int{from, to}); r.IntN(4) == 0 {
					cuts = append(cuts, [2]int{max(from-r.IntN(most), 0), min(to+r.IntN(most), len(whole))})
				}
				from = to
			}
			if seed%3 != 0 {
				r.Shuffle(len(cuts), func(i, j int) { cuts[i], cuts[j] = cuts[j], cuts[i] })
			}
			n, start := newNetwork(t), -uint32(r.IntN(len(whole))) // the numbers wrap
			for _, cut := range slices.Insert(cuts, 0, [2]int{0, first}) {
				n.tcpAt("1:40000", "2:"+c.port, start+uint32(cut[0]), whole[cut[0]:cut[1]])
			}
			if n.wait(time.Hour); len(n.rungs) != calls || len(n.media) != calls || n.Counters() != (Counters{}) || n.tcp.held != 0 {
				t.Fatalf("%s, seed %d: %q, %d endpoints, %+v from %v", name, seed, n.rungs, len(n.media), n.Counters(), cuts)
			}
		}
	}
}

func TestTCPOctetByOctet(t *testing.T) {
	n := newNetwork(t)
	for c := range strings.SplitSeq(invite(0)+invite(1), "") {
		n.stream("1:40000", "2:6100", c)
	}
	n.wantRungs("INVITE; #2 INVITE")
}

func TestLostSegmentCostsOneMessage(t *testing.T) {
	n := newNetwork(t)
	whole, size := invite(0)+invite(1)+invite(2), len(invite(0))
	n.tcpAt("1:40000", "2:6100", 0, whole[:size+100])
	n.tcpAt("1:40000", "2:6100", uint32(size+200), whole[size+200:])
	n.wantMedia("1:4000<? 8=pcma", "1:4004<? 8=pcma")
	n.wait(2 * time.Minute)
	n.wantCounters(Counters{Damaged: 1})
}

func TestNewConnectionOnTheSamePorts(t *testing.T) {
	n := newNetwork(t)
	n.tcpAt(alice, bob, 1000, invite(0))
	syn := datagram(unwrap.TCP, alice, bob, "")
	syn.TCPSeq, syn.TCPFlags = 1009, tcpSYN
	n.send(syn)
	n.tcpAt(alice, bob, 1010, invite(1))
	n.wantRungs("INVITE; #2 INVITE")
}

func TestSCTPFragments(t *testing.T) {
	message := m3uaData(8, 7, 3, sccpData(1, bssmap(assignmentRequest)))
	const sack = "\x03\x00\x00\x10" + "\x00\x00\x00\x01\x00\x00\xff\xff\x00\x00\x00\x00"
	pieces := []string{dataChunk(2, 1<<32-1, 3, message[:13]), dataChunk(0, 0, 3, message[13:30]), dataChunk(1, 1, 3, message[30:])}
	for _, order := range []string{"012", "021", "102", "120", "201", "210", "0 1 2", "2 0 01", "1 1 20"} {
		n := newNetwork(t)
		for packet := range strings.FieldsSeq(order) {
			chunks := sack
			for _, i := range packet {
				chunks += pieces[i-'0']
			}
			n.send(datagram(unwrap.SCTP, "8:2905", "7:2905", chunks))
		}
		if n.wantRungs("Assignment Request"); n.sctp.held != 0 {
			t.Errorf("%s: %d octets held", order, n.sctp.held)
		}
	}
}

func TestSIPOverSCTP(t *testing.T) {
	for _, order := range [][]int{{0, 1}, {1, 0}} {
		n := newNetwork(t)
		n.association(alice, bob, 0, invite(0), invite(1))
		pieces := []string{dataChunk(2, 3, 0, invite(2)[:200]), dataChunk(1, 4, 0, invite(2)[200:])}
		for _, i := range order {
			n.send(datagram(unwrap.SCTP, alice, bob, pieces[i]))
		}
		n.wantMedia("1:4000<? 8=pcma", "1:4002<? 8=pcma", "1:4004<? 8=pcma")
	}
}

func TestWayBackStartsWithOtherFrames(t *testing.T) {
	abis := newNetwork(t)
	abis.stream(bsc, bts, unhex("000800 7e700109 f412 f262"))
	abis.stream(bts, bsc, unhex("000600 08220109 0800")) // Channel Activation Acknowledge
	abis.stream(bts, bsc, unhex("000f00 7e710109 f80001 f50a000001 f30fa2"))
	abis.wantRungs("CRCX; CRCX ACK")

	a := sccpLink{newNetwork(t), true}
	a.up(sccpRequest(1, 254, bssmap(completeLayer3)))
	a.stream("8:5000", "7:40000", ipa(0xfe, "\x01")) // a pong
	a.down(sccpConfirm(1, 2, ""))

	for _, n := range []*network{abis, a.network} {
		n.wait(2 * time.Minute)
		n.wantCounters(Counters{})
	}
}
