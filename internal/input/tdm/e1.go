package tdm

import (
	"bytes"
	"slices"
)

// The frame of G.704 §2.3, and its alignment by G.706 §4.1.
const (
	e1Slots     = 32
	frameBits   = 8 * e1Slots
	signalSlot  = 16
	fas         = 0x1b // in the low seven bits of timeslot 0, in every other frame
	notFAS      = 0x40 // is set in the frames between
	aBit        = 0x20
	wrongToLose = 3
	// goodPairs is how many pairs of frames prove an alignment. Speech imitates a few.
	goodPairs = 16
	// searchOctets holds them at any of the 512 positions.
	searchOctets = (goodPairs + 1) * 2 * e1Slots
)

// framer finds the E1 frames in a line's bits, which SAToP aligns to nothing.
type framer struct {
	bits    []byte
	aligned bool
	at      int  // the bit at which the next frame starts
	odd     bool // that frame has no FAS
	// wrong counts the bad FAS in a row, and alarms the A bits.
	wrong, alarms int
	// passed is how many bits were in no frame, since skipped was last called.
	passed int
	frame  [e1Slots]byte
}

func (f *framer) octet(bit int) byte {
	i, shift := bit/8, bit%8
	if shift == 0 {
		return f.bits[i]
	}
	return f.bits[i]<<shift | f.bits[i+1]>>(8-shift)
}

func (f *framer) write(octets []byte) {
	used := min(f.at/8, len(f.bits))
	f.bits, f.at = append(slices.Delete(f.bits, 0, used), octets...), f.at-8*used
}

// skip keeps the phase across octets that are missing.
func (f *framer) skip(octets int) {
	lost := 8*(len(f.bits)+octets) - f.at
	f.bits, f.at = f.bits[:0], 0
	if !f.aligned {
		f.passed += lost
		return
	}
	frames := (lost + frameBits - 1) / frameBits
	f.at, f.odd, f.passed = frames*frameBits-lost, f.odd != (frames%2 == 1), f.passed+frames*frameBits
}

// skipped returns how many frames have gone by unread.
func (f *framer) skipped() (frames int) {
	frames, f.passed = f.passed/frameBits, f.passed%frameBits
	return frames
}

func (f *framer) alignsAt(bit int) bool {
	for pair := range goodPairs {
		if at := bit + 2*pair*frameBits; f.octet(at)&0x7f != fas || f.octet(at+frameBits)&notFAS == 0 {
			return false
		}
	}
	return true
}

// search reports whether the frames are aligned, if need be after trying every position.
func (f *framer) search() bool {
	for !f.aligned && 8*len(f.bits)-f.at >= 8*searchOctets {
		for bit := range 2 * frameBits {
			if f.alignsAt(f.at + bit) {
				f.aligned, f.wrong, f.odd, f.at = true, 0, bit >= frameBits, f.at+bit%frameBits
				return true
			}
		}
		f.at, f.passed = f.at+2*frameBits, f.passed+2*frameBits
	}
	return f.aligned
}

// next reads a frame, if a whole one is there. That frame may lose the alignment.
func (f *framer) next() bool {
	if !f.search() || f.at+frameBits > 8*len(f.bits) {
		return false
	}
	for slot := range f.frame {
		f.frame[slot] = f.octet(f.at + 8*slot)
	}
	switch first := f.frame[0]; {
	case !f.odd && first&0x7f == fas:
		f.wrong = 0
	case !f.odd:
		f.wrong++
	case first&aBit == 0:
		f.alarms = 0
	case f.wrong == 0:
		f.alarms++
	}
	f.at, f.odd, f.aligned = f.at+frameBits, !f.odd, f.wrong < wrongToLose
	return true
}

// remoteAlarm asks for three A bits in a row, since one may be a bit error.
func (f *framer) remoteAlarm() bool { return f.alarms >= 3 }

func (f *framer) allOnes() bool { return bytes.Count(f.frame[:], []byte{0xff}) == e1Slots }
