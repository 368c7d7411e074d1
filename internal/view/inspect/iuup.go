package inspect

import (
	"strconv"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/layers"
)

var iuCauses = field.Names{
	0: "CRC error of frame header", 1: "CRC error of frame payload", 2: "Unexpected frame number", 3: "Frame loss",
	4: "PDU type unknown", 5: "Unknown procedure", 6: "Unknown reserved value", 7: "Unknown field", 8: "Frame too short",
	9: "Missing fields", 16: "Unexpected PDU type", 18: "Unexpected procedure", 19: "Unexpected RFCI", 20: "Unexpected value",
	42: "Initialisation failure", 43: "Initialisation failure (network error, timer expiry)",
	44: "Initialisation failure (Iu UP function error, repeated NACK)", 45: "Rate control failure", 46: "Error event failure",
	47: "Time Alignment not supported", 48: "Requested Time Alignment not possible", 49: "Iu UP Mode version not supported",
}

var (
	iuup          = Fields.Protocol("iuup", "Iu UP")
	iuType        = iuup.Uint("iuup.pdu_type", "PDU Type", 4).Named(field.Names{0: "Data with CRC", 1: "Data without CRC", 14: "Control Procedure"})
	iuNumber      = iuup.Uint("iuup.framenum", "Frame Number", 4)
	iuFQC         = iuup.Uint("iuup.fqc", "FQC", 2).Listing("Frame Good", "Frame BAD", "Frame bad due to radio", "spare")
	iuRFCI        = iuup.Hex("iuup.rfci", "RFCI", 6)
	iuHeaderCRC   = iuup.Hex("iuup.header_crc", "Header CRC", 6)
	iuPayloadCRC  = iuup.Hex("iuup.payload_crc", "Payload CRC", 10)
	iuBadHeader   = iuup.Group("iuup.hdr.crc.bad", "Bad header CRC")
	iuBadPayload  = iuup.Group("iuup.payload.crc.bad", "Bad payload CRC")
	iuPayload     = iuup.Of(field.Bytes, "iuup.payload_data", "Payload Data")
	iuSpare       = iuup.Hex("iuup.spare", "Spare", 8)
	iuSpareOctets = iuup.Of(field.Bytes, "iuup.spare_bytes", "Spare extension")

	iuAck        = iuup.Uint("iuup.ack", "Ack/Nack", 2).Listing("Procedure", "ACK", "NACK", "Reserved")
	iuNumber14   = iuup.Uint("iuup.framenum_t14", "Frame Number", 2)
	iuVersion    = iuup.Hex("iuup.mode", "Mode Version, less one", 4)
	iuProcedure  = iuup.Uint("iuup.procedure", "Procedure", 4).Listing("Initialization", "Rate Control", "Time Alignment", "Error Event")
	iuCause      = iuup.Uint("iuup.error_cause", "Error Cause", 6).Named(iuCauses)
	iuEventCause = iuup.Uint("iuup.errorevt_cause", "Error Cause", 6).Named(iuCauses)
	iuAlignment  = iuup.Hex("iuup.time_align", "Time Alignment", 8)
	iuIndicators = iuup.Hex("iuup.p", "Number of RFCI Indicators", 6)
	iuDistance   = iuup.Uint("iuup.error_distance", "Error Distance", 2).Listing("Reporting local error",
		"First forwarding of error event report", "Second forwarding of error event report", "Reserved")

	iuTI       = iuup.Uint("iuup.ti", "TI", 1).Listing("IPTIs not present", "IPTIs present in frame")
	iuSubflows = iuup.Uint("iuup.subflows", "Subflows", 3)
	iuEntry    = iuup.Of(field.Bytes, "iuup.rfci.init", "RFCI Initialization")
	iuDataType = iuup.Hex("iuup.data_pdu_type", "Data PDU Type", 4).Listing("PDU type 0", "PDU type 1")
	iuSupport  = iuup.Hex("iuup.support_mode", "Iu UP Mode Versions Supported", 16)
	iuChain    = iuup.Uint("iuup.chain_ind", "Chain Indicator", 1).Listing(
		"this frame is the last frame for the procedure", "additional frames will be sent for the procedure")
	iuVersions = func() (list []*field.Field) {
		for v := 16; v > 0; v-- {
			f := iuup.Hex("iuup.support_mode.version"+strconv.Itoa(v), "Version "+strconv.Itoa(v), 1).Wide(4).Listing("not supported", "supported")
			f.Unlisted, list = v > 2, append(list, f)
		}
		return list
	}()
	iuRFCs = newRFCFields()
)

