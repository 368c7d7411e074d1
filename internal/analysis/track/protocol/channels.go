package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// keepFirstChannel leaves the PDU with the frames of its first channel, which stands for the stream.
// Those of one instant come together, in the order of the channels (RFC 4867 §4.3.2). Of the others only the mode is stated.
func (s *Stream) keepFirstChannel(p *media.PDU) {
	frames, channels := p.Payload.Frames, p.Context.Channels
	if len(frames)%channels != 0 {
		return
	}
	for i := range frames {
		switch f := &frames[i]; {
		case i%channels == 0:
			f.Offset /= int32(channels)
			frames[i/channels] = *f
		case f.Kind == dissect.Speech && f.Quality == layers.FQCGood && !p.Late:
			s.noteFrame(media.NewMode, p, f, 0)
		}
	}
	p.Payload.Frames = frames[:len(frames)/channels]
}
