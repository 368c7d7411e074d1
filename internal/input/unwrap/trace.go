package unwrap

// Kind is a kind of header.
type Kind uint8

// The headers that a Trace can list.
const (
	KindEthernet    Kind = iota
	KindLLC              // with its SNAP header
	KindVLAN             // the tag and the EtherType after it
	KindSLL              // Linux cooked capture, version 1
	KindSLL2             // Linux cooked capture, version 2
	KindLoopback         // BSD address family
	KindPPP              // address and control if present, then one or two octets of protocol
	KindCiscoHDLC        // address, control and EtherType
	KindPPPoE            // session stage
	KindMPLS             // one label
	KindControlWord      // of an Ethernet pseudowire
	KindIPv4             // with its options
	KindIPv6             // the fixed 40 octets
	KindHopByHop
	KindRouting
	KindFragment
	KindDestOptions
	KindAH
	KindESP // SPI, sequence number and any IV; not the trailer
	KindGRE
	KindERSPAN // types II and III; type I has no header
	KindVXLAN
	KindVXLANGPE
	KindGeneve // with its options
	KindTZSP   // with its tags
	KindGTP    // with its optional fields and extension headers
	KindUDP
	KindTCP      // with as much of its options as was captured
	KindSCTP     // the common header
	KindERF      // with its extensions and its subheader
	KindExported // the tags of an exported PDU
	kindCount
)

var kindNames = [kindCount]string{
	KindEthernet: "eth", KindLLC: "llc", KindVLAN: "vlan", KindSLL: "sll", KindSLL2: "sll",
	KindLoopback: "null", KindPPP: "ppp", KindCiscoHDLC: "chdlc", KindPPPoE: "pppoes",
	KindMPLS: "mpls", KindControlWord: "pwethcw", KindIPv4: "ip", KindIPv6: "ipv6",
	KindHopByHop: "ipv6.hopopts", KindRouting: "ipv6.routing", KindFragment: "ipv6.fraghdr",
	KindDestOptions: "ipv6.dstopts", KindAH: "ah", KindESP: "esp", KindGRE: "gre",
	KindERSPAN: "erspan", KindVXLAN: "vxlan", KindVXLANGPE: "vxlan", KindGeneve: "geneve",
	KindTZSP: "tzsp", KindGTP: "gtp", KindUDP: "udp", KindTCP: "tcp", KindSCTP: "sctp",
	KindERF: "erf", KindExported: "exported_pdu",
}

// String gives Wireshark's name for the protocol. Two versions of one protocol share a name.
func (k Kind) String() string { return kindNames[k] }

// Place locates an octet in one of Trace.Buffers.
type Place struct {
	Buffer int // 0 is the packet; any other is a reassembled or decrypted IP payload
	Offset int
}

// Header is one header that the decoder passed.
type Header struct {
	Kind  Kind
	Bytes []byte // the whole header, so never shorter than its fixed part
	Place
}

// Trace lists what Decode passed, also when it skipped the packet. It is valid until the next Decode.
type Trace struct {
	Headers   []Header // outermost first
	Buffers   [][]byte // the packet, then each IP payload that it completed or decrypted
	Decrypted []int    // those of Buffers that came out of ESP
	// Payload is where the octets after the last header start: Datagram.Payload, if the packet was kept.
	Payload Place
}

func (t *Trace) reset(packet []byte) {
	t.Headers, t.Buffers, t.Decrypted = t.Headers[:0], t.Buffers[:0], t.Decrypted[:0]
	t.enter(packet)
}

// enter makes buffer the one in which the next headers lie.
func (t *Trace) enter(buffer []byte) {
	t.Payload = Place{Buffer: len(t.Buffers)}
	t.Buffers = append(t.Buffers, buffer)
}

func (t *Trace) enterDecrypted(buffer []byte) {
	t.Decrypted = append(t.Decrypted, len(t.Buffers))
	t.enter(buffer)
}

// add relies on header being a two-index slice of the last buffer: the capacities then give its offset.
func (t *Trace) add(k Kind, header []byte) {
	last := len(t.Buffers) - 1
	offset := cap(t.Buffers[last]) - cap(header)
	t.Headers = append(t.Headers, Header{k, header, Place{last, offset}})
	t.Payload = Place{last, offset + len(header)}
}
