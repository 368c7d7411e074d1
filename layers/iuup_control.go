package layers

import (
	"encoding/binary"
	"time"
)

// AckNack says whether a control PDU asks or answers (TS 25.415 §6.6.3.2).
type AckNack uint8

// The values; 3 is reserved.
const (
	Request AckNack = iota
	ACK
	NACK
)

func (a AckNack) String() string { return name([]string{"request", "ACK", "NACK"}, a) }

// Procedure is the procedure indicator of a control PDU (TS 25.415 §6.6.3.7).
type Procedure uint8

// The procedures; the others are reserved.
const (
	ProcedureInitialisation Procedure = iota
	ProcedureRateControl
	ProcedureTimeAlignment
	ProcedureErrorEvent
)

func (p Procedure) String() string {
	return name([]string{"Initialisation", "Rate Control", "Time Alignment", "Error Event"}, p)
}

// Cause is the error cause of a NACK or an Error Event.
type Cause uint8

var causeNames = []string{
	"header CRC error", "payload CRC error", "unexpected frame number", "frame loss",
	"unknown PDU type", "unknown procedure", "unknown reserved value", "unknown field",
	"frame too short", "missing fields",
	16: "unexpected PDU type", 18: "unexpected procedure", "unexpected RFCI", "unexpected value",
	42: "initialisation failure", "initialisation failure (network error, timer expiry)",
	"initialisation failure (function error, repeated NACK)", "rate control failure",
	"error event failure", "time alignment not supported",
	"requested time alignment not possible", "mode version not supported",
}

func (c Cause) String() string { return name(causeNames, c) }

// TimeAlignment is the value of a Time Alignment request.
type TimeAlignment uint8

// Shift returns the delay that is asked for, negative for an advance, or false for a reserved value.
func (t TimeAlignment) Shift() (time.Duration, bool) {
	steps := time.Duration(t & 0x7f)
	if steps < 1 || steps > 80 {
		return 0, false
	}
	if t&0x80 != 0 {
		steps = -steps
	}
	return steps * 500 * time.Microsecond, true
}

// RFC is one RAB sub-flow combination of an Initialisation.
type RFC struct {
	RFCI  RFCI
	LI    bool      // the sizes take two octets each
	Sizes [7]uint16 // of the sub-flows, in bits
	IPTI  uint8
}

// Bits returns the total size of the sub-flows, which identifies the frame type (TS 26.102 §6.2).
func (r RFC) Bits() int {
	total := 0
	for _, size := range r.Sizes {
		total += int(size)
	}
	return total
}

// Initialisation is the procedure data of TS 25.415 §6.6.2.3.4.1.
type Initialisation struct {
	TI           bool // IPTIs are present
	Subflows     uint8
	Chain        bool // more Initialisation frames follow
	RFCs         []RFC
	ModeVersions uint16 // bit n stands for version n+1
	DataPDUType  PDUType
}

// RateControl is the procedure data of a Rate Control or of its ACK.
type RateControl struct {
	Indicators uint8
	Barred     uint64 // bit n stands for RFCI n
}

// IuUPControl holds the fields of a control PDU. Those of other procedures are zero.
type IuUPControl struct {
	AckNack        AckNack
	ModeVersion    uint8 // the version minus one, as on the wire
	Procedure      Procedure
	Initialisation Initialisation
	RateControl    RateControl
	TimeAlignment  TimeAlignment
	Cause          Cause
	ErrorDistance  uint8
}

func (c *IuUPControl) reset() {
	*c = IuUPControl{Initialisation: Initialisation{RFCs: c.Initialisation.RFCs[:0]}}
}

