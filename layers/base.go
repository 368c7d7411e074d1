package layers

import (
	"errors"

	"github.com/google/gopacket"
)

// ErrShort is returned for input that ends before the layer's fixed header does.
var ErrShort = errors.New("too short for the header")

// Defects is a set of faults found while decoding.
type Defects uint16

// The defects. Each layer's documentation says which it records.
const (
	DefectShort        Defects = 1 << iota // fewer octets than the header promises
	DefectLong                             // more octets than the header promises
	DefectReservedType                     // a reserved version, PDU type, procedure or frame type
	DefectReservedBits                     // padding or reserved bits that are not zero
	DefectHeaderCRC
	DefectPayloadCRC
	DefectSignature    // a GSM frame's first nibble
	DefectSIDCodeWord  // an HR frame type that disagrees with the code word
	DefectInterleaving // an ILP above the ILL
	DefectPadding      // an RTP padding count that does not fit
)

// Has reports whether any of the given defects is in the set.
func (d Defects) Has(some Defects) bool { return d&some != 0 }

func (d *Defects) setIf(found bool, defect Defects) {
	if found {
		*d |= defect
	}
}

// Base is the part that all the layers share.
type Base struct {
	Contents []byte
	Payload  []byte
	Defects  Defects
}

// LayerContents returns the octets of the layer itself.
func (b *Base) LayerContents() []byte { return b.Contents }

// LayerPayload returns the octets that the layer carries.
func (b *Base) LayerPayload() []byte { return b.Payload }

// NextLayerType is an opaque payload, unless a layer knows better.
func (b *Base) NextLayerType() gopacket.LayerType { return gopacket.LayerTypePayload }

func (b *Base) short(data []byte, df gopacket.DecodeFeedback) error {
	*b = Base{Contents: data, Defects: DefectShort}
	if df != nil {
		df.SetTruncated()
	}
	return ErrShort
}

// The layer types. Those of the payloads decode with the layer's zero configuration:
// bandwidth-efficient AMR, GSM FR, and the 4-octet compressed header.
var (
	LayerTypeRTP            = register[RTP](1850, "RTP")
	LayerTypeRTCP           = register[RTCP](1851, "RTCP")
	LayerTypeMux            = register[Mux](1852, "Mux")
	LayerTypeCompressedRTP  = register[CompressedRTP](1853, "CompressedRTP")
	LayerTypeIuUP           = register[IuUP](1854, "IuUP")
	LayerTypeAMR            = register[AMR](1855, "AMR")
	LayerTypeGSM            = register[GSM](1856, "GSM")
	LayerTypeG711           = register[G711](1857, "G711")
	LayerTypeCSData         = register[CSData](1858, "CSData")
	LayerTypeRED            = register[RED](1859, "RED")
	LayerTypeTelephoneEvent = register[TelephoneEvent](1860, "TelephoneEvent")
	LayerTypeComfortNoise   = register[ComfortNoise](1861, "ComfortNoise")
	LayerTypeIF1            = register[IF1](1862, "IF1")
	LayerTypeIF2            = register[IF2](1863, "IF2")
	LayerTypeTFO            = register[TFO](1864, "TFO")
	LayerTypeEVS            = register[EVS](1870, "EVS")
	LayerTypeOsmux          = register[Osmux](1880, "Osmux")
)

type decodingLayer[T any] interface {
	*T
	gopacket.Layer
	gopacket.DecodingLayer
}

func register[T any, L decodingLayer[T]](number int, name string) gopacket.LayerType {
	decode := func(data []byte, p gopacket.PacketBuilder) error {
		layer := L(new(T))
		if err := layer.DecodeFromBytes(data, p); err != nil {
			return err
		}
		p.AddLayer(layer)
		return p.NextDecoder(layer.NextLayerType())
	}
	return gopacket.RegisterLayerType(number, gopacket.LayerTypeMetadata{Name: name, Decoder: gopacket.DecodeFunc(decode)})
}

// prepend writes octets in front of what the buffer holds.
func prepend(b gopacket.SerializeBuffer, octets []byte) error {
	room, err := b.PrependBytes(len(octets))
	copy(room, octets)
	return err
}

func flag(set bool, mask byte) byte {
	if set {
		return mask
	}
	return 0
}
