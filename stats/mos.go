package stats

import "uplens/layers"

// Impairments is what the E-model needs to know of a stream.
type Impairments struct {
	Codec layers.Codec
	// Modes counts the speech frames of AMR or AMR-WB by mode.
	Modes [9]uint64
	// Loss is the share of frames that were lost or bad, from 0 to 1.
	Loss float64
	// MeanBurst is the mean length of a run of lost frames; 0 stands for random loss.
	MeanBurst float64
}

// The equipment impairment factors of ITU-T G.113 appendix I, and published fits for the AMR
// modes. Those of AMR-WB are on the scale of G.107.1.
var (
	amrIe   = [9]float64{29, 27, 23, 20, 16, 15, 9, 5}
	amrWBIe = [9]float64{41, 26, 13, 10, 7, 5, 3, 1, 8}
)

// MOS estimates listening quality from 1 to 4.5 with the E-model of ITU-T G.107. It knows
// nothing of delay, echo or a jitter buffer. It returns false for a codec without figures.
func MOS(in Impairments) (float64, bool) {
	ie, ok := in.equipment()
	if !ok {
		return 0, false
	}
	best, worst, scale, bpl := 93.2, 95.0, 1.0, 10.0
	switch in.Codec {
	case layers.CodecAMRWB:
		best, worst, scale = 129, 129, 1.29
	case layers.CodecPCM:
		bpl = 25.1 // with concealment
	}
	ppl := 100 * in.Loss
	burstR := min(max(in.MeanBurst*(1-in.Loss), 1), 2) // G.107 holds up to a ratio of 2
	r := (best - ie - (worst-ie)*ppl/(ppl/burstR+bpl)) / scale
	r = min(max(r, 0), 100)
	return max(1, 1+0.035*r+7e-6*r*(r-60)*(100-r)), true
}

func (in *Impairments) equipment() (float64, bool) {
	switch in.Codec {
	case layers.CodecPCM:
		return 0, true
	case layers.CodecEFR:
		return 5, true
	case layers.CodecFR:
		return 20, true
	case layers.CodecHR:
		return 23, true
	case layers.CodecAMR:
		return in.weighted(&amrIe)
	case layers.CodecAMRWB:
		return in.weighted(&amrWBIe)
	}
	return 0, false
}

func (in *Impairments) weighted(ie *[9]float64) (float64, bool) {
	var sum, frames float64
	for mode, n := range in.Modes {
		sum, frames = sum+ie[mode]*float64(n), frames+float64(n)
	}
	return sum / max(frames, 1), frames > 0
}
