package tfo_test

import (
	"bytes"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/tfo"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func noise(seed byte, n int) []byte {
	samples := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(samples)
	return samples
}

// sound returns A-law of a level at each sample.
func sound(n int, level func(i float64) float64) []byte {
	samples := make([]byte, n)
	for i := range samples {
		x, mask := int(level(float64(i)))>>3, byte(0xd5)
		if x < 0 {
			x, mask = -x-1, 0x55
		}
		segment := max(bits.Len(uint(x))-5, 0)
		samples[i] = byte(segment<<4|x>>max(segment, 1)&15) ^ mask
	}
	return samples
}

// backgrounds make plain PCM. The low bits of the first are those of loud speech, and the others repeat or lean to one value.
var backgrounds = []func(seed byte, n int) []byte{
	noise,
	func(_ byte, n int) []byte { return bytes.Repeat([]byte{0xd5}, n) },
	func(_ byte, n int) []byte { return bytes.Repeat([]byte{0x54}, n) },
	func(seed byte, n int) []byte {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		return sound(n, func(float64) float64 { return 12 * random.NormFloat64() })
	},
	func(seed byte, n int) []byte {
		hertz := [...]float64{425, 1000, 500}[seed%3]
		return sound(n, func(i float64) float64 { return 8000 * math.Sin(2*math.Pi*hertz*i/8000+float64(seed)) })
	},
}

func embed(samples []byte, kind layers.TFOType, start, count int) {
	for i := range count {
		synth.EmbedTFO(samples[start+160*i:], &layers.TFO{Type: kind, Frame: noise(byte(i), [...]int{0, 33, 31, 14, 0}[kind])})
	}
}

// write takes the short cut where it can, as the tracker does.
func write(r *tfo.Receiver, packet []byte, at *media.Place) {
	switch {
	case len(packet) != 160 || !r.Keep((*[160]byte)(packet), at):
		r.Write(packet, at)
	case r.Due():
		r.Search()
	default:
		r.Frames, r.Messages = r.Frames[:0], r.Messages[:0]
	}
}

// receive numbers the packets from 0, and leaves some out.
func receive(samples []byte, size int, lost ...uint64) (frames []tfo.Frame, messages []tfo.Message) {
	var r tfo.Receiver
	var n uint64
	for packet := range slices.Chunk(samples, size) {
		if !slices.Contains(lost, n) {
			if at := (&media.Place{Frame: n}); slices.Contains(lost, n-1) {
				r.WriteAfter(size, packet, at)
			} else {
				write(&r, packet, at)
			}
			frames, messages = append(frames, r.Frames...), append(messages, r.Messages...)
		}
		n++
	}
	r.Flush()
	return append(frames, r.Frames...), append(messages, r.Messages...)
}

func TestThreeFramesAreFoundAtAnyPhaseInAnyPackets(t *testing.T) {
	for start := range 4300 {
		kind, size := layers.TFOType(1+start%4), [...]int{1, 8, 40, 159, 160, 240, 3000}[start%7]
		for count, want := range map[int]int{2: 0, 3: 3, 15: 15} {
			samples := backgrounds[start%5](byte(start), start+160*count+start%3*600)
			embed(samples, kind, start, count)
			frames, _ := receive(samples, size)
			if len(frames) != want {
				t.Fatalf("%d frames of %v from sample %d, in packets of %d: found %d", count, kind, start, size, len(frames))
			}
			for i, f := range frames {
				if f.Type != kind || f.Defects != 0 || f.Frame != uint64((start+160*i+159)/size) || f.Opens != (i == 0) {
					t.Fatalf("frame %d from sample %d: %+v", i, start, f)
				}
			}
		}
	}
}

func TestPlainPCMHoldsNothing(t *testing.T) {
	plain := [][]byte{noise(1, 4<<20), bytes.Repeat([]byte{0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1}, 500)}
	for seed := range byte(30) {
		plain = append(plain, backgrounds[seed%5](seed, 16000))
	}
	for _, samples := range plain {
		if frames, messages := receive(samples, 160); len(frames)+len(messages) > 0 {
			t.Errorf("%x…: %v, %v", samples[:16], frames, messages)
		}
	}
}

