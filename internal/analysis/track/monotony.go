package track

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// settlingTime is how much other speech a silent stream may hold, as an encoder makes when it starts.
const settlingTime = 200 * time.Millisecond

// monotony is a run of speech frames that are all the same, or all digital silence.
type monotony struct {
	// tail is the last octets of the last frame, which tell most frames apart at little cost.
	tail   uint64
	length time.Duration
	first  media.Place
	sum    uint32 // of the frame that repeats
	flat   bool
}

// quietSamples reports whether eight samples of G.711 are all at the two lowest levels, of A-law or of µ-law.
func quietSamples(samples uint64) bool {
	const magnitudes, zeroALaw = 0x7e7e7e7e7e7e7e7e, 0x5454545454545454
	return samples&magnitudes == zeroALaw || samples&magnitudes == magnitudes
}

func flat(samples []byte) bool {
	for rest := samples; len(rest) >= 8; rest = rest[8:] {
		if !quietSamples(binary.LittleEndian.Uint64(rest)) {
			return bytes.Equal(samples[1:], samples[:len(samples)-1])
		}
	}
	return true
}

// tone reports whether samples repeat within their packet. A steady tone makes equal packets, and is heard.
func tone(samples []byte) bool {
	for period := 2; period <= len(samples)/2; period++ {
		if bytes.Equal(samples[period:], samples[:len(samples)-period]) {
			return true
		}
	}
	return false
}

// innerOctets leaves out those at a frame's edges, which may hold bits of the header or of another frame.
func innerOctets(bits *layers.Bits) (from, to int) {
	return (bits.Offset + 7) >> 3, (bits.Offset + bits.Len) >> 3
}

// varies stands for compareSound on a whole, good frame of a codec that ends no run and begins none.
func (m *monotony) varies(bits *layers.Bits) bool {
	from, to := innerOctets(bits)
	if to-from < 8 || m.length > 0 {
		return false
	}
	tail := binary.LittleEndian.Uint64(bits.Data[to-8 : to])
	if tail == m.tail {
		return false
	}
	m.tail = tail
	return true
}

// compareSound takes the last speech frame of a PDU that holds so much speech.
func (s *Stream) compareSound(p *media.PDU, f *dissect.Frame, length time.Duration) {
	m, bits := &s.listener.monotony, &f.Bits
	from, to := innerOctets(bits)
	if to-from < 8 || to > len(bits.Data) || p.Payload.Snapped || f.Quality != layers.FQCGood || p.Context.Held {
		s.endMonotony(false)
		return
	}
	octets, pcm := bits.Data[from:to], p.Context.Codec.ID == layers.CodecPCM
	tail := binary.LittleEndian.Uint64(octets[len(octets)-8:])
	repeats := tail == m.tail
	m.tail = tail
	if !repeats && (!pcm || !quietSamples(tail)) {
		if m.length > 0 {
			s.endMonotony(false)
		}
		return
	}
	var sum uint32
	isFlat := pcm && flat(octets)
	if !isFlat {
		sum = crc32.ChecksumIEEE(octets)
	}
	if sum != m.sum || isFlat != m.flat {
		s.endMonotony(false)
	}
	switch {
	case m.length > 0:
		m.length += length
	case !isFlat && (!repeats || pcm && tone(octets)):
	case repeats && s.listener.spoken > 0:
		*m = monotony{tail, 2 * length, s.listener.last.Place, sum, isFlat}
	default:
		*m = monotony{tail, length, p.Place, sum, isFlat}
	}
}

func (s *Stream) endMonotony(atEnd bool) {
	l := &s.listener
	run := l.monotony
	l.monotony.length = 0
	if run.length < s.hearing().Silence {
		return
	}
	heard := media.Heard{Length: run.length, Flat: run.flat}
	if !atEnd || l.spoken-run.length > settlingTime {
		heard.Excuse = "the stream has other sound too, so the phone may be muted"
	} else {
		l.account.mute = run.length
	}
	l.account.add(report.Muted, run.first, run.first.At, run.length, s.justBefore(run.first.At))
	s.raiseHeard(media.Monotone, run.first, heard)
}