// rfcFields is the fields that Wireshark numbers: by place in an Initialisation, and elsewhere by RFCI.
type rfcFields struct {
	id, lri, li, ipti *field.Field
	sizes, flows      [7]*field.Field
}

func newRFCFields() (all [64]rfcFields) {
	last := field.Names{0: "Not last RFCI", 1: "Last RFCI in current frame"}
	width := field.Names{0: "one octet used", 1: "two octets used"}
	for i := range all {
		name, r := "iuup.rfci."+strconv.Itoa(i), &all[i]
		r.id, r.ipti = iuup.Uint(name, "RFCI", 6), iuup.Hex(name+".ipti", "IPTI", 4)
		r.lri, r.li = iuup.Hex(name+".lri", "LRI", 1).Named(last), iuup.Hex(name+".li", "LI", 1).Named(width)
		r.id.Unlisted, r.ipti.Unlisted, r.lri.Unlisted, r.li.Unlisted = i > 0, i > 0, i > 0, i > 0
		for j := range r.sizes {
			flow, title := name+".flow."+strconv.Itoa(j), "Sub-flow "+strconv.Itoa(j+1)
			r.sizes[j], r.flows[j] = iuup.Uint(flow+".len", title+", in bits", 16), iuup.Of(field.Bytes, flow, title)
			r.sizes[j].Unlisted, r.flows[j].Unlisted = i+j > 0, i+j > 0
		}
	}
	return all
}

// iuup adds a PDU that had size octets on the wire, and that c.payload holds decoded.
func (c *cursor) iuup(d report.Decoding, size int) {
	u, snapped := &c.payload.IuUP, size > len(c.rest())
	node := c.open(iuup)
	switch layers.PDUType(c.take(iuType)) {
	case layers.PDUDataWithCRC, layers.PDUData:
		c.show(iuNumber, iuFQC, iuRFCI)
		c.iuCRCs(u, snapped)
		c.iuData(d, u, size-u.HeaderLen())
	case layers.PDUControl:
		c.show(iuAck, iuNumber14, iuVersion, iuProcedure)
		c.iuCRCs(u, snapped)
		c.iuControl(&u.Control)
	default:
		c.at += 12
		c.iuCRCs(u, snapped)
		c.tail(iuPayload)
	}
	c.close(node)
}

func (c *cursor) iuCRCs(u *layers.IuUP, snapped bool) {
	if len(u.Contents) < u.HeaderLen() {
		c.show(iuHeaderCRC)
		c.at += c.left()
		return
	}
	header, payload := u.ComputeCRCs()
	c.show(iuHeaderCRC)
	if c.checked(uint16(u.HeaderCRC), uint16(header)); header != u.HeaderCRC {
		c.mark(iuBadHeader)
	}
	if !u.HasPayloadCRC() {
		if c.pad(iuSpare); u.Type != layers.PDUData {
			c.show(iuSpare)
		}
		return
	}
	if c.show(iuPayloadCRC); snapped {
		return
	}
	if c.checked(u.PayloadCRC, payload); payload != u.PayloadCRC {
		c.mark(iuBadPayload)
	}
}

// iuData adds the sub-flows, and the frame that they make up, also where a CRC is wrong.
func (c *cursor) iuData(d report.Decoding, u *layers.IuUP, size int) {
	flows, own := *c, *c
	if c.tail(iuPayload); flows.left() == 0 {
		return
	}
	frame, amrSID, known := c.iuFrame(d, u, size)
	if !known {
		return
	}
	if d.RFCs != nil {
		c.depth++
		flows.subflows(d.RFCs, u.RFCI)
		c.depth--
	}
	switch codec := d.Params.Codec(); {
	case codec == layers.CodecEVS:
		own.iuEVS(d.Params)
	case codec.IsAMR() && frame.Kind == dissect.Speech:
		own.amrFrame(codec, frame.Mode)
	case codec.IsAMR() && amrSID:
		own.amrFrame(codec, codec.SID())
	case frame.Kind != dissect.Speech:
	case codec == layers.CodecEFR: // TS 26.102 §8.2.3
		own.amrFrame(layers.CodecAMR, 7)
	case codec == layers.CodecFR:
		own.show(gsmSignature)
		own.gsmParameters(layers.PackingFR, layers.GSMSpeech)
	case codec == layers.CodecHR:
		own.gsmParameters(layers.PackingHRBare, layers.GSMSpeech)
	}
}

