// Package unwrap strips links, tunnels and IP from a packet, down to the innermost transport header.
package unwrap

import "net/netip"

// Transport is an IP protocol number.
type Transport uint8

// The transports that carry voice or its signalling.
const (
	TCP  Transport = 6
	UDP  Transport = 17
	SCTP Transport = 132
)

// Datagram is the innermost UDP datagram, TCP segment or SCTP packet.
type Datagram struct {
	Transport Transport
	Src, Dst  netip.AddrPort
	DSCP      uint8
	// Payload follows the UDP or TCP header, or the SCTP common header. It aliases the
	// packet, or the decoder's buffer after reassembly, and holds no link padding or FCS.
	Payload []byte
	// Length is the payload's size on the wire; above len(Payload) when snapped.
	Length int
	// TCPSeq and TCPFlags are set for TCP only.
	TCPSeq   uint32
	TCPFlags uint8
}
