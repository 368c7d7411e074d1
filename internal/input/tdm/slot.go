package tdm

import "net/netip"

const (
	// BlockSamples is the size of a block: 20 ms. One that loss cuts off is shorter.
	BlockSamples = 160
	// releaseAfter is how many samples without sound end a timeslot's stream: 3 s.
	releaseAfter = 24000
)

// Block is a run of one timeslot's samples.
type Block struct {
	Place // of the packet with its first sample
	// Number counts the blocks, with those that were lost, and Timestamp the samples.
	Number    uint16
	Timestamp uint32
	Lost      int // samples just before it
	Samples   []byte
	// Packets lists all that hold its samples.
	Packets []uint64
}

// slot is one timeslot of a pseudowire.
type slot struct {
	samples  [BlockSamples]byte
	src, dst netip.AddrPort
	busy     bool
	quiet    int // samples since the last sound
	// hdlc rises with each block of HDLC and falls with any other, so that a long message does not pass for speech.
	hdlc int
}

// weigh takes the next block, and reports whether the timeslot is busy.
func (s *slot) weigh(samples []byte) bool {
	const maxHDLC = 50
	sound := varies(samples)
	if sound {
		s.quiet = 0
	} else {
		s.quiet += len(samples)
	}
	switch {
	case s.busy || !sound:
	case isHDLC(samples):
		s.hdlc = min(s.hdlc+3, maxHDLC)
	case s.hdlc > 0:
		s.hdlc--
	default:
		s.busy = true
	}
	return s.busy
}

// varies allows an idle timeslot a few bit errors, or the frames before a loss of alignment shows.
func varies(samples []byte) bool {
	const leastChanges = 8
	changes := 0
	for i := 1; i < len(samples) && changes < leastChanges; i++ {
		if samples[i] != samples[i-1] {
			changes++
		}
	}
	return changes == leastChanges
}

// isHDLC looks for flags, which are six ones, and for the stuffing that keeps seven from occurring.
func isHDLC(samples []byte) bool {
	const leastFlags = 8
	flags, ones := 0, 0
	for _, octet := range samples {
		for bit := 7; bit >= 0; bit-- {
			switch {
			case octet>>bit&1 == 0 && ones == 6:
				flags, ones = flags+1, 0
			case octet>>bit&1 == 0:
				ones = 0
			case ones == 6:
				return false
			default:
				ones++
			}
		}
	}
	return flags >= leastFlags
}
