// Package ss7 parses the binary signalling of the A, Iu and Nc interfaces and the layers under it,
// without state. What it returns aliases its input.
package ss7

import "encoding/binary"

// PPID is an SCTP payload protocol identifier.
type PPID uint32

// The identifiers that matter here. SIP has none of its own.
const (
	PPIDNone PPID = 0
	PPIDM3UA PPID = 3
	PPIDSUA  PPID = 4
	PPIDH248 PPID = 7
	PPIDBICC PPID = 8
	PPIDRUA  PPID = 19
)

const dataHeaderLen = 16

// Chunk is an SCTP DATA chunk (RFC 9260 §3.3.1).
type Chunk struct {
	TSN         uint32
	PPID        PPID
	First, Last bool // both are set unless it is a fragment
	Data        []byte
	Short       bool // the packet ends before the chunk does
}

// NextData finds the first DATA chunk among chunks, and returns those after it.
func NextData(chunks []byte) (c Chunk, rest []byte, ok bool) {
	for p := chunks; len(p) >= 4; p = rest {
		size := int(binary.BigEndian.Uint16(p[2:]))
		if size < 4 {
			break
		}
		rest = p[min(pad(size), len(p)):]
		if p[0] == 0 && min(size, len(p)) > dataHeaderLen {
			return Chunk{
				TSN: binary.BigEndian.Uint32(p[4:]), PPID: PPID(binary.BigEndian.Uint32(p[12:])),
				First: p[1]&2 != 0, Last: p[1]&1 != 0,
				Data: p[dataHeaderLen:min(size, len(p))], Short: size > len(p),
			}, rest, true
		}
	}
	return Chunk{}, nil, false
}

func pad(n int) int { return (n + 3) &^ 3 }
