package config

import (
	"cmp"
	"fmt"
	"net/netip"

	"go.yaml.in/yaml/v3"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
)

// NodeName names a host, or each host of a network.
type NodeName struct {
	Name string
	hosts
}

// hosts is a network, or else a selector of the directions or the VCs of circuits.
type hosts struct {
	network  netip.Prefix
	circuits string
}

func readNodeName(n *yaml.Node) (node NodeName, err error) {
	err = readKeys(n, keys{"name": into(&node.Name, scalar(parseLine)), "select": into(&node.hosts, scalar(parseHosts))}, "name", "select")
	return node, err
}

func parseHosts(text string) (hosts, error) {
	if host, err := netip.ParseAddr(text); err == nil {
		return hosts{network: netip.PrefixFrom(host.Unmap(), host.Unmap().BitLen())}, nil
	}
	if _, isChannel := circuit.Parse(text); circuit.IsSelector(text) && !isChannel {
		return hosts{circuits: text}, nil
	}
	network, err := netip.ParsePrefix(text)
	if err != nil {
		return hosts{}, fmt.Errorf("%q is not a node: write an address or a network, without a port", text)
	}
	return hosts{network: network}, nil
}

// fit says how narrowly the entry picks a host, from 1; or 0 if it does not.
func (h hosts) fit(host netip.Addr) int {
	if carrier, ok := circuit.UDP(host); ok {
		host = carrier.Addr()
	}
	switch {
	case h.network.Contains(host):
		return 1 + h.network.Bits()
	case h.circuits == "" || !circuit.MatchesHost(h.circuits, host):
		return 0
	case h.circuits == circuit.Host(host):
		return 2
	}
	return 1
}

// NameOf returns what the config calls a host, or nothing. The narrowest entry wins, and then the last.
func (c *Config) NameOf(host netip.Addr) (name string) {
	best := 1
	for _, n := range c.Nodes {
		if fit := n.fit(host); fit >= best {
			name, best = n.Name, fit
		}
	}
	return name
}

// NamesIn returns the names of the hosts that a report speaks of. One that it has already stays, unless the config gives another.
func (c *Config) NamesIn(r *report.Report) report.Names {
	if len(c.Nodes) == 0 {
		return r.Names
	}
	names, seen := report.Names{}, map[netip.Addr]bool{}
	add := func(ends ...netip.AddrPort) {
		for _, end := range ends {
			host := end.Addr()
			if seen[host] {
				continue
			}
			seen[host] = true
			if name := cmp.Or(c.NameOf(host), r.Names[host]); name != "" {
				names[host] = name
			}
		}
	}
	for _, s := range r.Streams {
		add(s.Src, s.Dst)
	}
	for _, f := range r.Findings {
		add(f.Sender)
	}
	for _, call := range r.Calls {
		for _, m := range call.Messages {
			add(m.Src, m.Dst)
		}
	}
	return names
}
