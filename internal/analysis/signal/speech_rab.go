package signal

import (
	"slices"

	"uplens/internal/analysis/signal/ss7"
	"uplens/layers"
)

// SpeechRAB is what a RANAP request asks of a bearer for speech.
type SpeechRAB struct {
	ID uint8
	ss7.Service
	// Sized is set when it gives the sizes of its sub-flows.
	Sized bool
}

// speechRAB knows speech by the sizes of AMR or AMR-WB, or without sizes by its source statistics.
// A RAB of the packet domain is transparent, whatever it carries.
func speechRAB(b ss7.Bearer) (SpeechRAB, bool) {
	if b.Service == nil || b.Mode != ss7.ModeSupport {
		return SpeechRAB{}, false
	}
	sized := slices.ContainsFunc(b.Sizes, func(bits int) bool { return bits > 0 })
	modes := modesOfSize(layers.CodecAMR, b.Sizes) | modesOfSize(layers.CodecAMRWB, b.Sizes)
	return SpeechRAB{b.ID, *b.Service, sized}, modes != 0 || !sized && b.Service.Speech
}
