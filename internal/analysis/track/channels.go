package track

import (
	"bytes"
	"slices"

	"uplens/dissect"
)

// maxChannels is the most whose order RFC 3551 §4.1 gives.
const maxChannels = 6

// countChannels returns how many channels the samples of AMR show, or 0. They hold several frames
// for each that the timestamps count, as redundancy does, but those frames repeat nothing.
func (h *Shard) countChannels(params dissect.Params, samples []dissect.Sample) int {
	if !params.Format.PackedAMR() || params.Interleaving {
		return 0
	}
	var earlier []dissect.Frame
	channels, unlike, alike := 0, 0, 0
	for i, sample := range samples {
		h.block.Decode(params, nil, sample.Payload, sample.Size)
		frames := h.block.Frames
		if len(frames) < 2 || h.block.Snapped {
			earlier = nil
			continue
		}
		if earlier != nil && sample.SequenceNumber == samples[i-1].SequenceNumber+1 {
			step := int(int32(sample.Timestamp-samples[i-1].Timestamp) / frames[0].Ticks)
			switch {
			case step <= 0 || step >= len(earlier):
			case len(earlier)%step != 0 || mayCopy(&frames[0], &earlier[step]):
				alike++
			default:
				channels, unlike = max(channels, len(earlier)/step), unlike+1
			}
		}
		earlier = slices.Clone(frames)
	}
	if unlike < 2 || unlike <= alike || channels > maxChannels {
		return 0
	}
	return channels
}

// mayCopy reports whether a frame may be a redundant copy of another: the same bits, or a lower mode.
func mayCopy(f, original *dissect.Frame) bool {
	if f.Kind != original.Kind {
		return f.Kind == dissect.NoData || original.Kind == dissect.NoData
	}
	return f.Mode < original.Mode || bytes.Equal(f.Bits.AppendTo(nil), original.Bits.AppendTo(nil))
}
