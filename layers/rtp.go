package layers

import (
	"encoding/binary"

	"github.com/google/gopacket"
)

const rtpHeaderLen = 12

// RTP is the header of RFC 3550 §5.1. Its Payload leaves the padding out.
//
// It records DefectReservedType for a version other than 2, DefectShort for a CSRC list or
// extension that overruns the packet, and DefectPadding.
type RTP struct {
	Base
	Version          uint8
	Padding          bool
	Extension        bool
	Marker           bool
	PayloadType      uint8
	SequenceNumber   uint16
	Timestamp        uint32
	SSRC             uint32
	CSRC             []uint32
	ExtensionProfile uint16
	ExtensionData    []byte // whole 32-bit words
	PaddingCount     uint8  // octets, the count itself included
}

// LayerType returns LayerTypeRTP.
func (r *RTP) LayerType() gopacket.LayerType { return LayerTypeRTP }

// CanDecode returns LayerTypeRTP.
func (r *RTP) CanDecode() gopacket.LayerClass { return LayerTypeRTP }

// DecodeFromBytes decodes an RTP packet.
func (r *RTP) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	if len(data) < rtpHeaderLen {
		*r = RTP{CSRC: r.CSRC[:0]}
		return r.short(data, df)
	}
	r.Contents, r.Payload, r.Defects = data[:rtpHeaderLen], data[rtpHeaderLen:], 0
	r.Version, r.Padding, r.Extension = data[0]>>6, data[0]&0x20 != 0, data[0]&0x10 != 0
	r.Marker, r.PayloadType = data[1]&0x80 != 0, data[1]&0x7f
	r.SequenceNumber = binary.BigEndian.Uint16(data[2:])
	r.Timestamp = binary.BigEndian.Uint32(data[4:])
	r.SSRC = binary.BigEndian.Uint32(data[8:])
	r.CSRC, r.ExtensionProfile, r.ExtensionData, r.PaddingCount = r.CSRC[:0], 0, nil, 0
	if data[0] != 0x80 {
		r.decodeOptions(data)
	}
	return nil
}

func (r *RTP) decodeOptions(data []byte) {
	r.Defects.setIf(r.Version != 2, DefectReservedType)
	end := rtpHeaderLen + 4*int(data[0]&0x0f)
	for at := rtpHeaderLen; at+4 <= min(end, len(data)); at += 4 {
		r.CSRC = append(r.CSRC, binary.BigEndian.Uint32(data[at:]))
	}
	if r.Extension {
		if end += 4; end <= len(data) {
			r.ExtensionProfile = binary.BigEndian.Uint16(data[end-4:])
			size := 4 * int(binary.BigEndian.Uint16(data[end-2:]))
			r.ExtensionData = data[end:min(end+size, len(data))]
			end += size
		}
	}
	if end > len(data) {
		r.Contents, r.Payload = data, nil
		r.Defects |= DefectShort
		return
	}
	r.Contents, r.Payload = data[:end], data[end:]
	if r.Padding {
		r.PaddingCount = data[len(data)-1]
		if n := int(r.PaddingCount); n == 0 || n > len(r.Payload) {
			r.Defects |= DefectPadding
		} else {
			r.Payload = r.Payload[:len(r.Payload)-n]
		}
	}
}

// SerializeTo writes the header in front of the buffer's contents, and the padding behind.
// A Version of 0 is written as 2.
func (r *RTP) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	if r.Padding && r.PaddingCount > 0 {
		padding, err := b.AppendBytes(int(r.PaddingCount))
		if err != nil {
			return err
		}
		clear(padding)
		padding[len(padding)-1] = r.PaddingCount
	}
	version := r.Version
	if version == 0 {
		version = 2
	}
	h := make([]byte, 0, rtpHeaderLen)
	h = append(h, version<<6|flag(r.Padding, 0x20)|flag(r.Extension, 0x10)|byte(len(r.CSRC))&0x0f,
		flag(r.Marker, 0x80)|r.PayloadType&0x7f)
	h = binary.BigEndian.AppendUint16(h, r.SequenceNumber)
	h = binary.BigEndian.AppendUint32(h, r.Timestamp)
	h = binary.BigEndian.AppendUint32(h, r.SSRC)
	for _, csrc := range r.CSRC {
		h = binary.BigEndian.AppendUint32(h, csrc)
	}
	if r.Extension {
		words := (len(r.ExtensionData) + 3) / 4
		h = binary.BigEndian.AppendUint16(h, r.ExtensionProfile)
		h = binary.BigEndian.AppendUint16(h, uint16(words))
		h = append(append(h, r.ExtensionData...), make([]byte, 4*words-len(r.ExtensionData))...)
	}
	return prepend(b, h)
}
