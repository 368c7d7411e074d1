package dissect

import (
	"fmt"
	"math/bits"
)

// tafFrames is how far apart the frames of HR are that have the time alignment flag of TW-TS-002.
const tafFrames = 12

func hasTAF(s Sample) bool { return len(s.Payload) > 0 && s.Payload[0]&1 != 0 }

// keepsTAFRhythm reports whether every frame has its packet, and the flag is on each 12th and no other.
// In a full set of samples, loss may hide that place of the period altogether, and one other.
func (d *Detector) keepsTAFRhythm() bool {
	first, ticks := d.samples[0], uint32(specs[GSMHR].ticks)
	var flagged, unflagged uint16 // a bit for each place in the period
	for _, s := range d.samples {
		frames := uint32(s.SequenceNumber - first.SequenceNumber)
		if s.Timestamp-first.Timestamp != frames*ticks {
			return false
		}
		if hasTAF(s) {
			flagged |= 1 << (frames % tafFrames)
		} else {
			unflagged |= 1 << (frames % tafFrames)
		}
	}
	if flagged == 0 {
		hidden := tafFrames - bits.OnesCount16(unflagged)
		return len(d.samples) >= MaxSamples && hidden > 0 && hidden <= 2
	}
	return len(d.samples) > 2*tafFrames && bits.OnesCount16(flagged) == 1 && flagged&unflagged == 0
}

// extendedHR looks for the payloads of TW-TS-002 where no signalling says whether they are granted. They differ from
// those of RFC 5993 only in bits that it reserves, so the rhythm of the flag has to tell them from a sender's fault.
func (d *Detector) extendedHR() (Verdict, bool) {
	if d.hint.Expected.Codec() == GSMHR.Codec() || !d.keepsTAFRhythm() {
		return Verdict{}, false
	}
	n := len(d.samples)
	t := d.tally(Params{Format: GSMHR, Extended: true}, 0)
	if t.fit < n || t.filled == 0 {
		return Verdict{}, false
	}
	return Verdict{
		Params: t.params, Verified: true, Firm: n >= MaxSamples,
		Evidence: fmt.Sprintf("%d packets have the header and the rhythm of TW-TS-002", n),
	}, true
}
