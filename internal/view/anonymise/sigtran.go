package anonymise

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"

	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/analysis/signal/text"
)

// pending stands for a piece of a message that is written later. Unlike nil, it is not counted as left out.
var pending = []byte{}

func padded(p []byte) []byte { return append(p, make([]byte, -len(p)&3)...) }

// sctp keeps the DATA chunks alone, and marks them as unordered since some are left out.
func (w *Rewriter) sctp(f flow, header, chunks []byte) (body, bool) {
	const commonLen, dataLen, unorderedAndWhole = 12, 16, 7
	out := append(bytes.Clone(header[:8]), 0, 0, 0, 0)
	c, rest, more := ss7.NextData(chunks)
	if !more {
		w.Foreign++
	}
	for ; more; c, rest, more = ss7.NextData(rest) {
		message := w.chunk(f, c)
		if message == nil {
			w.Unsafe++
		}
		if len(message) > 0 {
			out = be.AppendUint16(append(out, 0, unorderedAndWhole), uint16(dataLen+len(message)))
			out = be.AppendUint32(be.AppendUint32(be.AppendUint32(out, c.TSN), 0), uint32(c.PPID))
			out = padded(append(out, message...))
		}
	}
	binary.LittleEndian.PutUint32(out[8:], crc32.Checksum(out, crc32.MakeTable(crc32.Castagnoli)))
	return body{data: out, protocol: protoSCTP, src: f.src.Addr(), dst: f.dst.Addr()}, len(out) > commonLen
}

func (w *Rewriter) chunk(f flow, c ss7.Chunk) []byte {
	p, held := c.Data, w.chunks[f]
	delete(w.chunks, f)
	if !c.First {
		p = append(held, p...)
	}
	switch {
	case c.Short || !c.First && held == nil || len(p) > maxMessage:
		return nil
	case !c.Last:
		w.chunks[f] = bytes.Clone(p)
		return pending
	}
	if message := w.text(p); message != nil {
		return message
	}
	unnamed := c.PPID == ss7.PPIDNone
	switch {
	case (unnamed || c.PPID == ss7.PPIDM3UA) && ss7.IsM3UAData(p):
		return w.m3ua(f, p)
	case (unnamed || c.PPID == ss7.PPIDSUA) && ss7.IsSUAConnection(p):
		return w.sua(f, p)
	case unnamed || c.PPID == ss7.PPIDRUA:
		return w.rua(p)
	case c.PPID == ss7.PPIDBICC:
		return w.bicc(p)
	}
	return nil
}

func parameter(tag uint16, value []byte) []byte {
	return padded(append(be.AppendUint16(be.AppendUint16(nil, tag), uint16(4+len(value))), value...))
}

// adaptation puts the common header of M3UA or SUA, with the class and type of the original, before parameters.
func adaptation(original, parameters []byte) []byte {
	return append(be.AppendUint32(bytes.Clone(original[:4]), uint32(8+len(parameters))), parameters...)
}

func (w *Rewriter) m3ua(f flow, p []byte) []byte {
	const protocolData, national = 0x0210, 2
	x, ok := ss7.ParseM3UA(p, nil)
	var data []byte
	if ok && x.Service == ss7.ServiceSCCP {
		data = w.sccp(f, x.Data)
	} else if ok && x.Service == ss7.ServiceBICC {
		data = w.bicc(x.Data)
	}
	if len(data) == 0 {
		return data
	}
	var label []byte
	for _, code := range []uint32{x.OPC, x.DPC} {
		label = be.AppendUint32(label, w.serial(pointCodeSerial, fmt.Sprint(code)))
	}
	return adaptation(p, parameter(protocolData, append(append(label, x.Service, national, 0, 0), data...)))
}

type connection struct {
	flow
	reference uint32
}

// userData rewrites what a unit carries. A unit that opens or closes a connection can do without.
func (w *Rewriter) userData(f flow, u *ss7.Unit) (data []byte, keep bool) {
	if u.Kind != ss7.Data {
		return w.application(u.Data), u.Kind != ss7.Other
	}
	c := connection{f, u.Destination}
	whole := append(w.units[c], u.Data...)
	delete(w.units, c)
	if u.More && len(whole) < maxMessage {
		w.units[c] = whole
		return pending, false
	}
	data = w.application(whole)
	return data, data != nil
}

// pointerTo gives the distance to an optional part of SCCP or BICC, or 0 where there is none.
func pointerTo(options []byte, distance byte) byte {
	if len(options) == 0 {
		return 0
	}
	return distance
}