func (c *IuUPControl) decode(pdu []byte) Defects {
	c.reset()
	c.AckNack, c.ModeVersion, c.Procedure = AckNack(pdu[0]>>2&3), pdu[1]>>4, Procedure(pdu[1]&0x0f)
	body := pdu[4:]
	switch {
	case c.AckNack > NACK || c.Procedure > ProcedureErrorEvent:
		return DefectReservedType
	case c.AckNack == ACK && (c.Procedure != ProcedureRateControl || len(body) == 0):
		// An ACK has no data, but for Rate Control in version 2.
	case len(body) == 0:
		return DefectShort
	case c.AckNack == NACK:
		c.Cause = Cause(body[0] >> 2)
	case c.Procedure == ProcedureInitialisation:
		return c.Initialisation.decode(body)
	case c.Procedure == ProcedureRateControl:
		return c.RateControl.decode(body)
	case c.Procedure == ProcedureTimeAlignment:
		c.TimeAlignment = TimeAlignment(body[0])
	default:
		c.ErrorDistance, c.Cause = body[0]>>6, Cause(body[0]&0x3f)
	}
	return 0
}

func (c *IuUPControl) encode() []byte {
	switch {
	case c.AckNack == NACK:
		return []byte{byte(c.Cause) << 2}
	case c.Procedure == ProcedureRateControl:
		return c.RateControl.encode()
	case c.AckNack != Request:
		return nil
	case c.Procedure == ProcedureInitialisation:
		return c.Initialisation.encode()
	case c.Procedure == ProcedureTimeAlignment:
		return []byte{byte(c.TimeAlignment)}
	default:
		return []byte{c.ErrorDistance<<6 | byte(c.Cause)&0x3f}
	}
}

func (n *Initialisation) decode(body []byte) Defects {
	n.TI, n.Subflows, n.Chain = body[0]&0x10 != 0, body[0]>>1&7, body[0]&1 != 0
	body = body[1:]
	for last := false; !last; {
		if len(body) == 0 {
			return DefectShort
		}
		last = body[0]&0x80 != 0
		rfc := RFC{RFCI: RFCI(body[0] & 0x3f), LI: body[0]&0x40 != 0}
		width, sizes := rfc.sizeWidth(), Octets(body[1:])
		if sizes.Len < width*int(n.Subflows) {
			return DefectShort
		}
		for i := range int(n.Subflows) {
			rfc.Sizes[i] = uint16(sizes.Uint(i*width, width))
		}
		n.RFCs, body = append(n.RFCs, rfc), body[1+width/8*int(n.Subflows):]
	}
	if n.TI {
		for i := range n.RFCs {
			n.RFCs[i].IPTI = uint8(Octets(body).Uint(4*i, 4))
		}
		body = body[min(len(body), octetsFor(4*len(n.RFCs))):]
	}
	if len(body) < 3 {
		return DefectShort
	}
	n.ModeVersions, n.DataPDUType = binary.BigEndian.Uint16(body), PDUType(body[2]>>4)
	return 0
}

func (r RFC) sizeWidth() int { return 8 + int(flag(r.LI, 8)) }

func (n *Initialisation) encode() []byte {
	w := bitWriter{data: []byte{flag(n.TI, 0x10) | n.Subflows&7<<1 | flag(n.Chain, 1)}}
	for i, rfc := range n.RFCs {
		for _, size := range rfc.Sizes {
			rfc.LI = rfc.LI || size > 255
		}
		w.flag(i == len(n.RFCs)-1)
		w.flag(rfc.LI)
		w.uint(uint64(rfc.RFCI), 6)
		for _, size := range rfc.Sizes[:n.Subflows&7] {
			w.uint(uint64(size), rfc.sizeWidth())
		}
	}
	if n.TI {
		for _, rfc := range n.RFCs {
			w.uint(uint64(rfc.IPTI), 4)
		}
	}
	return append(binary.BigEndian.AppendUint16(w.data, n.ModeVersions), byte(n.DataPDUType)<<4)
}

func (r *RateControl) decode(body []byte) Defects {
	r.Indicators = body[0] & 0x3f
	indicators := Octets(body[1:])
	for i := range int(r.Indicators) {
		r.Barred |= indicators.Uint(i, 1) << i
	}
	if indicators.Len < int(r.Indicators) {
		return DefectShort
	}
	return 0
}

func (r *RateControl) encode() []byte {
	w := bitWriter{data: []byte{r.Indicators & 0x3f}}
	for i := range r.Indicators & 0x3f {
		w.uint(r.Barred>>i, 1)
	}
	return w.data
}
