package bearer

import (
	"encoding/binary"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	// RTPHeaderLen is the size of the fixed header (RFC 3550 §5.1).
	RTPHeaderLen = 12
	// MaxDropout is how far ahead a sequence number may be, and still follow on (RFC 3550 A.1).
	MaxDropout = 3000
	// MaxMisorder is how far behind.
	MaxMisorder = 100
)

// LooksLikeRTP tells RTP and RTCP from what else shares their ports: STUN, ZRTP, DTLS and keep-alives.
func LooksLikeRTP(data []byte) bool { return len(data) >= 4 && data[0]>>6 == 2 }

// LooksLikeRTCP tells a datagram of RTCP, of size octets on the wire, from a multiplexed one that starts alike.
func LooksLikeRTCP(data []byte, size int) bool {
	return layers.IsRTCP(data) && len(data) >= 8 && rtcpSize(data) <= size
}

// IsRTCP reports whether the input is RTCP, and so no PDU.
func (in *Input) IsRTCP() bool { return in.Carriage.FullRTP() && layers.IsRTCP(in.Data) }

// HasHeader reports whether the capture has the input's whole header.
func (in *Input) HasHeader() bool {
	return len(in.Data) >= RTPHeaderLen || in.Carriage == media.MuxCompressed && len(in.Data) >= aoipForm || in.Carriage == media.Osmux || in.Carriage.Unheaded()
}

// SSRC returns the sender that the header names. Without one, the input belongs to the last sender in its direction.
func (in *Input) SSRC() (ssrc uint32, named bool) {
	if !in.Carriage.FullRTP() || len(in.Data) < RTPHeaderLen {
		return 0, false
	}
	return binary.BigEndian.Uint32(in.Data[8:]), true
}

// SameSender reports whether an earlier input may be a PDU of this one's sender. Both have their headers.
func (in *Input) SameSender(earlier *Input) bool {
	unnamed := in.Carriage == media.MuxCompressed || earlier.Carriage == media.MuxCompressed
	return in.From == earlier.From && (unnamed || [4]byte(in.Data[8:]) == [4]byte(earlier.Data[8:])) && !earlier.IsRTCP()
}

// HasOptions reports whether a whole header has padding, an extension or CSRCs.
func (in *Input) HasOptions() bool { return in.Carriage != media.MuxCompressed && in.Data[0] != 0x80 }

func markerAndType(octet byte) (bool, uint8) { return octet&0x80 != 0, octet & 0x7f }

func (s *Sender) number(header []byte) uint16 {
	return binary.BigEndian.Uint16(header[2:]) + s.numberBias
}

func (r *Reader) readFull(s *Sender, in *Input, p *media.PDU) {
	data := in.Data
	p.Data, p.Size = data[RTPHeaderLen:], in.Size-RTPHeaderLen
	p.Marker, p.Type = markerAndType(data[1])
	p.Number, p.Timestamp = s.number(data), binary.BigEndian.Uint32(data[4:])+s.timestampBias
	if !s.HasSSRC {
		s.learnSSRC(in, p)
	}
	s.lastType = p.Type
	if data[0] != 0x80 {
		r.readOptions(in, p)
	}
}

// readOptions takes the padding, the extension and the CSRCs off the payload.
func (r *Reader) readOptions(in *Input, p *media.PDU) {
	h := &r.rtp
	_ = h.DecodeFromBytes(in.Data, nil) // the fixed header is whole
	for i, has := range []bool{h.Padding, h.Extension, in.Data[0]&0x0f != 0} {
		if has {
			p.Flaws |= media.HasPadding << i
		}
	}
	snapped := int(in.Size) > len(in.Data)
	p.Data, p.Size = h.Payload, int32(len(h.Payload))
	switch overrun := h.Defects.Has(layers.DefectShort); {
	case snapped && (overrun || h.Padding):
		p.Flaws |= media.Hidden
		p.Data, p.Size = nil, 0
	case snapped:
		p.Size = in.Size - int32(len(h.Contents))
	case overrun:
		p.Flaws |= media.HeaderOverrun
	case h.Defects.Has(layers.DefectPadding):
		p.Flaws |= media.BadPadding
	}
}

// readShortHeader takes a packet that ends inside the fixed header, if it starts as the stream's next would.
func (s *Sender) readShortHeader(in *Input, p *media.PDU) bool {
	if !LooksLikeRTP(in.Data) || in.Data[1]&0x7f != s.lastType {
		return false
	}
	p.Type, p.Number, p.Timestamp = s.lastType, s.number(in.Data), s.Latest.Timestamp
	if in.Size < RTPHeaderLen {
		p.Flaws |= media.HeaderOverrun
	} else {
		p.Flaws |= media.Hidden
	}
	return p.Number-s.Latest.Number <= MaxMisorder
}
