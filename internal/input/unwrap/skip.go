package unwrap

// Skip is the reason why a packet gave no Datagram.
type Skip uint8

// The outcomes of Decode.
const (
	Kept              Skip = iota // the Datagram is filled
	UnknownLink                   // a link type that is not read
	UnsupportedBearer             // ATM, Frame Relay, SS7 links and the like
	NotIP                         // ARP, LLDP, PPP control and the like
	OtherProtocol                 // IP, but neither UDP, TCP, SCTP nor a tunnel
	ICMP                          // what an ICMP error quotes is never a packet
	Encrypted                     // ESP or MACsec
	Fragment                      // held for reassembly
	Damaged                       // a header that contradicts itself or the packet's length
	Snapped                       // the snap length ends the packet before the end of its transport header
	TooDeep                       // more than MaxHeaders headers
)

// SkipCount is the number of Skip values, Kept included.
const SkipCount = 11

var skipNames = [SkipCount]string{
	Kept:              "kept",
	UnknownLink:       "unknown link type",
	UnsupportedBearer: "unsupported bearer",
	NotIP:             "not ip",
	OtherProtocol:     "other ip protocol",
	ICMP:              "icmp",
	Encrypted:         "encrypted",
	Fragment:          "fragment",
	Damaged:           "damaged header",
	Snapped:           "snapped",
	TooDeep:           "tunnel too deep",
}

// String gives the reason in a few lower-case words.
func (s Skip) String() string { return skipNames[s] }
