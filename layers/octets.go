package layers

import "github.com/google/gopacket"

// Samples is a payload of one octet for each tick of an 8 kHz clock.
type Samples struct {
	Base
	Data []byte
}

// DecodeFromBytes takes all the octets as samples.
func (s *Samples) DecodeFromBytes(data []byte, _ gopacket.DecodeFeedback) error {
	*s = Samples{Base{Contents: data}, data}
	return nil
}

// SerializeTo writes the samples.
func (s *Samples) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	return prepend(b, s.Data)
}

// G711 is A-law or µ-law PCM (RFC 3551 §4.5.14).
type G711 struct{ Samples }

// LayerType returns LayerTypeG711.
func (g *G711) LayerType() gopacket.LayerType { return LayerTypeG711 }

// CanDecode returns LayerTypeG711.
func (g *G711) CanDecode() gopacket.LayerClass { return LayerTypeG711 }

// CSData is a block of a 64 kbit/s data call (TS 48.103 §5.6.2.1, RFC 4040).
type CSData struct{ Samples }

// LayerType returns LayerTypeCSData.
func (c *CSData) LayerType() gopacket.LayerType { return LayerTypeCSData }

// CanDecode returns LayerTypeCSData.
func (c *CSData) CanDecode() gopacket.LayerClass { return LayerTypeCSData }
