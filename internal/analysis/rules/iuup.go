package rules

import (
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

func (s *Stream) judgeIuDefects(p *media.PDU) bool {
	defects, u := p.Payload.Defects, &p.Payload.IuUP
	if len(u.Contents) >= u.HeaderLen() {
		s.Pass(HeaderCRC)
		s.Pass(IuMalformed)
		if p.Payload.Snapped {
			s.Doubt(PayloadCRC, whySnapped)
		} else if u.HasPayloadCRC() {
			s.Pass(PayloadCRC)
		}
	}
	switch {
	case defects.Has(layers.DefectHeaderCRC):
		s.Fail(HeaderCRC, p.Place, func() (string, string) {
			want, _ := u.ComputeCRCs()
			return fmt.Sprintf("header CRC 0x%02x", want), fmt.Sprintf("0x%02x", u.HeaderCRC)
		})
	case defects.Has(layers.DefectPayloadCRC):
		s.Fail(PayloadCRC, p.Place, func() (string, string) {
			_, want := u.ComputeCRCs()
			return fmt.Sprintf("payload CRC 0x%03x", want), fmt.Sprintf("0x%03x", u.PayloadCRC)
		})
	case defects != 0:
		s.Fail(IuMalformed, p.Place, func() (string, string) {
			switch {
			case !defects.Has(layers.DefectReservedType):
				return "a whole PDU", fmt.Sprintf("a PDU that is cut short at %s", plural(int(p.Size), "octet"))
			case u.Type != layers.PDUControl:
				return "PDU type 0, 1 or 14", fmt.Sprintf("PDU type %d", u.Type)
			}
			return "a defined procedure, request or answer", fmt.Sprintf("procedure %d with Ack/Nack %d", uint8(u.Control.Procedure), uint8(u.Control.AckNack))
		})
	case p.Payload.RFCFault != dissect.RFCFits:
		s.judgeRFCFault(p)
	default:
		return false
	}
	return true
}

func (s *Stream) judgeRFCFault(p *media.PDU) {
	u, table := &p.Payload.IuUP, s.leg.Table(s.side)
	if table == nil || p.Payload.RFCFault == dissect.RFCNoSize {
		s.Doubt(PayloadLength, whyNoTable)
		return
	}
	frame, bits, known := table.Lookup(u.RFCI)
	if !known {
		s.Fail(RFCIUnknown, p.Place, func() (string, string) {
			return fmt.Sprintf("an RFCI of the Initialisation in frame %d", s.iu().initialised.Frame), fmt.Sprintf("RFCI %d", u.RFCI)
		})
		return
	}
	s.Fail(PayloadLength, p.Place, func() (string, string) {
		return fmt.Sprintf("%s for RFCI %d (%s, %d bits)", plural((bits+7)/8, "octet"), u.RFCI, frame.Name(table.Format().Codec()), bits),
			plural(int(p.Size)-u.HeaderLen(), "octet")
	})
}

// mayBeControl takes a PDU that could not be read.
func mayBeControl(p *media.PDU) bool {
	u := &p.Payload.IuUP
	return p.Flaws&(media.HeaderOverrun|media.Hidden) != 0 || u.Type == layers.PDUControl || u.Defects.Has(layers.DefectHeaderCRC|layers.DefectShort)
}

const whyNoTable = "no whole Initialisation is in the capture"

// judgeIu takes a sound PDU, and reports whether it holds a frame to judge.
func (s *Stream) judgeIu(p *media.PDU) bool {
	u, session := &p.Payload.IuUP, s.iu()
	if u.Type == layers.PDUControl {
		s.number.controls++
		session.control(s, p)
		return false
	}
	f := &p.Payload.Frames[0]
	if f.Kind == dissect.NoData && u.FrameNumber == 0 && s.number.next() != 0 {
		s.number.controls++ // some gateways keep a bearer alive with these, outside the count and the clock
		return false
	}
	if s.number.hidesControl(u.FrameNumber) {
		session.lose(s, p)
	}
	session.data(s, p)
	s.judgeFrameNumber(p, f)
	s.Pass(FQC)
	s.Pass(PDUType)
	if u.Type == layers.PDUData {
		s.Fail(PDUType, p.Place, func() (string, string) { return "PDU type 0, with a payload CRC", "PDU type 1" })
	}
	if f.Kind == dissect.Speech && p.Context.Params.Format == dissect.IuUPFR {
		s.judgeNbSignature(p, f)
	}
	if session.tables[s.side&1].current != nil {
		s.Pass(RFCIUnknown)
		s.Pass(PayloadLength)
	} else if s.packets == 1 {
		s.Doubt(RFCIUnknown, whyNoTable)
		s.Doubt(PayloadLength, whyNoTable)
	}
	return true
}

// judgeFQC takes a frame that is not good, and reports whether that is a fault.
func (s *Stream) judgeFQC(p *media.PDU, f *dissect.Frame) bool {
	var expected string
	switch codec, nb := p.Context.Params.Codec(), p.Context.Profile == dissect.ProfileNb; {
	case f.Quality == layers.FQCReserved:
		expected = "FQC 0, 1 or 2"
	case nb && codec == layers.CodecPCM:
		expected = "FQC 0 (good) on PCM"
	case nb && (codec == layers.CodecFR || codec == layers.CodecHR) && f.Kind != dissect.NoData:
		expected = "no PDU for a bad FR or HR frame"
	default:
		return false
	}
	s.Fail(FQC, p.Place, func() (string, string) { return expected, describeFQC(f.Quality) })
	return true
}

func describeFQC(q layers.FQC) string {
	if q == layers.FQCReserved {
		return "the reserved FQC 3"
	}
	return fmt.Sprintf("FQC %d (%v)", uint8(q), q)
}

// frameNumber is the last data PDU's number, and what was sent since.
type frameNumber struct {
	set, adjacent bool
	// strayed is set when it broke the rule; sound is then the number that it should have had.
	strayed       bool
	number, sound uint8
	controls      uint8
	gap           bool // packets are missing since; so many, modulo 256:
	missing       uint8
	timestamp     uint32
	at            time.Duration
}

func (n *frameNumber) next() uint8 { return (n.number + 1) & 15 }

func (n *frameNumber) lose(p *media.PDU) {
	n.adjacent = false
	n.missing += uint8(p.Gap)
	n.gap = n.gap || p.Gap > 0
}

// hidesControl reports whether a control PDU may be among the packets lost since: it takes no frame number.
func (n *frameNumber) hidesControl(number uint8) bool {
	return n.gap && (!n.set || n.missing > 15 || (number-n.next())&15 != n.missing)
}

func (s *Stream) judgeFrameNumber(p *media.PDU, f *dissect.Frame) {
	n, number := &s.number, p.Payload.IuUP.FrameNumber
	next := frameNumber{set: true, adjacent: true, number: number, timestamp: p.Timestamp, at: p.At}
	if n.set && n.adjacent {
		s.Pass(FrameNumber)
		if sound := number == n.next() || s.explainsNumber(p, f, number-n.number) || n.strayed && s.explainsNumber(p, f, number-n.sound); !sound {
			s.Fail(FrameNumber, p.Place, func() (string, string) {
				return fmt.Sprintf("frame number %d, or one that follows the clock", n.next()), fmt.Sprintf("frame number %d", number)
			})
			next.strayed, next.sound = true, n.next()
		}
	}
	*n = next
}

// explainsNumber reports whether a step follows the count of PDUs, the timestamps or the clock.
func (s *Stream) explainsNumber(p *media.PDU, f *dissect.Frame, step uint8) bool {
	n := &s.number
	step &= 15
	byTimestamp := (int32(p.Timestamp-n.timestamp) + f.Ticks/2) / f.Ticks
	interval := time.Duration(f.Ticks) * p.Context.Tick
	byClock := (p.At - n.at + interval/2) / interval
	// Only a pause, or timestamps that do not count, leave it to the time of arrival.
	return step == 1 || step == (1+n.controls)&15 || step == uint8(byTimestamp)&15 && byTimestamp > 0 ||
		step == uint8(byClock)&15 && (byClock > 2 || byClock > 1 && (byTimestamp != 1 || s.worst(TimestampStep) != nil))
}