// iuFrame returns the frame of a data PDU: by its RFCI, or without a table by its length.
func (b *builder) iuFrame(d report.Decoding, u *layers.IuUP, octets int) (frame dissect.Frame, amrSID, known bool) {
	if d.RFCs != nil {
		frame, bits, known := d.RFCs.Lookup(u.RFCI)
		return frame, bits == 39 || bits == 40, known // an AMR set may also hold the SIDs of other codecs
	}
	// A PDU with a wrong CRC yields no frame, so ask about one of the same length with a sound header.
	p := &b.standIn
	p.Decode(d.Params, nil, soundIuHeader, len(soundIuHeader)+octets)
	if p.Unreadable || p.RFCFault != dissect.RFCFits {
		return frame, false, false
	}
	return p.Frames[0], p.Frames[0].Kind == dissect.SID, true
}

// soundIuHeader starts a data PDU: zeros have a CRC of zero.
var soundIuHeader = make([]byte, 4)

func (c *cursor) subflows(table *dissect.RFCSet, rfci layers.RFCI) {
	for _, rfc := range table.RFCs() {
		if rfc.RFCI != rfci {
			continue
		}
		for i, size := range rfc.Sizes {
			c.counted(iuRFCs[rfci].flows[i], int(size))
		}
	}
}

func (c *cursor) iuControl(p *layers.IuUPControl) {
	switch {
	case c.left() == 0:
	case p.AckNack == layers.NACK:
		c.show(iuCause)
	case p.Procedure == layers.ProcedureRateControl:
		c.rateControl()
	case p.AckNack != layers.Request:
	case p.Procedure == layers.ProcedureInitialisation:
		c.initialisation(&p.Initialisation)
	case p.Procedure == layers.ProcedureTimeAlignment:
		c.show(iuAlignment)
		c.note(c.last(), " (%s)", alignment(p.TimeAlignment))
	case p.Procedure == layers.ProcedureErrorEvent:
		c.show(iuDistance, iuEventCause)
	}
	c.at += -c.at & 7
	c.tail(iuSpareOctets)
}

func alignment(t layers.TimeAlignment) string {
	switch shift, ok := t.Shift(); {
	case !ok:
		return "reserved value"
	case shift < 0:
		return "advance by " + (-shift).String()
	default:
		return "delay by " + shift.String()
	}
}

func (c *cursor) rateControl() {
	c.at += 2
	count := c.take(iuIndicators)
	c.depth++
	for i := range count {
		if barred := c.takeBits(iuRFCs[i].id, 1); barred >= 0 && c.whole() {
			c.Nodes[c.last()].Title = "RFCI " + strconv.FormatInt(i, 10)
			c.note(c.last(), " (%s)", [...]string{"allowed", "barred"}[barred])
		}
	}
	c.depth--
}

func (c *cursor) initialisation(n *layers.Initialisation) {
	c.takeBits(iuSpare, 3)
	c.show(iuTI, iuSubflows, iuChain)
	listed := 0
	for last := false; !last && listed < len(iuRFCs) && c.left() > 0; listed++ {
		last = c.rfc(&iuRFCs[listed], int(n.Subflows))
	}
	if listed < len(n.RFCs) {
		return
	}
	for i := 0; i < listed && n.TI; i++ {
		if c.take(iuRFCs[i].ipti) >= 0 && i < len(n.RFCs) {
			c.note(c.last(), " (RFCI %d)", n.RFCs[i].RFCI)
		}
	}
	c.at += -c.at & 7
	c.split(iuSupport, iuVersions...)
	c.show(iuDataType)
}

// rfc adds one entry of an Initialisation, and reports whether it is the last.
func (c *cursor) rfc(f *rfcFields, subflows int) bool {
	own, width := *c, 8<<c.bits(2).Uint(1, 1)
	entry := c.blob(iuEntry, 8+subflows*width)
	c.depth++
	last := own.take(f.lri)
	c.note(entry, " (RFCI %d", own.take(f.li, f.id))
	for i, separator := 0, ": "; i < subflows && own.left() >= width; i, separator = i+1, " + " {
		c.note(entry, "%s%d", separator, own.takeBits(f.sizes[i], width))
	}
	c.note(entry, ")")
	c.depth--
	return last == 1
}
