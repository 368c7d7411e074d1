package config

import (
	"net/netip"
	"strings"
	"testing"

	"uplens/internal/input/circuit"
)

func TestTheNarrowestNameWins(t *testing.T) {
	c, err := Parse("c.yaml", []byte("version: 1\nnodes:\n- {name: mgw-2, select: 10.0.0.2}\n- {name: core, select: 10.0.0.0/24}\n- {name: six, select: '2001:db8::1'}"))
	if err != nil {
		t.Fatal(err)
	}
	for host, want := range map[string]string{"10.0.0.2": "mgw-2", "10.0.0.3": "core", "10.0.1.2": "", "2001:db8::1": "six"} {
		if got := c.NameOf(netip.MustParseAddr(host)); got != want {
			t.Errorf("%s is %q, want %q", host, got, want)
		}
	}
}

func TestCircuitsHaveNamesToo(t *testing.T) {
	c, err := Parse("c.yaml", []byte(`{version: 1, nodes: [{name: rnc-2, select: "port0/atm:1/41"}, {name: rnc, select: port0}, {name: bsc, select: 10.0.0.0/24}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for end, want := range map[string]string{"port0/atm:1/40/8": "rnc", "port0/atm:1/41/8": "rnc-2", "port1/atm:1/40/8": "", "10.0.0.1:5000/ts1": "bsc"} {
		e, _ := circuit.Parse(end)
		if got := c.NameOf(e.Addr()); got != want {
			t.Errorf("%s is %q, want %q", end, got, want)
		}
	}
}

func TestBadNodesAndDatesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"nodes: [{name: a, select: '10.0.0.1:4000'}]":                  "without a port",
		"nodes: [{name: a, select: ts17}]":                             "is not a node",
		"nodes: [{name: a}]":                                           `needs "select"`,
		"waivers: [{rule: gate.loss, reason: r, expires: 03/04/2027}]": "is not a date",
		"waivers: [{rule: gate.loss, reason: r, expires: 2027-02-30}]": "is not a date",
	} {
		if _, err := Parse("c.yaml", []byte("version: 1\n"+text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}
