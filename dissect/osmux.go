package dissect

import "uplens/layers"

// decodeOsmux reads one batch, header included. It leaves the CMR in p.AMR, where RFC 4867 has it.
func decodeOsmux(p *Payload, s *spec, _ *RFCSet, data []byte, size int) {
	o := &p.Osmux
	p.Unreadable = o.DecodeFromBytes(data, nil) != nil
	p.Defects, p.AMR.CMR, p.AMR.Packing = p.unsnapped(o.Defects), o.CMR, layers.AMRPacking{}
	if p.Unreadable || p.Defects != 0 {
		return
	}
	p.checkSize(o.Size(), size)
	bits, _ := s.codec.FrameBits(o.FrameType)
	for i := range int(o.Frames) {
		f := Frame{Codec: s.codec, Kind: NoData, Offset: int32(i) * s.ticks, Ticks: s.ticks}
		f.Bits = layers.Octets(o.Payload).Slice(8*i*o.FrameLen(), bits)
		if !o.Q {
			f.Quality = layers.FQCBad
		}
		if sid := s.codec.SID(); o.FrameType < sid {
			f.Kind, f.Mode = Speech, o.FrameType
		} else if o.FrameType == sid {
			f.Kind = SID
			f.readSID()
		}
		p.Frames = append(p.Frames, f)
	}
}
