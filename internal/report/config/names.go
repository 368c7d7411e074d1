package config

import (
	"cmp"
	"fmt"
	"net/netip"

	"go.yaml.in/yaml/v3"

	"uplens/internal/report"
)

// NodeName names a host, or each host of a network.
type NodeName struct {
	Name  string
	Hosts netip.Prefix
}

func readNodeName(n *yaml.Node) (node NodeName, err error) {
	err = readKeys(n, keys{"name": into(&node.Name, scalar(parseLine)), "select": into(&node.Hosts, scalar(parseHosts))}, "name", "select")
	return node, err
}

func parseHosts(text string) (netip.Prefix, error) {
	if host, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(host.Unmap(), host.Unmap().BitLen()), nil
	}
	hosts, err := netip.ParsePrefix(text)
	if err != nil {
		return hosts, fmt.Errorf("%q is not a node: write an address or a network, without a port", text)
	}
	return hosts, nil
}

// NameOf returns what the config calls a host, or nothing. The narrowest entry wins, and then the last.
func (c *Config) NameOf(host netip.Addr) string {
	var best NodeName
	for _, n := range c.Nodes {
		if n.Hosts.Contains(host) && n.Hosts.Bits() >= best.Hosts.Bits() {
			best = n
		}
	}
	return best.Name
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
