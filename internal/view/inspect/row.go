package inspect

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/sys/plaintext"
	"uplens/internal/view/field"
	"uplens/layers"
)

// Row is a packet's line in a list. Its text is harmless to a terminal; markup is the caller's to escape.
type Row struct {
	Frame               uint64
	Time                time.Duration // since the first packet
	Source, Destination string        // the innermost addresses, with their ports
	Protocol            string
	Length              int
	Info                string // ends with the findings, as in "[error: rtp.marker-missing]"
	// Stream is that of the first PDU, or 0; Severity is the worst finding's, or 0.
	Stream   report.StreamID
	Severity report.Severity
}

// listedPDUs and listedFrames bound a line.
const listedPDUs, listedFrames = 3, 4

// Row summarises the packet in hand.
func (r *Reader) Row(only Only) Row {
	row := Row{Frame: r.Number, Time: r.Relative, Length: r.Length}
	d := &r.Datagram
	info := r.text[:0]
	switch r.Content {
	case Skipped:
		r.skipped(&row)
		if v, message := r.icmpMessage(); v != nil {
			row.Protocol, info = strings.ToUpper(v.protocol.Name), append(info, v.summary(message)...)
		} else if f := r.skippedProtocol(); f != nil {
			row.Protocol, info = strings.ToUpper(f.Name), append(info, f.Title...)
		} else {
			info = append(append(info, "Skipped: "...), r.Skip.String()...)
		}
	case Signalling:
		row.Protocol, info = r.Message.Protocol, append(info, plaintext.Line(r.Message.Summary)...)
		if row.Protocol == "" {
			row.Protocol, info = transportName(d.Transport), append(info, "End of a signalling message"...)
		}
	case RTCP:
		row.Protocol, info = "RTCP", r.appendRTCP(info)
	case RTP, Bare, Mux:
		info = r.appendPDUs(info, &row, only)
	case TDM:
		info = r.wireRow(&row, info, only)
	case KeepAlive:
		row.Protocol, info = "UDP", append(info, "Keep-alive"...)
	default:
		row.Protocol, info = transportName(d.Transport), appendNumber(info, "Len=", d.Length)
	}
	if r.Content == Opaque && d.LooksLikeESP() {
		row.Protocol, info = "ESP", append(info, ", encrypted"...)
	}
	if r.Decrypted() {
		info = append(info, " (decrypted)"...)
	}
	if r.Content != Skipped && r.Content != TDM {
		row.Source, row.Destination = circuit.Source(d.Src), cmp.Or(row.Destination, circuit.Destination(d.Dst))
	}
	for i := range r.Findings {
		if o := &r.Findings[i]; only.Has(r.entry(o)) {
			row.Severity = max(row.Severity, o.Severity)
			info = fmt.Appendf(info, " [%v: %s]", o.Severity, o.Rule)
		}
	}
	r.text, row.Info = info, string(info)
	return row
}

func transportName(t unwrap.Transport) string {
	return ipProtocols[int64(t)]
}

// skipped fills in what the innermost of the headers that were read shows.
func (r *Reader) skipped(row *Row) {
	row.Protocol = "Frame"
	for _, h := range r.trace.Headers {
		switch b := h.Bytes; h.Kind {
		case unwrap.KindEthernet:
			row.Protocol, row.Source, row.Destination = "Ethernet", string(field.AppendOctets(nil, b[6:12])), string(field.AppendOctets(nil, b[:6]))
		case unwrap.KindIPv4:
			row.Protocol, row.Source, row.Destination = "IPv4", netip.AddrFrom4([4]byte(b[12:])).String(), netip.AddrFrom4([4]byte(b[16:])).String()
		case unwrap.KindIPv6:
			row.Protocol, row.Source, row.Destination = "IPv6", netip.AddrFrom16([16]byte(b[8:])).String(), netip.AddrFrom16([16]byte(b[24:])).String()
		}
	}
}

func appendNumber[T ~int | ~uint8 | ~uint16 | ~uint32](dst []byte, label string, n T) []byte {
	return strconv.AppendInt(append(dst, label...), int64(n), 10)
}

func (r *Reader) appendRTCP(dst []byte) []byte {
	data := r.Datagram.Payload
	if r.encryptedRTCP() {
		return append(append(dst, rtcpName(layers.RTCPType(data[1]))...), ", encrypted"...)
	}
	var p layers.RTCP
	for n := 0; n < listedFrames && layers.IsRTCP(data); n, data = n+1, p.Payload {
		if n > 0 {
			dst = append(dst, ", "...)
		}
		if p.DecodeFromBytes(data, nil) == nil && p.HasMux {
			dst = fmt.Appendf(dst, "Multiplexing offer, port %d, sends %v", p.Mux.Port, p.Mux.Selection)
		} else {
			dst = append(dst, rtcpName(layers.RTCPType(data[1]))...)
		}
	}
	return dst
}

