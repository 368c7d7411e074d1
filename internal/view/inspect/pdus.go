package inspect

import (
	"slices"

	"uplens/internal/analysis/bearer"
	"uplens/internal/report"
	"uplens/layers"
)

// A view does not read RTP with bearer.Reader, which follows a stream in order and mends its numbers.
// It shows any packet by itself, and as it is on the wire.

// plain takes a datagram that is one RTP packet of a stream.
func (r *Reader) plain(f *flow) bool {
	data := r.Datagram.Payload
	if !bearer.LooksLikeRTP(data) {
		return false
	}
	r.PDUs = append(r.PDUs, PDU{end: len(data)})
	u := &r.PDUs[0]
	r.readHeader(u, f, data, r.Datagram.Length)
	if u.Stream == nil {
		r.PDUs = r.PDUs[:0]
	}
	return u.Stream != nil
}

// readShortHeader takes the last PDU, whose header is cut short. The analysis counts such a one only
// if it starts as the stream's next packet would, and then has a finding on it.
func (r *Reader) readShortHeader(u *PDU, f *flow) {
	onIt := func(o report.Occurrence) bool { return o.Stream != 0 && o.Entry == len(r.PDUs)-1 }
	if slices.ContainsFunc(r.Findings, onIt) {
		u.Stream = r.Guide.stream(f, r.Number, nil)
	}
}

func (r *Reader) readHeader(u *PDU, f *flow, data []byte, size int) {
	h := &r.rtp
	if layers.IsRTCP(data) {
		return
	}
	if h.DecodeFromBytes(data, nil) != nil {
		r.readShortHeader(u, f)
		return
	}
	ssrc := report.SSRC(h.SSRC)
	u.Stream, u.HasHeader = r.Guide.stream(f, r.Number, &ssrc), true
	u.Marker, u.PayloadType, u.Sequence, u.Timestamp = h.Marker, h.PayloadType, h.SequenceNumber, h.Timestamp
	u.Payload, u.Size = h.Payload, len(h.Payload)
	if size > len(data) { // the last octet is no padding count
		u.Payload, u.Size = data[len(h.Contents):], size-len(h.Contents)
	}
	if u.Stream == nil {
		return
	}
	u.Decoding, _ = u.Stream.DecodingAt(r.Number, u.PayloadType, false)
	if r.extended != nil {
		last, seen := r.extended[u.Stream.ID]
		if u.extended = last + int64(int16(u.Sequence-uint16(last))); !seen {
			u.extended = 1<<16 + int64(u.Sequence) // Wireshark starts at cycle 1
		}
		r.extended[u.Stream.ID] = u.extended
	}
}

// split takes the entries of a multiplexed datagram.
func (r *Reader) split(outer direction) {
	var m layers.Mux
	all, counted := r.Datagram.Payload, true
	for rest := all; len(rest) > 0; rest = m.Rest {
		err := m.DecodeFromBytes(rest, nil)
		r.PDUs = append(r.PDUs, PDU{start: len(all) - len(rest), end: len(all) - len(m.Rest), Compressed: m.Compressed})
		if err != nil {
			return
		}
		u := &r.PDUs[len(r.PDUs)-1]
		size := min(int(m.Length), r.Datagram.Length-u.start-bearer.MuxHeaderLen)
		counted = counted && bearer.PlausibleEntry(&m, size)
		var f *flow
		if counted {
			f = r.Guide.flows[outer.withPorts(m.SrcPort, m.DstPort)]
		}
		if m.Compressed {
			r.readCompressed(u, f, m.Payload, size)
		} else {
			r.readHeader(u, f, m.Payload, size)
		}
	}
}

func (r *Reader) readCompressed(u *PDU, f *flow, data []byte, size int) {
	const longerForm = 4 // the analysis needs as many octets to tell the two forms apart
	s := r.Guide.stream(f, r.Number, nil)
	if s == nil || len(data) < longerForm {
		return
	}
	h := layers.CompressedRTP{Nb: s.NbHeader}
	_ = h.DecodeFromBytes(data, nil) // it is long enough
	u.Stream = s
	u.HasHeader, u.Marker, u.PayloadType = true, h.Marker, h.PayloadType
	u.Sequence, u.Timestamp = uint16(h.SequenceNumber), uint32(h.Timestamp)
	u.Payload, u.Size = h.Payload, size-len(h.Contents)
	u.Decoding, _ = u.Stream.DecodingAt(r.Number, u.PayloadType, h.Nb)
}
