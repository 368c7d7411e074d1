package layers

import (
	"encoding/binary"
	"fmt"

	"github.com/google/gopacket"
)

const muxHeaderLen = 5

// Mux is one entry of a multiplexed datagram (TS 48.103 §5.5.2.1, TS 29.414 §6.4).
//
// It records DefectReservedBits for the R bit, and DefectShort for a length indicator
// that overruns the datagram.
type Mux struct {
	Base
	Compressed       bool   // the T bit
	DstPort, SrcPort uint16 // twice the Mux ID and the Source ID
	Length           uint8
	R                bool
	Rest             []byte // the entries after this one
}

// LayerType returns LayerTypeMux.
func (m *Mux) LayerType() gopacket.LayerType { return LayerTypeMux }

// CanDecode returns LayerTypeMux.
func (m *Mux) CanDecode() gopacket.LayerClass { return LayerTypeMux }

// NextLayerType follows the T bit.
func (m *Mux) NextLayerType() gopacket.LayerType {
	if m.Compressed {
		return LayerTypeCompressedRTP
	}
	return LayerTypeRTP
}

// DecodeFromBytes decodes the first entry of a datagram. Decode Rest for the next.
func (m *Mux) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	if len(data) < muxHeaderLen {
		*m = Mux{}
		return m.short(data, df)
	}
	m.Compressed, m.Length, m.R = data[0]&0x80 != 0, data[2], data[3]&0x80 != 0
	m.DstPort = binary.BigEndian.Uint16(data) << 1 // the shift drops the T bit
	m.SrcPort = binary.BigEndian.Uint16(data[3:]) << 1
	end := muxHeaderLen + int(m.Length)
	m.Defects = 0
	m.Defects.setIf(m.R, DefectReservedBits)
	m.Defects.setIf(end > len(data), DefectShort)
	end = min(end, len(data))
	m.Contents, m.Payload, m.Rest = data[:muxHeaderLen], data[muxHeaderLen:end], data[end:]
	return nil
}

// SerializeTo writes the header in front of the buffer's contents, and Rest behind them.
func (m *Mux) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	if opts.FixLengths {
		n := len(b.Bytes())
		if n > 255 {
			return fmt.Errorf("a multiplexed PDU holds at most 255 octets, not %d", n)
		}
		m.Length = uint8(n)
	}
	rest, err := b.AppendBytes(len(m.Rest))
	if err != nil {
		return err
	}
	copy(rest, m.Rest)
	return prepend(b, []byte{
		flag(m.Compressed, 0x80) | byte(m.DstPort>>9), byte(m.DstPort >> 1), m.Length,
		flag(m.R, 0x80) | byte(m.SrcPort>>9), byte(m.SrcPort >> 1),
	})
}

// CompressedRTP is the RTP header of a multiplexed entry whose T bit is set (TS 48.103 §5.5.2.2).
type CompressedRTP struct {
	Base
	// Nb selects the 3-octet form of TS 29.414, which has no marker and no payload type.
	// Nothing on the wire says which form is in use: set it before decoding.
	Nb             bool
	SequenceNumber uint8
	Timestamp      uint16
	Marker         bool
	PayloadType    uint8
}

// LayerType returns LayerTypeCompressedRTP.
func (c *CompressedRTP) LayerType() gopacket.LayerType { return LayerTypeCompressedRTP }

// CanDecode returns LayerTypeCompressedRTP.
func (c *CompressedRTP) CanDecode() gopacket.LayerClass { return LayerTypeCompressedRTP }

// NextLayerType is Nb UP behind the 3-octet form.
func (c *CompressedRTP) NextLayerType() gopacket.LayerType {
	if c.Nb {
		return LayerTypeIuUP
	}
	return gopacket.LayerTypePayload
}

func (c *CompressedRTP) size() int { return 4 - int(flag(c.Nb, 1)) }

// DecodeFromBytes decodes the body of a multiplexed entry.
func (c *CompressedRTP) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	size := c.size()
	if len(data) < size {
		*c = CompressedRTP{Nb: c.Nb}
		return c.short(data, df)
	}
	c.Contents, c.Payload, c.Defects = data[:size], data[size:], 0
	c.SequenceNumber, c.Timestamp = data[0], binary.BigEndian.Uint16(data[1:])
	c.Marker, c.PayloadType = false, 0
	if !c.Nb {
		c.Marker, c.PayloadType = data[3]&0x80 != 0, data[3]&0x7f
	}
	return nil
}

// SerializeTo writes the header in front of the buffer's contents.
func (c *CompressedRTP) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	h := [...]byte{c.SequenceNumber, byte(c.Timestamp >> 8), byte(c.Timestamp), flag(c.Marker, 0x80) | c.PayloadType&0x7f}
	return prepend(b, h[:c.size()])
}
