package stats

import (
	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// Impairments is what the E-model needs to know of a stream.
type Impairments struct {
	Codec layers.Codec
	// Modes counts the speech frames of AMR or AMR-WB by mode.
	Modes [9]uint64
	// Loss is the share of frames that were lost, late or bad, from 0 to 1.
	Loss float64
	// MeanBurst is the mean length of a run of lost frames; 0 stands for random loss.
	MeanBurst float64
}

// MOS estimates listening quality from 1 to 4.5 with the E-model of ITU-T G.107, or G.107.1 for
// AMR-WB. It knows nothing of delay, echo or a jitter buffer.
// It returns false for a codec without figures.
func MOS(in Impairments) (float64, bool) {
	c := codec.Of(in.Codec)
	ie, ok := in.mean(c.Ie)
	if !ok {
		return 0, false
	}
	bpl, _ := in.mean(c.Bpl)
	const worst = 95 // on the wideband scale too (G.107.1 equation 7-15)
	best, scale := 93.2, 1.0
	if c.Wideband {
		best, scale = 129, 1.29
	}
	ppl := 100 * in.Loss
	burstR := min(max(in.MeanBurst*(1-in.Loss), 1), 2) // G.107 holds up to a ratio of 2
	r := (best - ie - (worst-ie)*ppl/(ppl/burstR+bpl)) / scale
	r = min(max(r, 0), 100)
	return max(1, 1+0.035*r+7e-6*r*(r-60)*(100-r)), true
}

// mean weights a figure of the codec's modes by their use. A single one holds for all modes.
func (in *Impairments) mean(byMode []float64) (float64, bool) {
	if len(byMode) == 1 {
		return byMode[0], true
	}
	var sum, frames float64
	for mode, n := range in.Modes[:min(len(in.Modes), len(byMode))] {
		sum, frames = sum+byMode[mode]*float64(n), frames+float64(n)
	}
	return sum / max(frames, 1), frames > 0
}
