package layers

import "github.com/google/gopacket"

// PDUType is the type of an Iu UP PDU (TS 25.415 §6.6.3.1).
type PDUType uint8

// The PDU types; the others are reserved.
const (
	PDUDataWithCRC PDUType = 0
	PDUData        PDUType = 1
	PDUControl     PDUType = 14
)

// FQC is the frame quality classification (TS 25.415 §6.6.3.5).
type FQC uint8

// The classifications.
const (
	FQCGood FQC = iota
	FQCBad
	FQCBadRadio
	FQCReserved
)

func (q FQC) String() string { return name([]string{"good", "bad", "bad due to radio"}, q) }

// RFCI labels a RAB sub-flow combination. An Initialisation gives it its meaning.
type RFCI uint8

// IuUP is an Iu UP PDU in support mode (TS 25.415 §6.6.2), or an Nb UP PDU, which is the
// same (TS 29.415). The Payload of a data PDU is its sub-flows, back to back.
//
// It records DefectHeaderCRC, DefectPayloadCRC, DefectReservedType, and DefectShort for a
// procedure that is cut short.
type IuUP struct {
	Base
	Type        PDUType
	FrameNumber uint8 // 4 bits in a data PDU, 2 in a control PDU
	HeaderCRC   uint8
	PayloadCRC  uint16
	FQC         FQC  // data PDUs only
	RFCI        RFCI // data PDUs only
	Control     IuUPControl
}

// LayerType returns LayerTypeIuUP.
func (u *IuUP) LayerType() gopacket.LayerType { return LayerTypeIuUP }

// CanDecode returns LayerTypeIuUP.
func (u *IuUP) CanDecode() gopacket.LayerClass { return LayerTypeIuUP }

// HeaderLen is the number of octets in front of the sub-flows or the procedure data.
func (u *IuUP) HeaderLen() int { return 4 - int(flag(u.Type == PDUData, 1)) }

// HasPayloadCRC is false for PDU type 1, and for ACK and NACK, whose CRC bits are spare.
func (u *IuUP) HasPayloadCRC() bool {
	return u.Type == PDUDataWithCRC || u.Type == PDUControl && u.Control.AckNack == Request
}

// ComputeCRCs returns what the CRC fields of the decoded PDU should hold.
func (u *IuUP) ComputeCRCs() (header uint8, payload uint16) {
	if len(u.Contents) < u.HeaderLen() {
		return 0, 0
	}
	body := u.Payload
	if u.Type == PDUControl {
		body = u.Contents[u.HeaderLen():]
	}
	return iuHeaderCRC(u.Contents[0], u.Contents[1]), iuPayloadCRC(body)
}

// DecodeFromBytes decodes a PDU and checks its CRCs.
func (u *IuUP) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	if u.Type == PDUControl {
		u.Control.reset()
	}
	u.Type, u.FrameNumber, u.HeaderCRC, u.PayloadCRC, u.FQC, u.RFCI = 0, 0, 0, 0, 0, 0
	if len(data) > 0 {
		u.Type = PDUType(data[0] >> 4)
	}
	size := u.HeaderLen()
	if len(data) < size {
		return u.short(data, df)
	}
	u.Contents, u.Payload, u.Defects = data[:size], data[size:], 0
	u.HeaderCRC = data[2] >> 2
	u.Defects.setIf(u.HeaderCRC != iuHeaderCRC(data[0], data[1]), DefectHeaderCRC)
	switch u.Type {
	case PDUDataWithCRC, PDUData:
		u.FrameNumber, u.FQC, u.RFCI = data[0]&0x0f, FQC(data[1]>>6), RFCI(data[1]&0x3f)
	case PDUControl:
		u.FrameNumber = data[0] & 3
		u.Contents, u.Payload = data, nil
		u.Defects |= u.Control.decode(data)
	default:
		u.Defects |= DefectReservedType
	}
	if u.Type != PDUData {
		u.PayloadCRC = uint16(data[2]&3)<<8 | uint16(data[3])
		u.Defects.setIf(u.HasPayloadCRC() && u.PayloadCRC != iuPayloadCRC(data[size:]), DefectPayloadCRC)
	}
	return nil
}

// SerializeTo writes the header, and a control PDU's procedure data, in front of the
// buffer's contents.
func (u *IuUP) SerializeTo(b gopacket.SerializeBuffer, opts gopacket.SerializeOptions) error {
	h := [4]byte{byte(u.Type)<<4 | u.FrameNumber&0x0f, byte(u.FQC)<<6 | byte(u.RFCI)&0x3f}
	if c := &u.Control; u.Type == PDUControl {
		h[0] = byte(u.Type)<<4 | byte(c.AckNack&3)<<2 | u.FrameNumber&3
		h[1] = c.ModeVersion<<4 | byte(c.Procedure)&0x0f
		if err := prepend(b, c.encode()); err != nil {
			return err
		}
	}
	if opts.ComputeChecksums {
		u.HeaderCRC, u.PayloadCRC = iuHeaderCRC(h[0], h[1]), 0
		if u.HasPayloadCRC() {
			u.PayloadCRC = iuPayloadCRC(b.Bytes())
		}
	}
	h[2], h[3] = u.HeaderCRC<<2|byte(u.PayloadCRC>>8)&3, byte(u.PayloadCRC)
	return prepend(b, h[:u.HeaderLen()])
}
