package signal

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
)

const (
	offered = "116 107 118 96 8 111|a=rtpmap:116 AMR-WB/16000/1|a=fmtp:116 mode-change-capability=2;max-red=0|" +
		"a=rtpmap:107 AMR-WB/16000/1|a=fmtp:107 octet-align=1;max-red=0|a=rtpmap:118 AMR/8000/1|a=fmtp:118 mode-set=0,2,4,7|" +
		"a=rtpmap:96 AMR/8000/1|a=fmtp:96 octet-align=1|a=rtpmap:111 telephone-event/8000|a=fmtp:111 0-15|a=ptime:20|a=sendrecv"
	chosen = "118 111|a=rtpmap:118 AMR/8000/1|a=fmtp:118 mode-set=0,2,4,7|a=rtpmap:111 telephone-event/8000|a=ptime:20"
)

func sipCalls(count int) (packets []unwrap.Datagram) {
	for i := range count {
		for _, m := range []sipMessage{
			{cseq: "1 INVITE", body: audio("1:4000", offered)}, {status: "100 Trying", cseq: "1 INVITE"},
			{status: "180 Ringing", cseq: "1 INVITE", to: "b"}, {status: "200 OK", cseq: "1 INVITE", to: "b", body: audio("2:5000", chosen)},
			{cseq: "1 ACK", to: "b"}, {cseq: "2 BYE", to: "b"}, {status: "200 OK", cseq: "2 BYE", to: "b"},
		} {
			m.from, m.call = "a", fmt.Sprint(i)
			d := datagram(unwrap.UDP, alice, bob, m.String())
			if m.status != "" {
				d.Src, d.Dst = d.Dst, d.Src
			}
			packets = append(packets, d)
		}
	}
	return packets
}

func mgcpCalls(count int) (packets []unwrap.Datagram) {
	for i := range count {
		for j, x := range [][4]string{
			{"CRCX %d rtpbridge/*@mgw MGCP 1.0|C: 2a|M: sendrecv", audio("1:4000", iuUP), "200 %d OK|Z: rtpbridge/1@mgw|I: A1", audio("9:7000", iuUP)},
			{"CRCX %d rtpbridge/1@mgw MGCP 1.0|C: 2a|M: sendrecv", audio("2:5000", chosen), "200 %d OK|I: B2", audio("9:7002", chosen)},
			{"DLCX %d rtpbridge/1@mgw MGCP 1.0|C: 2a", "", "250 %d OK", ""},
		} {
			packets = append(packets,
				datagram(unwrap.UDP, agent, gateway, lines(fmt.Sprintf(x[0], 3*i+j), "")+x[1]),
				datagram(unwrap.UDP, gateway, agent, lines(fmt.Sprintf(x[2], 3*i+j), "")+x[3]))
		}
	}
	return packets
}

func otherTraffic() map[string]unwrap.Datagram {
	filler := strings.Repeat("x", 1200)
	return map[string]unwrap.Datagram{
		"RTP":      datagram(unwrap.UDP, "1:4000", "2:5000", "\x80\x61"+filler[:42]),
		"mux":      datagram(unwrap.UDP, "1:4000", "2:5000", "\x07\xd1\x2c\x07\xd0\x80"+filler),
		"DNS":      datagram(unwrap.UDP, "1:4000", "2:53", "AB\x01\x00\x00\x01"+filler[:30]),
		"TLS":      datagram(unwrap.TCP, "1:4000", "2:443", "\x17\x03\x03\x04\xb0"+filler),
		"HTTP":     datagram(unwrap.TCP, "1:4000", "2:80", lines("OPTIONS / HTTP/1.1")+filler),
		"Diameter": datagram(unwrap.SCTP, "1:3868", "2:3868", dataChunk(3, 1, 46, "\x01\x00\x04\xb4"+filler)),
	}
}

func TestOtherTrafficIsLeftAlone(t *testing.T) {
	tracker := NewTracker()
	for name, d := range otherTraffic() {
		allocations := testing.AllocsPerRun(10, func() {
			messages, signalling := tracker.Feed(1, 0, &d)
			if _, described := Describe(&d); signalling || described || len(messages) > 0 {
				t.Errorf("%s was taken for signalling", name)
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func BenchmarkOtherTraffic(b *testing.B) {
	for name, d := range otherTraffic() {
		b.Run(name, func(b *testing.B) {
			tracker := NewTracker()
			b.ReportAllocs()
			for b.Loop() {
				tracker.Feed(1, 0, &d)
			}
		})
	}
}

// BenchmarkCalls gives the cost of a message, among short calls at 500 messages a second.
func BenchmarkCalls(b *testing.B) {
	for name, packets := range map[string][]unwrap.Datagram{"SIP": sipCalls(10_000), "MGCP": mgcpCalls(10_000)} {
		b.Run(name, func(b *testing.B) {
			tracker, i := NewTracker(), 0
			b.ReportAllocs()
			for ; b.Loop(); i++ {
				now := capture.Time(time.Duration(i) * 2 * time.Millisecond)
				if messages, _ := tracker.Feed(uint64(i), now, &packets[i%len(packets)]); len(messages) != 1 {
					b.Fatalf("packet %d gave %d messages", i, len(messages))
				}
				if i%500 == 0 {
					tracker.Expire(now)
				}
			}
		})
	}
}

// BenchmarkLiveCalls gives the memory that an answered SIP call holds.
func BenchmarkLiveCalls(b *testing.B) {
	const calls = 10_000
	packets := slices.DeleteFunc(sipCalls(calls), func(d unwrap.Datagram) bool { return bytes.Contains(d.Payload, []byte("BYE")) })
	for b.Loop() {
		tracker := NewTracker()
		grown := heapGrowth(func() {
			for i := range packets {
				tracker.Feed(uint64(i), 0, &packets[i])
			}
		})
		b.ReportMetric(float64(grown)/calls, "B/call")
		runtime.KeepAlive(tracker)
	}
}
