package codec

import "slices"

// SRTPTags are the octets by which SRTP lengthens a payload (RFC 3711 §5.2, RFC 7714 §14): 14 is 10 with a key identifier.
var SRTPTags = [...]int{4, 10, 14, 16}

// IsSRTPTag reports whether SRTP may lengthen a payload by so many octets.
func IsSRTPTag(octets int) bool { return slices.Contains(SRTPTags[:], octets) }

// MaxSpareExtension is the most octets that may follow the sub-flows of an Iu UP data PDU (TS 25.415 §6.6.1).
const MaxSpareExtension = 4
