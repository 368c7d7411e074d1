package unwrap

import (
	"fmt"
	"net/netip"
)

// Site is what the headers around a datagram say of where it was recorded.
type Site struct {
	Tags
	// Tunnel is the innermost one, unless Carrier is NoTunnel.
	Tunnel Tunnel
}

// Tags is the part of a Site that every packet has. It fits a word, so that it compares quickly.
type Tags struct {
	// Interface is its number in a pcapng file, or the kernel's under a Linux cooked header of version 2.
	Interface uint16
	VLAN      uint16 // the innermost, or 0
	TTL, DSCP uint8  // of the innermost IP header
	Carrier   Carrier
	Outgoing  bool // a Linux cooked header says that the capturing host sent it
}

// Tunnel is the outer IP header of a tunnel, and its TEID or VNI.
type Tunnel struct {
	Src, Dst netip.Addr
	ID       uint32
	DSCP     uint8
}

// Carrier is a kind of tunnel.
type Carrier uint8

// The carriers.
const (
	NoTunnel Carrier = iota
	IPTunnel
	GTPU
	GRE
	Overlay // VXLAN or Geneve
	Mirror  // ERSPAN or TZSP, which carry a copy and not the packet
)

// Site returns that of the last datagram. It changes with the next Decode.
func (d *Decoder) Site() *Site { return &d.site }

// Equal reports whether two sites are alike in all.
func (s *Site) Equal(t *Site) bool {
	return s.Tags == t.Tags && (s.Carrier == NoTunnel || s.Tunnel == t.Tunnel)
}

// SamePlace reports whether they differ in their DiffServ marks at most.
func (s *Site) SamePlace(t *Site) bool {
	other := *t
	other.DSCP, other.Tunnel.DSCP = s.DSCP, s.Tunnel.DSCP
	return s.Equal(&other)
}

// Tunnelled reports whether the packet itself travels in a tunnel here.
func (s *Site) Tunnelled() bool { return s.Carrier != NoTunnel && s.Carrier != Mirror }

// Class returns the DSCP that routers go by here.
func (s *Site) Class() uint8 {
	if s.Tunnelled() {
		return s.Tunnel.DSCP
	}
	return s.DSCP
}

// TunnelEnd is the node to which the tunnel leads. Only GTP-U gives it a port.
func (s *Site) TunnelEnd() netip.AddrPort {
	if s.Carrier == GTPU {
		return netip.AddrPortFrom(s.Tunnel.Dst, portGTP)
	}
	return netip.AddrPortFrom(s.Tunnel.Dst, 0)
}

// TunnelName is as in "GTP-U 192.0.2.1 -> 192.0.2.2 TEID 0x1", or empty.
func (s *Site) TunnelName() string {
	ends := fmt.Sprintf("%s -> %s", s.Tunnel.Src, s.Tunnel.Dst)
	switch s.Carrier {
	case IPTunnel:
		return "tunnel " + ends
	case GTPU:
		return fmt.Sprintf("GTP-U %s TEID %#x", ends, s.Tunnel.ID)
	case GRE:
		return "GRE " + ends
	case Overlay:
		return fmt.Sprintf("overlay %s VNI %d", ends, s.Tunnel.ID)
	case Mirror:
		return "mirror of " + s.Tunnel.Src.String()
	}
	return ""
}

// enter takes a sound IP header. The one before it, if any, is then that of a tunnel.
func (d *Decoder) enter(src, dst []byte, dscp, ttl uint8) {
	if d.networks > 0 {
		d.site.Carrier = d.carrier
		d.site.Tunnel = Tunnel{address(d.src), address(d.dst), d.tunnelID, d.site.DSCP}
	}
	d.networks++
	d.src, d.dst, d.site.DSCP, d.site.TTL = src, dst, dscp, ttl
	d.carrier, d.tunnelID = IPTunnel, 0
}
