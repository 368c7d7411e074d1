package report

import (
	"net/netip"
	"strconv"
)

// Names holds what the config calls the hosts of a report. A nil one names none.
type Names map[netip.Addr]string

// Host gives "mgw-2 (192.0.2.2)", or the address alone.
func (n Names) Host(host netip.Addr) string { return n.beside(host, string(host.AppendTo(nil))) }

// End gives "mgw-2 (192.0.2.2:4000)", or the endpoint alone.
func (n Names) End(end netip.AddrPort) string { return n.beside(end.Addr(), end.String()) }

// ShortEnd gives "mgw-2:4000", the endpoint alone, or nothing for none. It is for tables.
func (n Names) ShortEnd(end netip.AddrPort) string {
	if name := n[end.Addr()]; name != "" {
		return name + ":" + strconv.Itoa(int(end.Port()))
	}
	return string(end.AppendTo(nil))
}

func (n Names) beside(host netip.Addr, address string) string {
	if name := n[host]; name != "" {
		return name + " (" + address + ")"
	}
	return address
}