func TestAChangeOfPhaseOrCodecIsNoDamage(t *testing.T) {
	for _, step := range []int{-2, 0, 1, 80, 161, 400} {
		samples := noise(2, 4000)
		embed(samples, layers.TFOFR, 30, 10)
		embed(samples, layers.TFOEFR, 30+1600+step, 10)
		frames, _ := receive(samples, 160)
		if len(frames) != 20 || slices.ContainsFunc(frames, func(f tfo.Frame) bool { return f.Defects != 0 }) {
			t.Errorf("a step of %d: %+v", step, frames)
		}
	}
}

func TestLossCostsOnlyTheFramesThatItTouches(t *testing.T) {
	samples := noise(3, 3400)
	embed(samples, layers.TFOEFR, 50, 20)
	if frames, _ := receive(samples, 160, 8, 11); len(frames) != 16 {
		t.Errorf("%d frames, want 16", len(frames))
	}
}

// say writes blocks of 20 bits, but for the second, which has 10. It returns the sample after them.
func say(samples []byte, at int, blocks ...uint32) int {
	for i, block := range blocks {
		width := 20
		if i == 1 {
			width = 10
		}
		for bit := width - 1; bit >= 0; bit-- {
			samples[at] = samples[at]&^1 | byte(block>>bit&1)
			at += 16
		}
	}
	return at
}

func TestMessagesAreFoundAtAnyPhase(t *testing.T) {
	for start := range 4300 {
		samples := backgrounds[start/16%5](byte(start), start+16*230)
		at := say(samples, start, 0x569a9, 0x05d, 0x5394b, 0x3cc5b, 0x10018)
		at = say(samples, at, 0x569a9, 0x05d, 0x5394b, 0x3cc7b) // a bad CRC
		say(samples, at, 0x569a9, 0x0e7, 0x089b8)
		_, m := receive(samples, [...]int{8, 160, 3000}[start%3])
		if len(m) != 2 || m[0].Name() != "TFO_REQ" || m[0].Codec != layers.TFOEFR || m[0].Signature != 0xf3 || m[1].Name() != "TFO_TRANS" {
			t.Fatalf("from sample %d: %+v", start, m)
		}
	}
}

func TestALoneMessageIsFoundAtAnyPhase(t *testing.T) {
	for start := range 4300 {
		samples := backgrounds[start%5](byte(start), start+16*50+start%7*100)
		blocks := [...][]uint32{{0x569a9, 0x0e7, 0x044dc}, {0x569a9, 0x0e7, 0x089b8}, {0x569a9, 0x0ba, 0x53948}}[start%3]
		end := say(samples, start, blocks...) - 16
		if _, m := receive(samples, 160); len(m) != 1 || m[0].Command != tfo.Command(blocks[1]) || m[0].Frame != uint64(end/160) {
			t.Fatalf("from sample %d: %+v", start, m)
		}
	}
}

func TestFramesFoundAtABreakKeepTheirPlace(t *testing.T) {
	samples := noise(5, 4*160)
	embed(samples, layers.TFOFR, 30, 3)
	var r tfo.Receiver
	for packet := range slices.Chunk(samples, 160) {
		r.Write(packet, new(media.Place))
	}
	r.WriteAfter(320, noise(6, 160), new(media.Place))
	if want := 30 - len(samples) - 320; len(r.Frames) != 3 || r.Frames[0].Offset != want {
		t.Errorf("%+v, want three from %d", r.Frames, want)
	}
}

func FuzzReceiver(f *testing.F) {
	samples := noise(4, 2400)
	embed(samples, layers.TFOHR, 7, 14)
	say(samples, 7, 0x569a9, 0x0e7, 0x044dc)
	f.Add(samples, uint8(40), uint64(9))
	f.Fuzz(func(t *testing.T, samples []byte, size uint8, lost uint64) {
		receive(samples, int(size)+1, lost)
		cut, _ := receive(samples, int(size)+1)
		if whole, _ := receive(samples, len(samples)+1); len(cut) != len(whole) {
			t.Errorf("%d frames in packets, and %d in one piece", len(cut), len(whole))
		}
	})
}
