// Package capture reads packets from capture files, pipes and interfaces, and writes pcapng.
package capture

import "errors"

// LinkType is a LINKTYPE_ value of the tcpdump registry. gopacket's is too narrow for SLL2.
type LinkType uint16

// Link types that this layer itself produces.
const (
	LinkEthernet LinkType = 1
	LinkRaw      LinkType = 101
	LinkERF      LinkType = 197
	LinkExported LinkType = 252 // Wireshark's exported PDUs
	LinkSLL2     LinkType = 276
	// LinkNone marks a record that Wireshark numbers although it is no packet. It has no Data.
	LinkNone LinkType = 0xffff
)

// MaxPacket is the most octets that one packet may hold, as in libpcap and Wireshark.
const MaxPacket = 262144

// Time is a capture time in nanoseconds since 1970.
type Time int64

// Packet is one capture record.
type Packet struct {
	Number uint64 // from 1, as Wireshark counts
	Time   Time
	Link   LinkType
	// Interface is its number in a pcapng section, or 0.
	Interface uint16
	Data      []byte // valid until the next call on the source
	Length    int    // on the wire; above len(Data) when snapped
	Dropped   uint64 // packets that the capture lost just before this one
	Resumes   bool   // it is the first since the interface was down
}

// ErrIdle is what an interface returns when no packet came for a moment. Only Packet.Time is set.
var ErrIdle = errors.New("no packet yet")

// Source yields packets in capture order.
type Source interface {
	// Next fills p. It returns io.EOF at the end, damaged or not: Summary tells which.
	Next(p *Packet) error
	// Ready reports that Next would not wait for a pipe or an interface.
	Ready() bool
	// Summary is what the source has learnt so far. Call it on the goroutine that calls Next.
	Summary() Summary
	Close() error
}

// Summary describes a capture as a whole.
type Summary struct {
	Container string // such as "pcapng, gzip", or "interface eth0"
	Truncated bool   // the input ends inside a record, or damage ended the reading
	Damage    string // the cause and the place, when Truncated
	Dropped   uint64 // all that the kernel or the capturing tool says it lost, Packet.Dropped included
	// Read and Size are in octets of the input as stored; Size is 0 when unknown.
	Read, Size int64
	// Unread is how many of them lie behind the damage. An input that is merely cut in its last packet has none.
	Unread int64
	// Untimed counts packets stored without a time. Each takes that of the packet before it.
	Untimed uint64
	// Live is set for an interface, whose Next never waits long: see ErrIdle.
	Live bool
	// Excerpt is set for a file of NewExcerptWriter.
	Excerpt bool
	// Interrupted is set when the user ended the reading of a file or pipe before its end.
	Interrupted bool
}