func (r *Reader) appendPDUs(dst []byte, row *Row, only Only) []byte {
	shown := 0
	for i := range r.PDUs {
		if !only.Has(i) {
			continue
		}
		if shown++; shown > listedPDUs {
			continue
		}
		u := &r.PDUs[i]
		if shown > 1 {
			dst = append(dst, " | "...)
		} else if row.Protocol = protocolName(u.Format()); u.Stream != nil {
			row.Stream = u.Stream.ID
			if u.Bare { // a cell may hold several channels
				row.Destination = circuit.Destination(u.Stream.Dst)
			}
		}
		dst = r.appendPDU(dst, u)
	}
	if shown > listedPDUs {
		dst = append(appendNumber(dst, " | ", shown-listedPDUs), " more"...)
	}
	if len(r.PDUs) > 0 && r.PDUs[0].batch != nil {
		row.Protocol = "Osmux"
	} else if r.Content == Mux {
		row.Protocol = "RTP mux"
	}
	return dst
}

func protocolName(f dissect.Format) string {
	switch {
	case f.IuFramed():
		return "IuUP"
	case f == dissect.TelephoneEvent:
		return "RTP event"
	case f == dissect.RED:
		return "RED"
	case f.Codec() == layers.CodecPCM:
		return f.Encoding()
	case f.Codec() != layers.CodecNone:
		return f.Codec().String()
	}
	return "RTP"
}

func (r *Reader) appendPDU(dst []byte, u *PDU) []byte {
	if u.batch != nil && u.batch.Dummy {
		return appendNumber(dst, "Dummy, CID=", u.batch.Circuit)
	}
	if u.Stream != nil {
		dst = appendNumber(dst, "Stream ", u.Stream.ID)
	} else {
		dst = append(dst, "No stream"...)
	}
	if !u.HasHeader {
		return append(dst, ", no header to read"...)
	}
	if !u.Bare {
		dst = appendNumber(dst, ", Seq=", u.Sequence)
	}
	if u.batch != nil {
		dst = appendNumber(dst, ", CID=", u.batch.Circuit)
	} else if !u.Bare {
		dst = appendNumber(dst, ", Time=", u.Timestamp)
	}
	if u.Marker {
		dst = append(dst, ", Mark"...)
	}
	p, params := &r.builder.payload, u.Decoding.Params
	u.Decode(p)
	switch iu := params.Format.IuFramed() && len(u.Payload) >= p.IuUP.HeaderLen(); {
	case u.Size == 0:
		return append(dst, ", empty"...)
	case iu && p.IuUP.Type == layers.PDUControl:
		return appendControl(append(dst, ", "...), &p.IuUP.Control)
	case iu:
		dst = appendNumber(appendNumber(dst, ", FN=", p.IuUP.FrameNumber), ", RFCI=", p.IuUP.RFCI)
	case params.Format == dissect.TelephoneEvent && !p.Unreadable:
		if dst = appendNumber(append(append(dst, ", event "...), p.Event.Event.String()...), ", duration ", p.Event.Duration); p.Event.End {
			dst = append(dst, ", end"...)
		}
	case params.Carried() <= dissect.Other:
		dst = appendNumber(appendNumber(dst, ", PT=", u.PayloadType), ", Len=", u.Size)
	}
	return appendFrames(dst, p, params)
}

func appendFrames(dst []byte, p *dissect.Payload, params dissect.Params) []byte {
	codec := params.Codec()
	for i := range p.Frames[:min(len(p.Frames), listedFrames)] {
		f := &p.Frames[i]
		if dst = append(append(dst, ", "...), f.Name(codec)...); f.Quality != layers.FQCGood {
			dst = append(append(append(dst, " ("...), f.Quality.String()...), ')')
		}
	}
	switch {
	case len(p.Frames) > listedFrames:
		dst = append(appendNumber(dst, " and ", len(p.Frames)-listedFrames), " more"...)
	case p.Unreadable && p.Snapped:
		return append(dst, ", snapped"...)
	case p.Unreadable:
		return append(dst, ", damaged"...)
	}
	if of, mode := p.Request(); of != layers.CodecNone {
		dst = append(append(dst, ", CMR "...), of.FrameName(mode)...)
	}
	return dst
}

func appendControl(dst []byte, c *layers.IuUPControl) []byte {
	dst = append(dst, c.Procedure.String()...)
	switch {
	case c.AckNack == layers.NACK:
		return fmt.Appendf(dst, " NACK: %v", c.Cause)
	case c.AckNack != layers.Request:
		return fmt.Appendf(dst, " %v", c.AckNack)
	case c.Procedure == layers.ProcedureInitialisation:
		return fmt.Appendf(dst, ": %d RFCIs", len(c.Initialisation.RFCs))
	case c.Procedure == layers.ProcedureTimeAlignment:
		return fmt.Appendf(dst, ": %s", alignment(c.TimeAlignment))
	case c.Procedure == layers.ProcedureErrorEvent:
		return fmt.Appendf(dst, ": %v", c.Cause)
	case c.Procedure == layers.ProcedureRateControl && c.RateControl.Barred == 0:
		return append(dst, ": bars nothing"...)
	case c.Procedure == layers.ProcedureRateControl:
		dst = append(dst, ": bars RFCI"...)
		for rfci := range c.RateControl.Indicators {
			if c.RateControl.Barred>>rfci&1 != 0 {
				dst = appendNumber(dst, " ", rfci)
			}
		}
	}
	return dst
}
