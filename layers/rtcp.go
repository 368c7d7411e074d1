package layers

import (
	"encoding/binary"

	"github.com/google/gopacket"
)

// RTCPType is an RTCP packet type.
type RTCPType uint8

// The packet types of RFC 3550, RFC 4585 and RFC 3611.
const (
	RTCPSenderReport RTCPType = 200 + iota
	RTCPReceiverReport
	RTCPSourceDescription
	RTCPGoodbye
	RTCPApplication
	RTCPTransportFeedback
	RTCPPayloadFeedback
	RTCPExtendedReport
)

// IsRTCP tells RTCP from RTP by the first two octets (RFC 5761 §4).
func IsRTCP(data []byte) bool {
	return len(data) >= 2 && data[0]>>6 == 2 && data[1] >= 192 && data[1] <= 223
}

// SenderInfo is the sender information of a sender report (RFC 3550 §6.4.1).
type SenderInfo struct {
	NTP                        uint64
	Timestamp, Packets, Octets uint32
}

// ReportBlock is what a receiver has seen of one source (RFC 3550 §6.4.1).
type ReportBlock struct {
	SSRC            uint32
	FractionLost    uint8
	CumulativeLost  int32
	HighestSequence uint32
	Jitter          uint32
	LSR, DLSR       uint32
}

// MuxSelection is what the sender of an RTCP multiplexing packet applies to its own media.
type MuxSelection uint8

// The selections of TS 48.103 §5.5.3.3.
const (
	MuxNone MuxSelection = iota
	MuxFullHeaders
	MuxCompressed
	MuxReserved
)

func (s MuxSelection) String() string {
	return name([]string{"no multiplexing", "multiplexing with full headers", "multiplexing with compressed headers"}, s)
}

// RTCPMux is the RTCP multiplexing packet (TS 48.103 §5.5.3.3).
type RTCPMux struct {
	MUX, CP   bool // the sender can receive multiplexing without, and with, header compression
	Selection MuxSelection
	Port      uint16 // where it receives multiplexed datagrams: twice the field
}

// RTCP is one packet of a compound (RFC 3550 §6). Its Payload is the packets after it.
//
// It records DefectReservedType for a version other than 2, DefectShort, and
// DefectReservedBits in a multiplexing packet.
type RTCP struct {
	Base
	Padding bool
	Count   uint8 // of blocks or sources; the subtype of APP; the format of feedback
	Type    RTCPType
	Length  uint16 // in 32-bit words, minus one
	SSRC    uint32 // of the sender, or of the first chunk
	Sender  SenderInfo
	Blocks  []ReportBlock
	CNAME   []byte // of the first chunk of a source description
	Name    [4]byte
	HasMux  bool
	Mux     RTCPMux
	Data    []byte // what follows the fields above
}

const (
	rtcpHeaderLen  = 4
	senderInfoLen  = 20
	reportBlockLen = 24
	sdesCNAME      = 1
	muxSubtype     = 1
)

var muxName = [4]byte{'3', 'G', 'P', 'P'}

// LayerType returns LayerTypeRTCP.
func (r *RTCP) LayerType() gopacket.LayerType { return LayerTypeRTCP }

// CanDecode returns LayerTypeRTCP.
func (r *RTCP) CanDecode() gopacket.LayerClass { return LayerTypeRTCP }

// NextLayerType returns LayerTypeRTCP, for the rest of the compound.
func (r *RTCP) NextLayerType() gopacket.LayerType { return LayerTypeRTCP }

// DecodeFromBytes decodes the first packet of a compound.
func (r *RTCP) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*r = RTCP{Blocks: r.Blocks[:0]}
	if len(data) < rtcpHeaderLen {
		return r.short(data, df)
	}
	r.Padding, r.Count, r.Type = data[0]&0x20 != 0, data[0]&0x1f, RTCPType(data[1])
	r.Length = binary.BigEndian.Uint16(data[2:])
	r.Defects.setIf(data[0]>>6 != 2, DefectReservedType)
	end := rtcpHeaderLen + 4*int(r.Length)
	r.Defects.setIf(end > len(data), DefectShort)
	end = min(end, len(data))
	r.Contents, r.Payload, r.Data = data[:end], data[end:], data[rtcpHeaderLen:end]
	if len(r.Data) < 4 { // only a list of no sources may be empty
		r.Defects.setIf(r.Count != 0 || r.Type != RTCPSourceDescription && r.Type != RTCPGoodbye, DefectShort)
		return nil
	}
	r.SSRC = binary.BigEndian.Uint32(r.take(4))
	switch r.Type {
	case RTCPSenderReport, RTCPReceiverReport:
		r.decodeReport()
	case RTCPSourceDescription:
		r.decodeCNAME()
	case RTCPApplication:
		r.decodeApplication()
	}
	return nil
}

