package layers

import (
	"fmt"

	"github.com/google/gopacket"
)

// OsmuxHeaderLen is the size of the header before each batch.
const OsmuxHeaderLen = 4

// OsmuxType says what a batch holds.
type OsmuxType uint8

// The types in use. 0 was meant for signalling, and 3 is reserved.
const (
	OsmuxAMR   OsmuxType = 1
	OsmuxDummy OsmuxType = 2 // a keep-alive or padding, whose sequence number means nothing
)

// Osmux is one batch of Osmocom's multiplex: up to eight AMR frames of one circuit and one frame type.
// Its Payload is the frames, each padded to octets.
//
// It records DefectShort for frames that overrun the datagram, and DefectReservedType for a type or a
// frame type that leaves the length unknown. The batch then takes the rest of the datagram.
type Osmux struct {
	Base
	Marker         bool
	Type           OsmuxType
	Frames         uint8 // 1 to 8
	F, Q           bool
	SequenceNumber uint8
	Circuit        uint8
	FrameType, CMR FrameType
	Rest           []byte // the batches after this one
}

// LayerType returns LayerTypeOsmux.
func (o *Osmux) LayerType() gopacket.LayerType { return LayerTypeOsmux }

// CanDecode returns LayerTypeOsmux.
func (o *Osmux) CanDecode() gopacket.LayerClass { return LayerTypeOsmux }

// FrameLen returns the octets of each frame.
func (o *Osmux) FrameLen() int {
	bits, _ := CodecAMR.FrameBits(o.FrameType)
	return octetsFor(bits)
}

// Size returns the octets that the header calls for, its own included.
func (o *Osmux) Size() int { return OsmuxHeaderLen + int(o.Frames)*o.FrameLen() }

// DecodeFromBytes decodes the first batch of a datagram. Decode Rest for the next.
func (o *Osmux) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	if len(data) < OsmuxHeaderLen {
		*o = Osmux{}
		return o.short(data, df)
	}
	o.Marker, o.Type, o.Frames = data[0]&0x80 != 0, OsmuxType(data[0]>>5&3), data[0]>>2&7+1
	o.F, o.Q = data[0]&2 != 0, data[0]&1 != 0
	o.SequenceNumber, o.Circuit, o.FrameType, o.CMR = data[1], data[2], FrameType(data[3]>>4), FrameType(data[3]&15)
	knownType := o.Type == OsmuxAMR || o.Type == OsmuxDummy
	knownFrame := o.FrameType <= CodecAMR.SID() || o.FrameType == FrameTypeNoData
	end := len(data)
	switch {
	case !knownType || !knownFrame:
		o.Defects = DefectReservedType
	case o.Size() > end:
		o.Defects = DefectShort
	default:
		o.Defects, end = 0, o.Size()
	}
	o.Contents, o.Payload, o.Rest = data[:OsmuxHeaderLen], data[OsmuxHeaderLen:end], data[end:]
	return nil
}

// SerializeTo writes the header in front of the buffer's contents, and Rest behind them.
func (o *Osmux) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if o.Frames < 1 || o.Frames > 8 {
		return fmt.Errorf("an Osmux batch holds 1 to 8 frames, not %d", o.Frames)
	}
	rest, err := b.AppendBytes(len(o.Rest))
	if err != nil {
		return err
	}
	copy(rest, o.Rest)
	return prepend(b, []byte{
		flag(o.Marker, 0x80) | byte(o.Type&3)<<5 | (o.Frames-1)<<2 | flag(o.F, 2) | flag(o.Q, 1),
		o.SequenceNumber, o.Circuit, byte(o.FrameType)<<4 | byte(o.CMR&15),
	})
}
