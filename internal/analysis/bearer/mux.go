package bearer

import (
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// MuxHeaderLen is the size of the header before each entry of a multiplex (TS 48.103 §5.5.2.1).
const MuxHeaderLen = 5

// Entry is one PDU of a multiplexed datagram, and the ports of its stream.
type Entry struct {
	Input
	Src, Dst uint16
}

// PlausibleEntry reports whether an entry of a multiplex, of size octets on the wire, can be an RTP packet.
// The analysis reads a datagram only up to the first that cannot.
func PlausibleEntry(m *layers.Mux, size int) bool {
	if !m.Compressed {
		return m.SrcPort != 0 && m.DstPort != 0 && size >= 8 && (len(m.Payload) == 0 || m.Payload[0]>>6 == 2)
	}
	return m.SrcPort != 0 && m.DstPort != 0 && size >= aoipForm
}

// Split reads a datagram of left octets on the wire as a multiplex, as far as that makes sense, and appends its
// entries with their Data, Size, Flaws and Carriage. It returns what is wrong with the lengths, and whether the
// snap length hides entries.
func Split(entries []Entry, data []byte, left int) (_ []Entry, fault media.Flaws, cut bool) {
	var m layers.Mux
	for left > 0 {
		if left < MuxHeaderLen {
			return entries, media.MuxStub, false
		}
		if m.DecodeFromBytes(data, nil) != nil {
			return entries, 0, true
		}
		left -= MuxHeaderLen
		size := min(int(m.Length), left)
		if !PlausibleEntry(&m, size) {
			return entries, media.MuxStub, false
		}
		entries = append(entries, Entry{})
		e := &entries[len(entries)-1]
		e.Src, e.Dst, e.Data, e.Size, e.Carriage = m.SrcPort, m.DstPort, m.Payload, int32(size), media.MuxFull
		if m.Compressed {
			e.Carriage = media.MuxCompressed
		}
		if m.R {
			e.Flaws = media.MuxR
		}
		data, left, cut = m.Rest, left-int(m.Length), !e.HasHeader()
	}
	if left < 0 {
		return entries, media.MuxOverrun, false
	}
	return entries, 0, cut
}
