package bearer

import (
	"encoding/binary"

	"uplens/layers"
)

// WholeRTCP reports that the lengths of a compound add up to the datagram (RFC 3550 §A.2).
func WholeRTCP(data []byte) bool {
	for len(data) >= 8 && layers.IsRTCP(data) && data[1] >= byte(layers.RTCPSenderReport) && data[1] <= byte(layers.RTCPExtendedReport) {
		size := rtcpSize(data)
		if size >= len(data) {
			return size == len(data)
		}
		data = data[size:]
	}
	return false
}

// rtcpSize is that of the first packet of a compound, by its header.
func rtcpSize(data []byte) int { return 4 + 4*int(binary.BigEndian.Uint16(data[2:])) }

// EncryptedRTCP reports whether RTCP of size octets on the wire is SRTCP, of which only the first 8 octets can be read.
// That ends with a word of the E flag and an index, then perhaps a key's name, and a tag (RFC 3711 §3.4).
func EncryptedRTCP(data []byte, size int) bool {
	const (
		usualTrailer = 4 + 10     // with the default tag of 80 bits
		maxTrailer   = 4 + 8 + 16 // with a key's name and a tag of 128 bits
		indexBits    = 20         // the index counts from 0, and stays this small for weeks
		flagE        = 1 << 31
	)
	if len(data) < 8 {
		return false
	}
	// Plain RTCP is whole words, and the default tag is not.
	usualSize := size%4 == usualTrailer%4 && size-usualTrailer >= rtcpSize(data)
	if len(data) < size {
		return usualSize
	}
	// The trailer follows all the packets that seem to be there.
	plain := 0
	for plain+4 <= size && layers.IsRTCP(data[plain:]) && plain+rtcpSize(data[plain:]) <= size {
		plain += rtcpSize(data[plain:])
	}
	for at := size&^3 - 4; plain > 0 && at >= max(plain, size-maxTrailer); at -= 4 {
		word := binary.BigEndian.Uint32(data[at:])
		if word>>indexBits == flagE>>indexBits || at == size-usualTrailer && word&flagE != 0 {
			return true
		}
	}
	return false
}
