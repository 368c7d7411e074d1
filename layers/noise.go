package layers

import "github.com/google/gopacket"

// ComfortNoise is the payload of RFC 3389 §3. It records DefectReservedBits.
type ComfortNoise struct {
	Base
	Level    uint8  // in -dBov
	Spectrum []byte // reflection coefficients
}

// LayerType returns LayerTypeComfortNoise.
func (n *ComfortNoise) LayerType() gopacket.LayerType { return LayerTypeComfortNoise }

// CanDecode returns LayerTypeComfortNoise.
func (n *ComfortNoise) CanDecode() gopacket.LayerClass { return LayerTypeComfortNoise }

// DecodeFromBytes decodes a comfort noise payload.
func (n *ComfortNoise) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*n = ComfortNoise{}
	if len(data) == 0 {
		return n.short(data, df)
	}
	n.Contents, n.Level, n.Spectrum = data, data[0]&0x7f, data[1:]
	n.Defects.setIf(data[0]&0x80 != 0, DefectReservedBits)
	return nil
}

// SerializeTo writes the payload.
func (n *ComfortNoise) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	return prepend(b, append([]byte{n.Level & 0x7f}, n.Spectrum...))
}
