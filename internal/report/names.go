package report

import (
	"net/netip"
	"strconv"

	"uplens/internal/input/circuit"
)

// Names holds what the config calls the hosts of a report. A nil one names none.
type Names map[netip.Addr]string

// Host gives "mgw-2 (192.0.2.2)", or the address alone.
func (n Names) Host(host netip.Addr) string { return n.beside(host, circuit.Host(host)) }

// End gives "mgw-2 (192.0.2.2:4000)", or the endpoint alone.
func (n Names) End(end netip.AddrPort) string { return n.beside(end.Addr(), circuit.End(end)) }

// ShortEnd gives "mgw-2:4000", the endpoint alone, or nothing for none. It is for tables.
func (n Names) ShortEnd(end netip.AddrPort) string {
	if name := n[end.Addr()]; name != "" {
		return name + ":" + strconv.Itoa(int(end.Port()))
	}
	return circuit.End(end)
}

// Src is ShortEnd for the source of a stream, which on a circuit is its direction.
func (n Names) Src(end netip.AddrPort) string {
	if circuit.Is(end.Addr()) {
		return circuit.Source(end)
	}
	return n.ShortEnd(end)
}

// Dst is ShortEnd for the destination, which on a circuit is its channel.
func (n Names) Dst(end netip.AddrPort) string {
	if circuit.Is(end.Addr()) {
		return circuit.Destination(end)
	}
	return n.ShortEnd(end)
}

func (n Names) beside(host netip.Addr, address string) string {
	if name := n[host]; name != "" {
		return name + " (" + address + ")"
	}
	return address
}
