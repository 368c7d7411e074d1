package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// evsShape is all that the terms of EVS bear on, in a payload of one frame.
type evsShape struct {
	size       int32
	coding     layers.EVSCoding
	request    layers.EVSRequest
	headerFull bool
}

// readEVS takes the header and the first bits of a payload in RTP. Its size stands for the frame type.
func (s *Stream) readEVS(p *media.PDU) {
	e, limit := &p.Payload.EVS, &s.own().limit
	shape := evsShape{p.Size, p.Payload.Frames[0].Coding(), e.CMR, e.HeaderFull}
	if shape != s.evs || len(e.Frames) > 1 {
		s.evs = shape
		s.Note(media.NewEVSShape, p)
	} else {
		s.Note(media.SameEVSShape, p)
	}
	switch e.CMR {
	case 0: // the last request stands
	case layers.EVSNoRequest:
		limit.relax(0)
		limit.lift()
	default:
		s.readEVSRequest(p, e.CMR)
	}
	if len(limit.pending) > 0 {
		limit.confirm(p.At)
	}
}

// readEVSRequest bars the frames that are larger or wider than the request, unless the receiver is to ignore that.
func (s *Stream) readEVSRequest(p *media.PDU, r layers.EVSRequest) {
	id, top := r.Mode()
	if id == layers.CodecNone || !p.Context.AllowsEVSRequest(r) {
		return
	}
	if r != s.evsRequest {
		s.evsRequest, s.evsBarred = r, barredByEVS(r)
	}
	limit := &s.own().limit
	limit.set(s.evsBarred, top, p.Place)
	limit.evsRequest = r
}

func barredByEVS(r layers.EVSRequest) (barred uint64) {
	id, top := r.Mode()
	largest, _ := id.FrameBits(top)
	for _, other := range [...]layers.Codec{layers.CodecEVS, layers.CodecAMRWB} {
		for mode := range other.SID() {
			if bits, _ := other.FrameBits(mode); bits > largest {
				barred |= 1 << codec.ModeIndex(other, mode)
			}
		}
	}
	for wider := r.Coding().Bandwidth + 1; wider <= layers.Fullband; wider++ {
		barred |= bandwidthBit(wider)
	}
	return barred
}

// bandwidthBit is the place of a bandwidth in a limit, above those of the modes.
func bandwidthBit(b layers.Bandwidth) uint64 { return 1 << codec.MaxModes << b }

// limitBits returns the bits of a limit by CMR that bar a speech frame.
func limitBits(f *dissect.Frame) uint64 {
	return 1<<codec.ModeIndex(f.Codec, f.Mode) | bandwidthBit(f.Coding().Bandwidth)
}