// sccp writes a message of Q.713 §4 anew, with a subsystem number for its only address.
func (w *Rewriter) sccp(f flow, p []byte) []byte {
	const class2, routeOnSSN, ssnBSSAP, ssnRANAP, dataTag, mostData = 2, 0x42, 254, 142, 0x0f, 255
	u, ok := ss7.ParseSCCP(p, nil)
	if !ok || u.Kind == ss7.Other {
		return nil
	}
	data, keep := w.userData(f, &u)
	if !keep {
		return data
	}
	if len(data) > mostData {
		return nil
	}
	reference := func(r uint32) []byte { return binary.LittleEndian.AppendUint32(nil, r)[:3] }
	src, dst := reference(u.Source), reference(u.Destination)
	var options []byte
	if len(data) > 0 {
		options = slices.Concat([]byte{dataTag, byte(len(data))}, data, []byte{0})
	}
	switch u.Kind {
	case ss7.Request:
		ssn := byte(ssnBSSAP)
		if a, _ := ss7.ParseApplication(u.Data, nil); a.RANAP {
			ssn = ssnRANAP
		}
		return slices.Concat(p[:1], src, []byte{class2, 2, pointerTo(options, 4), 2, routeOnSSN, ssn}, options)
	case ss7.Confirm, ss7.Released:
		return slices.Concat(p[:8], []byte{pointerTo(options, 1)}, options)
	case ss7.Refused:
		return slices.Concat(p[:5], []byte{pointerTo(options, 1)}, options)
	case ss7.ReleaseComplete:
		return bytes.Clone(p[:7])
	case ss7.InactivityTest:
		return slices.Concat(p[:8], []byte{0, 0, 0})
	}
	const dataForm1 = 6
	return slices.Concat([]byte{dataForm1}, dst, []byte{0, 1, byte(len(data))}, data)
}

func (w *Rewriter) sua(f flow, p []byte) []byte {
	const sourceTag, destinationTag, dataTag = 0x0104, 0x0105, 0x010b
	u, ok := ss7.ParseSUA(p, nil)
	if !ok || u.Kind == ss7.Other {
		return nil
	}
	data, keep := w.userData(f, &u)
	if !keep {
		return data
	}
	var out []byte
	if u.Kind != ss7.Request {
		out = parameter(destinationTag, be.AppendUint32(nil, u.Destination))
	}
	if u.Kind.HasSource() {
		out = append(out, parameter(sourceTag, be.AppendUint32(nil, u.Source))...)
	}
	if len(data) > 0 {
		out = append(out, parameter(dataTag, data)...)
	}
	return adaptation(p, out)
}

// bicc keeps the call instance code, the type, a release's cause and any IPBCP (Q.1902.3, Q.765.5).
func (w *Rewriter) bicc(p []byte) []byte {
	const iam, acm, con, anm, rel, rlc, cpg, apm = 0x01, 0x06, 0x07, 0x09, 0x0c, 0x10, 0x2c, 0x41
	const headerLen, applicationTransport, bearerControl, mostIPBCP = 5, 0x78, 0x08, 240
	if len(p) < headerLen {
		return nil
	}
	var options []byte
	if found := text.FindIPBCP(p); found != nil {
		message := w.ipbcp(string(found))
		if len(message) > mostIPBCP {
			return nil
		}
		size := 1 + len(message)
		element := append([]byte{0x85, 0x81, 0xc0, 0, 0, bearerControl, byte(size & 0x7f), 0x80 | byte(size>>7), 0x80}, message...)
		options = slices.Concat([]byte{applicationTransport, byte(len(element))}, element, []byte{0})
	}
	fixed, known := map[byte]int{iam: 5, acm: 2, con: 2, anm: 0, rel: 0, rlc: 0, cpg: 1, apm: 0}[p[4]]
	fixed += headerLen
	if !known || len(p) <= fixed {
		return nil
	}
	variable := []byte{pointerTo(options, 1)}
	switch p[4] {
	case iam: // a called number without digits
		variable = []byte{2, pointerTo(options, 4), 2, 0x03, 0x10}
	case rel:
		cause := bareCause(p[min(fixed+int(p[fixed]), len(p)):])
		if cause == nil {
			return nil
		}
		variable = append([]byte{2, pointerTo(options, byte(1+len(cause)))}, cause...)
	}
	return slices.Concat(p[:fixed], variable, options)
}
