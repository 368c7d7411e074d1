package browse

import (
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// TFOKind is what a frame of tandem-free operation holds.
type TFOKind uint8

// The kinds.
const (
	NoTFO TFOKind = iota
	TFOSpeech
	TFOSID
	TFOBad // marked so, or damaged
)

// markTFO marks the cells that start within the TFO frames which a packet of a Time has completed.
func (b *laneBuilder) markTFO(p *engine.Packet, at time.Duration) {
	for i := range p.TFO {
		f, kind := &p.TFO[i], TFOSpeech
		switch {
		case f.Bad || f.Defects != 0:
			kind = TFOBad
		case f.Class != layers.GSMSpeech:
			kind = TFOSID
		}
		start := at + time.Duration(f.Offset)*media.FrameTime/layers.TFOSamples
		for j := b.after(start - 1); j < len(b.cells) && b.cells[j].Time < start+media.FrameTime; j++ {
			b.cells[j].TFO = kind
		}
	}
}
