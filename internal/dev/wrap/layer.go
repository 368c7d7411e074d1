package wrap

import "uplens/internal/input/capture"

// Layer is one header, or one change to an IP packet.
type Layer uint8

// The layers of a Nesting.
const (
	// These change an IP packet, and come in this order. ESP has null encryption; it is in tunnel
	// mode when it follows IPv4 or IPv6 around another IP packet.
	ESP Layer = iota
	ESPInUDP
	AH
	Extensions // leaves IPv4 as it is
	Fragments  // two or three, in any order

	// These tunnels need IPv4 or IPv6 next.
	GRE
	ERSPAN1
	ERSPAN2
	ERSPAN3
	VXLAN
	VXLANGPE
	Geneve
	TZSP
	GTPU

	// These wrap a tunnel or another IP packet.
	IPv4
	IPv6

	MPLS
	Pseudowire // around Ethernet, without a control word
	PseudowireCW
	PPPoE
	VLAN
	SNAP // is left out where 802.3 cannot give the length
	Ethernet

	// These can only come last.
	EthernetFCS
	SLL
	SLL2
	Null
	Loop
	PPP
	PPPInHDLC
	PPPWithDirection
	CiscoHDLC

	layerCount
)

// String gives the layer's name.
func (l Layer) String() string { return specs[l].name }

// class is a set of the kinds of unit.
type class uint16

const (
	classIP class = 1 << iota
	classESP
	classAH
	classExtended
	classFragment
	classTunnel // needs an IP header
	classMPLS
	classTagged // needs an EtherType
	classSNAP   // needs an 802.3 length
	classEthernet
	classLink

	anyIP    = classIP | classESP | classAH | classExtended | classFragment
	anyTyped = anyIP | classMPLS | classTagged
	anyFrame = anyIP | classEthernet | classLink
)

const linkRaw capture.LinkType = 101

type spec struct {
	name         string
	takes, gives class
	link         capture.LinkType // if the layer comes last
	wrap         func(*step, unit) (b []byte, label uint16)
}

var specs = [layerCount]spec{
	ESP:        {"ESP", classIP, classESP, linkRaw, esp},
	ESPInUDP:   {"ESP in UDP", classIP, classESP, linkRaw, esp},
	AH:         {"AH", classIP | classESP, classAH, linkRaw, ah},
	Extensions: {"extension headers", classIP | classESP | classAH, classExtended, linkRaw, extensions},
	Fragments:  {"fragments", anyIP &^ classFragment, classFragment, linkRaw, nil},

	GRE:      {"GRE", anyIP | classMPLS | classEthernet, classTunnel, 0, gre},
	ERSPAN1:  {"ERSPAN I", classEthernet, classTunnel, 0, erspan1},
	ERSPAN2:  {"ERSPAN II", classEthernet, classTunnel, 0, erspan2},
	ERSPAN3:  {"ERSPAN III", classEthernet, classTunnel, 0, erspan3},
	VXLAN:    {"VXLAN", classEthernet, classTunnel, 0, vxlan},
	VXLANGPE: {"VXLAN-GPE", anyIP | classMPLS | classEthernet, classTunnel, 0, vxlanGPE},
	Geneve:   {"Geneve", anyIP | classMPLS | classEthernet, classTunnel, 0, geneve},
	TZSP:     {"TZSP", classEthernet, classTunnel, 0, tzsp},
	GTPU:     {"GTP-U", anyIP, classTunnel, 0, gtpu},

	IPv4: {"IPv4", anyIP | classTunnel, classIP, linkRaw, outerIP},
	IPv6: {"IPv6", anyIP | classTunnel, classIP, linkRaw, outerIP},

	MPLS:         {"MPLS", anyIP | classMPLS, classMPLS, 0, mpls},
	Pseudowire:   {"pseudowire", classEthernet, classMPLS, 0, mpls},
	PseudowireCW: {"pseudowire with control word", classEthernet, classMPLS, 0, mpls},
	PPPoE:        {"PPPoE", anyIP | classMPLS, classTagged, 0, pppoe},
	VLAN:         {"VLAN", anyTyped | classSNAP, classTagged, 0, vlan},
	SNAP:         {"SNAP", anyTyped, classSNAP, 0, snap},
	Ethernet:     {"Ethernet", anyTyped | classSNAP, classEthernet, 1, ethernet},

	EthernetFCS:      {"Ethernet with FCS", anyTyped | classSNAP, classLink, 1, ethernet},
	SLL:              {"SLL", anyTyped, classLink, 113, sll},
	SLL2:             {"SLL2", anyTyped, classLink, 276, sll2},
	Null:             {"null", anyIP, classLink, 0, loopback},
	Loop:             {"loop", anyIP, classLink, 108, loopback},
	PPP:              {"PPP", anyIP | classMPLS, classLink, 9, ppp},
	PPPInHDLC:        {"PPP in HDLC", anyIP | classMPLS, classLink, 50, ppp},
	PPPWithDirection: {"PPP with direction", anyIP | classMPLS, classLink, 204, ppp},
	CiscoHDLC:        {"Cisco HDLC", anyIP | classMPLS, classLink, 104, ciscoHDLC},
}
