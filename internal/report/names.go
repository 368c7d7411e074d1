package report

import (
	"cmp"
	"encoding/json"
	"net/netip"

	"uplens/internal/input/circuit"
)

// Names holds what the config calls the hosts of a report. A nil one names none.
type Names map[netip.Addr]string

// Host gives "mgw-2 (192.0.2.2)", or the address alone.
func (n Names) Host(host netip.Addr) string { return n.beside(host, circuit.Host(host)) }

// ShortHost gives "mgw-2", or the address.
func (n Names) ShortHost(host netip.Addr) string { return cmp.Or(n[host], circuit.Host(host)) }

// End gives "mgw-2 (192.0.2.2:4000)", or the endpoint alone.
func (n Names) End(end netip.AddrPort) string {
	if end.IsValid() && end.Port() == 0 && !circuit.Is(end.Addr()) { // a sender without ports, as of ESP
		return n.beside(end.Addr(), circuit.Host(end.Addr()))
	}
	return n.beside(end.Addr(), circuit.End(end))
}

// ShortEnd gives "mgw-2:4000", the endpoint alone, or nothing for none. It is for tables.
func (n Names) ShortEnd(end netip.AddrPort) string {
	if name := n[end.Addr()]; name != "" {
		return circuit.Named(name, end)
	}
	return circuit.End(end)
}

// Src is ShortEnd for the source of a stream, which on a circuit is its direction.
func (n Names) Src(end netip.AddrPort) string {
	if circuit.Is(end.Addr()) {
		return cmp.Or(n[end.Addr()], circuit.Source(end))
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

// MarshalJSON spells the circuits among the keys.
func (n Names) MarshalJSON() ([]byte, error) {
	spelled := make(map[string]string, len(n))
	for host, name := range n {
		spelled[circuit.Host(host)] = name
	}
	return json.Marshal(spelled)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (n *Names) UnmarshalJSON(text []byte) error {
	var spelled map[string]string
	err := json.Unmarshal(text, &spelled)
	*n = make(Names, len(spelled))
	for host, name := range spelled {
		(*n)[circuit.ParseHost(host)] = name
	}
	return err
}

func (n Names) beside(host netip.Addr, address string) string {
	if name := n[host]; name != "" {
		return name + " (" + address + ")"
	}
	return address
}
