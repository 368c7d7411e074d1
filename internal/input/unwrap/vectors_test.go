package unwrap

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"uplens/internal/input/capture"
)

// Pieces of packets, written out from the RFCs. All checksums are left unfilled.
const (
	macs    = "020000000002 020000000001"
	hosts4  = "c0000201 c0000202"
	final6  = "20010db8000000000000000000000002"
	hosts6  = "20010db8000000000000000000000001" + final6
	udp12   = "0fa0 1388 000c 0000 01020304"
	ip4     = "45b8 0020 0000 4000 4011 0000" + hosts4 + udp12
	ip6     = "6b80 0000 000c 1140" + hosts6 + udp12
	eth4    = macs + "0800" + ip4
	icv12   = "f1f2f3f4 f5f6f7f8 f9fafbfc"
	spi     = "00001000 00000001"
	tcp20   = "0fa0 1388 00000007 00000000 5018 ffff 0000 0000"
	ports4  = "192.0.2.1:4000 192.0.2.2:5000 dscp 46 "
	udpOut4 = "17 " + ports4 + "01020304/4"
	udpOut6 = "17 [2001:db8::1]:4000 [2001:db8::2]:5000 dscp 46 01020304/4"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func in4(protocol int, payload string) string {
	return fmt.Sprintf("45b8 %04x 0000 0000 40%02x 0000", 20+len(unhex(payload)), protocol) + hosts4 + payload
}

func in6(next int, payload string) string {
	return fmt.Sprintf("6b80 0000 %04x %02x40", len(unhex(payload)), next) + hosts6 + payload
}

func onPort(port int, payload string) string {
	return in4(17, fmt.Sprintf("c350 %04x %04x 0000", port, 8+len(unhex(payload)))+payload)
}

func describe(skip Skip, g *Datagram) string {
	if skip != Kept {
		return skip.String()
	}
	s := fmt.Sprintf("%d %v %v dscp %d %x/%d", g.Transport, g.Src, g.Dst, g.DSCP, g.Payload, g.Length)
	if g.TCPSeq != 0 || g.TCPFlags != 0 {
		s += fmt.Sprintf(" seq %d flags %x", g.TCPSeq, g.TCPFlags)
	}
	return s
}

var vectors = []struct {
	name    string
	link    capture.LinkType
	hex     string
	headers string
	want    string
}{
	{"padding and FCS", 1, eth4 + "0000000000000000000000000000 deadbeef", "eth ip udp", udpOut4},
	{"total length 0", 1, macs + "0800 45b8 0000 0000 4000 4011 0000" + hosts4 + udp12 + "deadbeef", "eth ip udp", udpOut4},
	{"IPv4 options", 228, "46b8 0024 0000 0000 4011 0000" + hosts4 + "94040000" + udp12, "ip udp", udpOut4},
	{"sliced by a mirror port", 1, strings.TrimSuffix(eth4, "0304"), "eth ip udp", "17 " + ports4 + "0102/4"},
	{"three tags", 1, macs + "9100 0001 88a8 0002 8100 0003 86dd" + ip6, "eth vlan vlan vlan ipv6 udp", udpOut6},
	{"SNAP", 1, macs + "0028 aaaa03 000000 0800" + ip4, "eth llc ip udp", udpOut4},
	{"SLL", 113, "0000 0001 0006 020000000001 0000 0800" + ip4, "sll ip udp", udpOut4},
	{"SLL with LLC", 113, "0000 0001 0006 020000000001 0000 0004 aaaa03 0000f8 0800" + ip4, "sll llc ip udp", udpOut4},
	{"SLL2", 276, "86dd 0000 00000002 0001 00 06 020000000001 0000" + ip6, "sll ipv6 udp", udpOut6},
	{"raw 12", 12, ip6, "ipv6 udp", udpOut6},
	{"raw 14", 14, ip4, "ip udp", udpOut4},
	{"raw 229", 229, ip6, "ipv6 udp", udpOut6},
	{"null", 0, "1e000000" + ip6, "null ipv6 udp", udpOut6},
	{"loop", 108, "00000002" + ip4, "null ip udp", udpOut4},
	{"PPP compressed", 9, "21" + ip4, "ppp ip udp", udpOut4},
	{"PPP in HDLC", 50, "ff03 0057" + ip6 + "abcd", "ppp ipv6 udp", udpOut6},
	{"Cisco HDLC as type 50", 50, "0f00 0800" + ip4, "chdlc ip udp", udpOut4},
	{"Cisco HDLC with direction", 205, "01 8f00 0800" + ip4, "chdlc ip udp", udpOut4},
	{"PPPoE", 51, "1100 0001 0022 0021" + ip4, "pppoes ppp ip udp", udpOut4},
	{"two labels", 219, "003e8040 003e9140" + ip4, "mpls mpls ip udp", udpOut4},
	{"MPLS with a long trailer", 219, "003e9140" + ip6 + icv12, "mpls ipv6 udp", udpOut6},
	{"control word", 219, "003e9140 00000001" + eth4, "mpls pwethcw eth ip udp", udpOut4},
	{"MAC like a control word", 219, "003e9140" + eth4, "mpls eth ip udp", udpOut4},
	{"tag like a control word", 219, "003e9140" + macs + "8100 0001 0800" + ip4, "mpls eth vlan ip udp", udpOut4},
	{"MAC like IPv4", 219, "003e9140 450000200000 020000110001 86dd" + ip6, "mpls eth ipv6 udp", udpOut6},
	{"MAC like IPv6", 219, "003e9140 6c0000001234 020000000001 0800" + ip4, "mpls eth ip udp", udpOut4},
	{"MPLS in IP", 101, in4(137, "003e9140"+ip6), "ip mpls ipv6 udp", udpOut6},
	{"Ethernet in IPv6", 101, in6(143, eth4), "ipv6 eth ip udp", udpOut4},
	{"GRE with all", 101, in4(47, "f000 6558 00000000 0000002a 00000001 08000004 c0000209 00000000"+eth4), "ip gre eth ip udp", udpOut4},
	{"PPTP", 101, in4(47, "3081 880b 00210001 00000001 00000001 21"+ip4), "ip gre ppp ip udp", udpOut4},
	{"ERSPAN I", 101, in4(47, "0000 88be"+eth4), "ip gre eth ip udp", udpOut4},
	{"ERSPAN II", 101, in4(47, "1000 88be 00000001 10000001 00000000"+eth4), "ip gre erspan eth ip udp", udpOut4},
	{"ERSPAN III of IP", 101, in4(47, "0000 22eb 20000001 00000000 00000801 0c000000 00000000"+ip6), "ip gre erspan ipv6 udp", udpOut6},
	{"VXLAN with group policy", 101, onPort(8472, "88000007 00002a00"+eth4), "ip udp vxlan eth ip udp", udpOut4},
	{"VXLAN-GPE", 101, onPort(4790, "0c000002 00002a00"+ip6), "ip udp vxlan ipv6 udp", udpOut6},
	{"Geneve", 101, onPort(6081, "0200 6558 00002a00 01020301 00000000"+eth4), "ip udp geneve eth ip udp", udpOut4},
	{"TZSP", 101, onPort(37008, "01000001 00 0a0101 01"+eth4), "ip udp tzsp eth ip udp", udpOut4},
	{"GTP-U with extensions", 101, onPort(2152, "34ff 002c 00000001 000000 85 010009 c0 010007 00"+ip4), "ip udp gtp ip udp", udpOut4},
	{"GTP-U next type without E", 101, onPort(2152, "32ff 0024 00000001 000100 85"+ip4), "ip udp gtp ip udp", udpOut4},
	{"AH", 101, in4(51, "1104 0000"+spi+icv12+udp12), "ip ah udp", udpOut4},
	{"ESP transport", 101, in4(50, spi+udp12+"0102 02 11"+icv12), "ip esp udp", udpOut4},
	{"ESP with TCP", 101, in4(50, spi+tcp20+"abcd 00 06"+icv12), "ip esp tcp", "6 " + ports4 + "abcd/2 seq 7 flags 18"},
	{"ESP with an IV and a SYN", 101, in4(50, spi+"1122334455667788 0fa0 1388 50000007 00000000 5002 ffff 0000 0000 0102 02 06 f0f0f0f0"+icv12), "ip esp tcp", "6 " + ports4 + "/0 seq 1342177287 flags 2"},
	{"ESP with SCTP", 101, in4(50, spi+"0fa0 1388 00000001 00000000 0b000004 0102 02 84"+icv12), "ip esp sctp", "132 " + ports4 + "0b000004/4"},
	{"ESP tunnel, GMAC, in UDP", 101, onPort(4500, spi+"1122334455667788"+ip6+"0102 02 29 f0f0f0f0"+icv12), "ip udp esp ipv6 udp", udpOut6},
	{"IPv6 extensions", 101, in6(0, "3c00 0104 00000000 2c00 0104 00000000 1100 0000 00000001"+udp12), "ipv6 ipv6.hopopts ipv6.dstopts ipv6.fraghdr udp", udpOut6},
	{"segments left", 101, "6b80 0000 0024 2b40" + hosts6[:62] + "09 1102 0401 00000000" + final6 + udp12, "ipv6 ipv6.routing udp", udpOut6},
	{"TCP options", 101, in4(6, "0fa0 1388 00000007 00000000 6002 ffff 0000 0000 020405b4"), "ip tcp", "6 " + ports4 + "/0 seq 7 flags 2"},

	{"GTP-U echo", 101, onPort(2152, "3201 0004 00000000 00010000"), "ip udp", "17 192.0.2.1:50000 192.0.2.2:2152 dscp 46 320100040000000000010000/12"},
	{"GTP-U without IP", 101, onPort(2152, "30ff 0002 00000001 e000"), "ip udp", "17 192.0.2.1:50000 192.0.2.2:2152 dscp 46 30ff000200000001e000/10"},
	{"802.11", 105, eth4, "", "unknown link type"},
	{"SunATM", 123, eth4, "", "unsupported bearer"},
	{"ARP", 1, macs + "0806 0001", "eth", "not ip"},
	{"spanning tree", 1, macs + "0026 424203 0000", "eth", "not ip"},
	{"LCP", 9, "ff03 c021 0901", "ppp", "not ip"},
	{"OSPF", 101, in4(89, udp12), "ip", "other ip protocol"},
	{"port unreachable", 101, in4(1, "0303 0000 00000000"+ip4), "ip", "icmp"},
	{"ICMPv6 in GTP-U", 101, onPort(2152, "30ff 0030 00000001"+in6(58, "8000 0000 00000000")), "ip udp gtp ipv6", "icmp"},
	{"MACsec", 1, macs + "88e5 2c00 00000001", "eth", "encrypted"},
	{"ESP with wrong padding", 101, in4(50, spi+udp12+"0103 02 11"+icv12), "ip esp", "encrypted"},
	{"header length 16", 101, "44" + ip4[2:], "", "damaged header"},
	{"total length 19", 101, "45b8 0013" + ip4[9:], "ip", "damaged header"},
	{"UDP longer than IP", 1, macs + "0800" + in4(17, "0fa0 1388 000d 0000 01020304") + "00", "eth ip udp", "damaged header"},
	{"runt", 1, macs, "", "damaged header"},
	{"fragment past 65535", 101, "4500 0020 0001 1fff 4011 0000" + hosts4 + udp12, "ip", "damaged header"},
	{"at the depth limit", 219, strings.Repeat("003e8040", 125) + "003e9140" + ip4, strings.Repeat("mpls ", 126) + "ip udp", udpOut4},
	{"past the depth limit", 219, strings.Repeat("003e8040", 126) + "003e9140" + ip4, strings.Repeat("mpls ", 127) + "ip", "tunnel too deep"},
}

func TestVectors(t *testing.T) {
	for _, v := range vectors {
		t.Run(v.name, func(t *testing.T) {
			pair, data := newPair(), unhex(v.hex)
			if got := describe(pair.decode(t, capture.Packet{Link: v.link, Data: data, Length: len(data)})); got != v.want {
				t.Errorf("got %q, want %q", got, v.want)
			}
			var names []string
			for _, h := range pair.traced.Trace.Headers {
				names = append(names, h.Kind.String())
			}
			if got := strings.Join(names, " "); got != v.headers {
				t.Errorf("headers are %q, want %q", got, v.headers)
			}
		})
	}
}

func TestSnappedESP(t *testing.T) {
	for _, packet := range []string{
		in4(50, spi+udp12+"0102 02 11"+icv12),
		onPort(4500, spi+ip4+"0102 02 04"+icv12),
	} {
		data := unhex(packet)
		got := describe(newPair().decode(t, capture.Packet{Link: linkRaw, Data: data[:len(data)-18], Length: len(data)}))
		if want := "17 " + ports4 + "0102/4"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
