// Package circuit gives an endpoint to what has no IP address, such as an AAL2 channel or a timeslot, and spells it.
//
// Such an end is a netip.AddrPort like any other, so that all that is keyed by endpoints takes it. Its address is in
// 100::/8, which no network routes, and has a zone, which no packet has: the name of the direction in the capture.
// The port is the channel. The two ends of a leg have one channel and two names.
package circuit

import (
	"encoding/binary"
	"hash/fnv"
	"net/netip"
	"strconv"
	"strings"
)

// FarEnd names a receiver that the capture does not show.
const FarEnd = "far-end"

// VC is an ATM virtual channel. A part that its container leaves out is Omitted.
type VC struct{ VPI, VCI int32 }

// Omitted stands for a VPI or a VCI that is not known.
const Omitted = -1

// The high octet of the port tells the kinds of channel apart.
const (
	kindAAL2 = iota << 8
	kindTimeslot
	kindChannel
	kindTrace
)

var prefixes = [...]string{kindTimeslot >> 8: "ts", kindChannel >> 8: "ch", kindTrace >> 8: "trace"}

// ATM returns an end of an AAL2 channel. Each VC may lead to another node, so its address includes the VC.
func ATM(name string, vc VC, cid uint8) netip.AddrPort {
	const present = 1 << 41
	return netip.AddrPortFrom(host(name, present|uint64(vc.VPI+1)<<20|uint64(vc.VCI+1)), kindAAL2|uint16(cid))
}

// Timeslot returns an end of a timeslot whose number is known.
func Timeslot(name string, slot uint8) netip.AddrPort {
	return netip.AddrPortFrom(host(name, 0), kindTimeslot|uint16(slot))
}

// Channel returns an end of a timeslot that is known by its place in a bundle, from 1.
func Channel(name string, place uint8) netip.AddrPort {
	return netip.AddrPortFrom(host(name, 0), kindChannel|uint16(place))
}

// Trace returns an end of PDUs that a node has traced without their addresses.
func Trace(name string) netip.AddrPort { return netip.AddrPortFrom(host(name, 0), kindTrace) }

// host holds a hash of the name too, for the keys that leave out the zone.
func host(name string, vc uint64) netip.Addr {
	name = plain(name)
	sum := fnv.New64a()
	sum.Write([]byte(name))
	var a [16]byte
	binary.BigEndian.PutUint64(a[:], 0x0100<<48|vc)
	binary.BigEndian.PutUint64(a[8:], sum.Sum64())
	return netip.AddrFrom16(a).WithZone(name)
}

// plain leaves a name that needs no escaping anywhere.
func plain(name string) string {
	const longest = 64
	name = strings.Map(func(c rune) rune {
		if c < ' ' || c > '~' || strings.ContainsRune(`"'\%<>&,=@`, c) {
			return '_'
		}
		return c
	}, strings.TrimSpace(name[:min(len(name), longest)]))
	if name == "" {
		return "unnamed"
	}
	return name
}

// Is reports whether the address is that of a circuit.
func Is(a netip.Addr) bool { return a.Zone() != "" && a.As16()[0] == 1 }

// IsTrace reports whether an end is one of Trace.
func IsTrace(e netip.AddrPort) bool { return e.Port() == kindTrace && Is(e.Addr()) }

// VCOf returns the VC of a circuit that is on ATM.
func VCOf(a netip.Addr) (VC, bool) {
	const mask = 1<<20 - 1
	octets := a.As16()
	vc := binary.BigEndian.Uint64(octets[:]) << 16 >> 16
	return VC{int32(vc>>20&mask) - 1, int32(vc&mask) - 1}, vc != 0 && Is(a)
}

// vcOf returns "atm:1/40", or nothing for a circuit that is not on ATM.
func vcOf(a netip.Addr) string {
	vc, ok := VCOf(a)
	if !ok {
		return ""
	}
	part := func(n int32) string {
		if n == Omitted {
			return "-"
		}
		return strconv.Itoa(int(n))
	}
	return "atm:" + part(vc.VPI) + "/" + part(vc.VCI)
}

func channelOf(e netip.AddrPort) string {
	number := strconv.Itoa(int(e.Port() & 0xff))
	switch kind := int(e.Port() >> 8); {
	case vcOf(e.Addr()) != "" || kind >= len(prefixes):
		return vcOf(e.Addr()) + "/" + number
	case e.Port() == kindTrace:
		return prefixes[kind]
	default:
		return prefixes[kind] + number
	}
}

// UDP returns the endpoint of the pseudowire that carries a circuit, if that is on UDP.
func UDP(a netip.Addr) (netip.AddrPort, bool) {
	if !Is(a) {
		return netip.AddrPort{}, false
	}
	e, err := netip.ParseAddrPort(a.Zone())
	return e, err == nil
}

// Host spells a node: "192.0.2.1", "mpls:1000" or "port0/atm:1/40". It is empty for none, as are the others.
func Host(a netip.Addr) string {
	if !Is(a) {
		return string(a.AppendTo(nil))
	}
	return strings.TrimSuffix(a.Zone()+"/"+vcOf(a), "/")
}

// End spells an end in full: "192.0.2.1:4000" or "port0/atm:1/40/8".
func End(e netip.AddrPort) string {
	if !Is(e.Addr()) {
		return string(e.AppendTo(nil))
	}
	return e.Addr().Zone() + "/" + channelOf(e)
}

// Named spells an end by the name of its node: "rnc/atm:1/40/8" or "mgw:4000".
func Named(name string, e netip.AddrPort) string {
	if !Is(e.Addr()) {
		return name + ":" + strconv.Itoa(int(e.Port()))
	}
	return name + "/" + channelOf(e)
}

// Source spells the end from which a stream comes. That of a circuit is its direction: "port0".
func Source(e netip.AddrPort) string {
	if !Is(e.Addr()) {
		return End(e)
	}
	return e.Addr().Zone()
}

// Destination spells the end to which a stream goes. That of a circuit is its channel: "atm:1/40/8".
func Destination(e netip.AddrPort) string {
	if _, onUDP := UDP(e.Addr()); onUDP || !Is(e.Addr()) {
		return End(e)
	}
	return channelOf(e)
}
