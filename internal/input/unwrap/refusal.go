package unwrap

import (
	"fmt"
	"net/netip"
)

// Refusal is a node's word that it did not deliver a packet.
type Refusal struct {
	By netip.Addr
	// Protocol is GTP-U, ICMP or ICMPv6; Type and Code are those of the last two.
	Protocol   RefusalProtocol
	Type, Code uint8
	TEID       uint32 // that a GTP-U node does not know
}

// RefusalProtocol is what a Refusal came in.
type RefusalProtocol uint8

// The protocols.
const (
	ByICMP RefusalProtocol = iota
	ByICMPv6
	ByGTPU
)

// The ICMP errors (RFC 792, RFC 4443 §3).
const (
	icmpUnreachable, icmpTimeExceeded, icmpParameterProblem                 = 3, 11, 12
	icmp6Unreachable, icmp6TooBig, icmp6TimeExceeded, icmp6ParameterProblem = 1, 2, 3, 4

	icmpLen = 8
)

var unreachableCodes = [...]map[uint8]string{
	ByICMP: {
		0: "network unreachable", 1: "host unreachable", 2: "protocol unreachable", 3: "port unreachable", 4: "fragmentation needed",
		9: "administratively prohibited", 10: "administratively prohibited", 13: "administratively prohibited",
	},
	ByICMPv6: {0: "no route", 1: "administratively prohibited", 3: "address unreachable", 4: "port unreachable"},
}

// Node is By, with the port of GTP-U or none.
func (r Refusal) Node() netip.AddrPort {
	if r.Protocol == ByGTPU {
		return netip.AddrPortFrom(r.By, portGTP)
	}
	return netip.AddrPortFrom(r.By, 0)
}

// TooBig reports whether the packet was refused for its size: it could not be fragmented, or its fragments did not all arrive.
func (r Refusal) TooBig() bool {
	const fragmentationNeeded, reassemblyTime = 4, 1
	if r.Protocol == ByICMPv6 {
		return r.Type == icmp6TooBig || r.Type == icmp6TimeExceeded && r.Code == reassemblyTime
	}
	return r.Type == icmpUnreachable && r.Code == fragmentationNeeded || r.Type == icmpTimeExceeded && r.Code == reassemblyTime
}

// String is as in "ICMP port unreachable".
func (r Refusal) String() string {
	if r.Protocol == ByGTPU {
		return fmt.Sprintf("GTP-U Error Indication for TEID %#x", r.TEID)
	}
	return [...]string{ByICMP: "ICMP ", ByICMPv6: "ICMPv6 "}[r.Protocol] + r.reason()
}

// reason is empty for an ICMP message that is no error.
func (r Refusal) reason() string {
	is := func(v4, v6 uint8) bool {
		return r.Protocol == ByICMP && r.Type == v4 || r.Protocol == ByICMPv6 && r.Type == v6
	}
	switch {
	case is(icmpUnreachable, icmp6Unreachable):
		if name, known := unreachableCodes[r.Protocol][r.Code]; known {
			return name
		}
		return "destination unreachable"
	case is(icmpTimeExceeded, icmp6TimeExceeded):
		return "time exceeded"
	case is(icmpParameterProblem, icmp6ParameterProblem):
		return "parameter problem"
	case r.Protocol == ByICMPv6 && r.Type == icmp6TooBig:
		return "packet too big"
	}
	return ""
}

// Refused reads the packet for which Decode has just returned ICMP. If that is an error about
// a UDP datagram, it fills quoted with as much of the innermost one as the error holds.
func (d *Decoder) Refused(quoted *Datagram) (Refusal, bool) {
	if len(d.icmp) <= icmpLen {
		return Refusal{}, false
	}
	r := Refusal{By: address(d.src), Type: d.icmp[0], Code: d.icmp[1]}
	if r.By.Is6() {
		r.Protocol = ByICMPv6
	}
	if r.reason() == "" {
		return r, false
	}
	if d.quotes == nil {
		d.quotes = new(Decoder)
	}
	q := d.quotes
	q.time, q.headers, q.networks, q.frames = d.time, 0, 0, nil
	return r, q.ip(span{d.icmp[icmpLen:], max(maxPayload, len(d.icmp))}, quoted) == Kept && quoted.Transport == UDP
}

// ErrorIndication reads a UDP datagram as that GTP-U message (TS 29.281 §7.3.1). By is the address to which the refused G-PDU went.
func ErrorIndication(d *Datagram) (Refusal, bool) {
	const (
		version1, flagE, flagS, errorIndication = 0x30, 4, 2, 26
		teidData, peerAddress                   = 16, 133
	)
	b, at := d.Payload, 12
	if d.Dst.Port() != portGTP || len(b) < at || b[0]&0xf0 != version1 || b[1] != errorIndication {
		return Refusal{}, false
	}
	if b[0]&(flagE|flagS) == 0 {
		at = 8
	}
	for b[0]&flagE != 0 && at < len(b) && b[at-1] != 0 && b[at] != 0 {
		at += int(b[at]) * 4
	}
	if len(b) < at+5 || b[at] != teidData {
		return Refusal{}, false
	}
	r := Refusal{By: d.Src.Addr(), Protocol: ByGTPU, TEID: be32(b[at+1:])}
	if peer := b[at+5:]; len(peer) > 3 && peer[0] == peerAddress {
		if addr, ok := netip.AddrFromSlice(peer[3:min(3+int(be16(peer[1:])), len(peer))]); ok {
			r.By = addr
		}
	}
	return r, true
}