// take removes n octets from Data, or returns nil.
func (r *RTCP) take(n int) []byte {
	if len(r.Data) < n {
		r.Defects |= DefectShort
		return nil
	}
	taken := r.Data[:n]
	r.Data = r.Data[n:]
	return taken
}

func (r *RTCP) decodeReport() {
	be := binary.BigEndian
	if r.Type == RTCPSenderReport {
		s := r.take(senderInfoLen)
		if s == nil {
			return
		}
		r.Sender = SenderInfo{be.Uint64(s), be.Uint32(s[8:]), be.Uint32(s[12:]), be.Uint32(s[16:])}
	}
	for range r.Count {
		b := r.take(reportBlockLen)
		if b == nil {
			return
		}
		r.Blocks = append(r.Blocks, ReportBlock{
			SSRC: be.Uint32(b), FractionLost: b[4], CumulativeLost: int32(be.Uint32(b[4:])<<8) >> 8,
			HighestSequence: be.Uint32(b[8:]), Jitter: be.Uint32(b[12:]), LSR: be.Uint32(b[16:]), DLSR: be.Uint32(b[20:]),
		})
	}
}

func (r *RTCP) decodeCNAME() {
	for items := r.Data; len(items) >= 2 && items[0] != 0; {
		end := min(2+int(items[1]), len(items))
		if items[0] == sdesCNAME {
			r.CNAME = items[2:end]
			return
		}
		items = items[end:]
	}
}

func (r *RTCP) decodeApplication() {
	copy(r.Name[:], r.take(4))
	if r.Name != muxName || r.Count != muxSubtype {
		return
	}
	if m := r.take(4); m != nil {
		r.HasMux = true
		r.Mux = RTCPMux{m[0]&0x80 != 0, m[0]&0x40 != 0, MuxSelection(m[0] >> 4 & 3), binary.BigEndian.Uint16(m[2:]) << 1}
		r.Defects.setIf(binary.BigEndian.Uint32(m)&0x0fff8000 != 0, DefectReservedBits)
	}
}

// SerializeTo writes the packet in front of the buffer's contents. HasMux implies the type,
// subtype and name; CNAME is written when Data is empty. FixLengths also counts the blocks.
func (r *RTCP) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	if r.HasMux {
		r.Type, r.Count, r.Name = RTCPApplication, muxSubtype, muxName
	}
	p := r.appendBody(binary.BigEndian.AppendUint32(make([]byte, rtcpHeaderLen), r.SSRC))
	empty := r.Length == 0 && r.Count == 0 && r.SSRC == 0 && len(r.CNAME)+len(r.Data) == 0
	if empty && (r.Type == RTCPSourceDescription || r.Type == RTCPGoodbye) {
		p = p[:rtcpHeaderLen] // a list of no sources
	}
	p = append(p, r.Data...)
	p = append(p, make([]byte, -len(p)&3)...)
	if opts.FixLengths {
		r.Length = uint16(len(p)/4 - 1)
		if r.Type == RTCPSenderReport || r.Type == RTCPReceiverReport {
			r.Count = uint8(len(r.Blocks))
		}
	}
	p[0], p[1] = 0x80|flag(r.Padding, 0x20)|r.Count&0x1f, byte(r.Type)
	binary.BigEndian.PutUint16(p[2:], r.Length)
	return prepend(b, p)
}

func (r *RTCP) appendBody(p []byte) []byte {
	words := func(values ...uint32) {
		for _, v := range values {
			p = binary.BigEndian.AppendUint32(p, v)
		}
	}
	switch r.Type {
	case RTCPSenderReport:
		words(uint32(r.Sender.NTP>>32), uint32(r.Sender.NTP), r.Sender.Timestamp, r.Sender.Packets, r.Sender.Octets)
	case RTCPSourceDescription:
		if len(r.Data) == 0 {
			p = append(append(append(p, sdesCNAME, byte(len(r.CNAME))), r.CNAME...), 0)
		}
	case RTCPApplication:
		p = append(p, r.Name[:]...)
	}
	for _, k := range r.Blocks {
		words(k.SSRC, uint32(k.FractionLost)<<24|uint32(k.CumulativeLost)&0xffffff, k.HighestSequence, k.Jitter, k.LSR, k.DLSR)
	}
	if m := r.Mux; r.HasMux {
		words(uint32(flag(m.MUX, 0x80)|flag(m.CP, 0x40)|byte(m.Selection&3)<<4)<<24 | uint32(m.Port>>1))
	}
	return p
}
