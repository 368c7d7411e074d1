package ss7

import "encoding/binary"

// IPAHeaderLen is the size of a frame's length and stream number.
const IPAHeaderLen = 3

// The streams of IPA, but for those of RSL.
const (
	IPAOsmo    = 0xee // its first octet is a further stream number
	IPAMGCP    = 0xfc
	IPASCCP    = 0xfd
	IPAControl = 0xfe
)

// StartsIPA reports whether p may start with a frame, below 4 KiB, of one of those streams.
func StartsIPA(p []byte) bool { return len(p) >= IPAHeaderLen && p[0] < 0x10 && p[2] >= IPAOsmo }

// IPALength returns the size of the frame whose header starts p, with that header.
func IPALength(p []byte) int { return IPAHeaderLen + int(binary.BigEndian.Uint16(p)) }

// ParseIPA takes the header off a frame. MGCP within IPAOsmo is given as IPAMGCP.
func ParseIPA(frame []byte) (stream byte, message []byte) {
	const osmoMGCP = 1
	stream, message = frame[2], frame[IPAHeaderLen:]
	if stream == IPAOsmo && len(message) > 0 && message[0] == osmoMGCP {
		return IPAMGCP, message[1:]
	}
	return stream, message
}
