package dissect

import (
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

func decodeEVS(p *Payload, s *spec, _ *RFCSet, data []byte, size int) {
	e := &p.EVS
	const sidLen = 6 // one compact SID in 128 passes for an IO SID behind its ToC
	e.Unpadded = p.params.Unpadded && (size != sidLen || !p.params.primary)
	p.Unreadable = e.DecodeStart(data, size, nil) != nil || e.Size == 0
	if len(data) > 0 {
		p.Defects = e.Defects
	}
	frames := slices.Grow(p.Frames, len(e.Frames))[:len(e.Frames)]
	p.Frames = frames
	for i := range frames {
		from, f := &e.Frames[i], &frames[i]
		f.Codec, f.Kind, f.Mode, f.SID, f.Quality = from.Codec(), NoData, 0, SIDPlain, layers.FQCGood
		f.Offset, f.Ticks = int32(i)*s.ticks, s.ticks
		f.Bits.Data, f.Bits.Offset, f.Bits.Len = from.Bits.Data, from.Bits.Offset, from.Bits.Len
		switch sid := f.Codec.SID(); {
		case from.Type < sid:
			f.Kind, f.Mode = Speech, from.Type
		case from.Type == sid:
			f.Kind = SID
			f.readSID()
		}
		if from.IO && !from.Q && f.Kind != NoData || from.Type == layers.FrameTypeSpeechLost {
			f.Quality = layers.FQCBad
		}
	}
}

func evsRequest(p *Payload) (layers.Codec, layers.FrameType) { return p.EVS.CMR.Mode() }

// iuEVSSpec gives each frame a 7-bit CMR (TS 26.453 §4). The sizes are worked out from that, and have met no real capture.
func iuEVSSpec() spec {
	s := iuSpec("iuup-evs", layers.CodecEVS)
	s.iuFrames = append(s.iuFrames, iuSpec("", layers.CodecAMRWB).iuFrames...)
	s.iuFrames[len(s.iuFrames)-1].codec = layers.CodecEVS
	for i := range s.iuFrames {
		s.iuFrames[i].bits += codec.IuRequestBits
	}
	s.iuFrames[len(s.iuFrames)-1].bits = 0
	s.decode = decodeIuEVS
	return s
}

// decodeIuEVS takes the CMR off the frame.
func decodeIuEVS(p *Payload, s *spec, table *RFCSet, data []byte, size int) {
	p.EVS.CMR = 0
	decodeIuUP(p, s, table, data, size)
	if len(p.Frames) == 0 || p.Frames[0].Kind == Unclassified {
		return
	}
	f := &p.Frames[0]
	speech, request := 0, 0
	n := f.size()
	if p.params.RequestFirst {
		speech = codec.IuRequestBits
	} else {
		request = n
	}
	if request+codec.IuRequestBits <= f.Bits.Len {
		p.EVS.CMR = iuRequest(f.Bits, request)
	}
	f.Bits = f.Bits.Slice(speech, n)
	if f.Kind == SID {
		f.readSID()
	}
}

func iuRequest(b layers.Bits, at int) layers.EVSRequest {
	return layers.EVSRequest(0x80 | b.Uint(at, codec.IuRequestBits))
}
