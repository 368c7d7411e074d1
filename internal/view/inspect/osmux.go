package inspect

import (
	"slices"

	"uplens/internal/analysis/bearer"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	osmux       = Fields.Protocol("osmux", "Osmux")
	osmuxHeader = []*field.Field{
		osmux.Bool("osmux.rtp_m", "RTP marker"),
		osmux.Uint("osmux.ft", "Type", 2).Listing("Signalling", "AMR", "Dummy"),
		osmux.Uint("osmux.ctr", "Frames, less one", 3),
		osmux.Bool("osmux.amr_f", "AMR F bit"), osmux.Bool("osmux.amr_q", "AMR Q bit"),
		osmux.Hex("osmux.seq", "Sequence number", 8), osmux.Hex("osmux.circuit_id", "Circuit", 8),
		osmux.Uint("osmux.amr_ft", "AMR frame type", 4), osmux.Uint("osmux.amr_cmr", "AMR CMR", 4),
	}
	osmuxFrame = osmux.Of(field.Bytes, "osmux.amr_data", "AMR frame")
	osmuxStub  = osmux.Of(field.Bytes, "osmux.stub", "Octets that are no batch")
)

// splitOsmux takes the batches of a datagram. The analysis has a finding on the last that it read of a damaged one.
func (r *Reader) splitOsmux(f *flow) {
	d := &r.Datagram
	batches, sound := bearer.SplitOsmux(nil, d.Payload, d.Length)
	if !sound && len(batches) > 0 {
		last := 0
		if i := slices.IndexFunc(r.Findings, func(o report.Occurrence) bool { return o.Rule == "osmux.length" || o.Rule == "osmux.type" }); i >= 0 {
			last = min(r.Findings[i].Entry, len(batches)-1)
		}
		batches = bearer.EndWith(batches, last, d.Length)
	}
	for _, b := range batches {
		data := b.Data(d.Payload)
		u := PDU{HasHeader: true, Marker: data[0]&0x80 != 0, Sequence: uint16(b.Sequence), Payload: data, Size: b.Size}
		u.start, u.end, u.batch = b.Start, b.Start+len(data), &b
		if !b.Dummy {
			u.Stream = r.Guide.stream(f.circuits[uint16(b.Circuit)], r.Number, nil)
		}
		if u.Stream != nil {
			u.Decoding, _ = u.Stream.DecodingAt(r.Number, 0, true)
		}
		r.PDUs = append(r.PDUs, u)
	}
}

// osmux adds a batch.
func (c *cursor) osmux() {
	var o layers.Osmux
	_ = o.DecodeFromBytes(c.rest(), nil) // a stub has no frames
	node := c.open(osmux)
	c.show(osmuxHeader...)
	if !o.Defects.Has(layers.DefectReservedType) {
		for range o.Frames {
			c.blob(osmuxFrame, 8*o.FrameLen())
		}
	}
	c.tail(osmuxStub)
	if c.close(node); c.whole() {
		c.note(node, ", circuit %d", o.Circuit)
	}
}
