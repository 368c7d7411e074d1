package audio

import (
	"cmp"
	"math"
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// concealer makes up the units that stand for lost and bad ones.
type concealer interface {
	// hear takes good units, in order.
	hear(units []byte)
	// next returns one unit, which lasts until the next call.
	next() []byte
}

// newConcealer returns what a phone does for a coding.
func newConcealer(c *coding) concealer {
	switch {
	case c == fr:
		return new(frConcealer)
	case c.linear != nil:
		return newPCMConcealer(c)
	}
	return filler(c.silence) // the AMR decoders conceal NO_DATA themselves (TS 26.091, TS 26.191)
}

// filler has one unit for every gap.
type filler []byte

func (filler) hear([]byte)    {}
func (f filler) next() []byte { return f }

// frConcealer repeats the last speech frame, and then fades it to silence within 320 ms (TS 46.011 §6).
type frConcealer struct {
	last     []byte // empty once it has faded
	repeated bool
}

func (c *frConcealer) hear(frame []byte) { c.last, c.repeated = append(c.last[:0], frame...), false }

func (c *frConcealer) next() []byte {
	const fadeSteps = 4
	if len(c.last) == 0 {
		return frSilence
	}
	if !isFRSpeech(c.last) || c.repeated && !codec.Of(layers.CodecFR).GSM.Fade(c.last, fadeSteps) {
		c.last = c.last[:0]
		return frSilence
	}
	c.repeated = true
	return c.last
}

// isFRSpeech is false for a SID, which a pause follows.
func isFRSpeech(frame []byte) bool {
	g := layers.GSM{Packing: layers.PackingFR}
	return g.DecodeFromBytes(frame, nil) == nil && len(g.Frames) == 1 && g.Frames[0].Class == layers.GSMSpeech
}

// The figures of G.711 appendix I, in samples.
const (
	minPitch, maxPitch = 40, 120
	pitchWindow        = 160
	fadeFrom, fadeTo   = 80, 480
)

// pcmConcealer repeats the last pitch period, and fades it from 10 ms on to silence at 60 ms.
type pcmConcealer struct {
	*coding
	byLevel [256]byte // the codes, from the lowest sample to the highest
	history [pitchWindow + maxPitch]byte
	pitch   int
	made    int // samples since the last good one
}

func newPCMConcealer(of *coding) *pcmConcealer {
	c := &pcmConcealer{coding: of}
	for i := range c.byLevel {
		c.byLevel[i] = byte(i)
	}
	slices.SortFunc(c.byLevel[:], func(a, b byte) int { return cmp.Compare(c.linear(a), c.linear(b)) })
	for i := range c.history {
		c.history[i] = c.silence[0]
	}
	return c
}

func (c *pcmConcealer) hear(codes []byte) {
	codes = codes[max(len(codes)-len(c.history), 0):]
	kept := copy(c.history[:], c.history[len(codes):])
	copy(c.history[kept:], codes)
	c.made = 0
}

func (c *pcmConcealer) next() []byte {
	if c.made == fadeTo {
		return c.silence
	}
	if c.made == 0 {
		c.pitch = c.findPitch()
	}
	sample := int(c.linear(c.history[len(c.history)-c.pitch+c.made%c.pitch]))
	sample = sample * (fadeTo - max(c.made, fadeFrom)) / (fadeTo - fadeFrom)
	c.made++
	at, _ := slices.BinarySearchFunc(c.byLevel[:], sample, func(code byte, sample int) int { return int(c.linear(code)) - sample })
	return c.byLevel[at : at+1]
}

// findPitch returns the lag at which the history is most like its last 20 ms.
func (c *pcmConcealer) findPitch() int {
	var samples [len(c.history)]int64
	for i, code := range c.history {
		samples[i] = int64(c.linear(code))
	}
	pitch, best := maxPitch, 0.0
	for lag := minPitch; lag <= maxPitch; lag++ {
		var product, energy int64
		for i := maxPitch; i < len(samples); i++ {
			product, energy = product+samples[i]*samples[i-lag], energy+samples[i-lag]*samples[i-lag]
		}
		if likeness := float64(product) / math.Sqrt(float64(energy+1)); likeness > best {
			pitch, best = lag, likeness
		}
	}
	return pitch
}
