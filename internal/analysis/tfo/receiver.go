// Package tfo finds the frames and messages of tandem-free operation (TS 28.062) in the low bits of G.711, at any phase.
package tfo

import (
	"encoding/binary"
	"math/bits"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	frameLen = layers.TFOSamples
	// syncZeros is how many samples at the start of a frame have a low bit of zero.
	syncZeros = 8
	// proof is how many frames in a row make TFO. Plain speech imitates one now and then.
	proof = 3
	// A row is 16 samples. Those that have the same place in their rows make a lane.
	rowLen = 16
	// batch is how many samples of plain PCM are searched at once. A stream that has had frames is searched with every packet.
	batch = 10 * frameLen
	// kept is how many samples stay when the buffer is full: enough for either search to look back.
	kept, bufferLen = 832, 4096
	// huntStep is as far apart as hunts can be, if every run of three frames is to cover the window of one.
	huntStep = (proof - 1) * frameLen

	lowBits = 0x0101010101010101
)

// Frame is a TFO frame.
type Frame struct {
	media.Place // of the packet that ends it
	// Offset is its first sample, counted from the first of the packet in hand. It is seldom above 0.
	Offset int
	Type   layers.TFOType
	Class  layers.GSMClass
	Bad    bool
	// Defects is DefectSignature alone where the sync bits are wrong.
	Defects layers.Defects
	// Opens is set where no frame comes just before it.
	Opens bool

	octets [33]byte
	size   int
}

// Params returns the RTP format that has the bits of Speech, or none for AMR.
func (f *Frame) Params() dissect.Params {
	formats := [...]dissect.Format{layers.TFOFR: dissect.GSMFR, layers.TFOEFR: dissect.GSMEFR, layers.TFOHR: dissect.GSMHR, layers.TFOAMR: dissect.Unknown}
	return dissect.Params{Format: formats[f.Type]}
}

// Speech returns the codec's frame. There is none for AMR, and none that can be trusted after damage.
func (f *Frame) Speech() (dissect.Frame, bool) {
	frame := dissect.Frame{Kind: dissect.Speech, Codec: f.Type.Codec(), Ticks: frameLen, Bits: layers.Octets(f.octets[:f.size])}
	if f.Class != layers.GSMSpeech {
		frame.Kind = dissect.SID
	}
	if f.Class == layers.GSMInvalidSID {
		frame.SID = dissect.SIDInvalid
	}
	if f.Bad {
		frame.Quality = layers.FQCBad
	}
	return frame, f.size > 0 && f.Defects == 0
}

// packet is where a packet's samples end, counting those dropped from the buffer too.
type packet struct {
	media.Place
	end int
}

// Receiver follows the samples of one stream. The zero value is ready.
type Receiver struct {
	// Frames and Messages are those that the last call found.
	Frames   []Frame
	Messages []Message

	buffer  *[bufferLen]byte
	samples []byte // in the buffer: the latest, with none missing
	dropped int    // from before those
	due     int    // how many there must be for the next search
	packets []packet
	first   int // the first sample of the packet in hand
	// locked is the type of the frames that it follows, of which the next starts at next.
	locked layers.TFOType
	next   int
	// hunted is the last end of a frame that has been tried.
	hunted int
	// resumes is the type that a break cut off. Just after that, one such frame is proof enough.
	resumes layers.TFOType
	opens   bool
	layer   *layers.TFO
	listener
}

// Write takes the samples of a packet that follows the last without a break.
func (r *Receiver) Write(samples []byte, at *media.Place) {
	r.Frames, r.Messages = r.Frames[:0], r.Messages[:0]
	r.write(samples, at)
}

// Keep is a short cut for Write on a packet of 20 ms: plain PCM pays more for keeping than for searching.
// It returns false if the packet needs Write. Otherwise Search must follow when that is Due.
func (r *Receiver) Keep(samples *[frameLen]byte, at *media.Place) bool {
	first, n := uint(len(r.samples)), len(r.packets)
	if first > bufferLen-frameLen || n >= cap(r.packets) || r.buffer == nil {
		return false
	}
	r.samples, r.packets = r.samples[:first+frameLen], r.packets[:n+1]
	r.packets[n] = packet{*at, r.dropped + len(r.samples)}
	copyFrame((*[frameLen]byte)(r.buffer[first:first+frameLen]), samples)
	return true
}

// copyFrame goes row by row, which takes half the instructions of copy. Inlined, it would work out each address anew.
//
//go:noinline
func copyFrame(to, from *[frameLen]byte) {
	type row = [rowLen]byte
	*(*row)(to[0:]) = row(from[0:])
	*(*row)(to[16:]) = row(from[16:])
	*(*row)(to[32:]) = row(from[32:])
	*(*row)(to[48:]) = row(from[48:])
	*(*row)(to[64:]) = row(from[64:])
	*(*row)(to[80:]) = row(from[80:])
	*(*row)(to[96:]) = row(from[96:])
	*(*row)(to[112:]) = row(from[112:])
	*(*row)(to[128:]) = row(from[128:])
	*(*row)(to[144:]) = row(from[144:])
}

// Due reports whether enough samples wait for a search.
func (r *Receiver) Due() bool { return len(r.samples) >= r.due }

// Search ends what Keep began.
func (r *Receiver) Search() {
	r.Frames, r.Messages, r.first = r.Frames[:0], r.Messages[:0], len(r.samples)-frameLen
	r.advance()
}

// WriteAfter takes the samples of a packet after a break, in which so many are missing.
func (r *Receiver) WriteAfter(missing int, samples []byte, at *media.Place) {
	r.Flush()
	for i := range r.Frames {
		r.Frames[i].Offset -= missing
	}
	r.write(samples, at)
}

func (r *Receiver) write(samples []byte, at *media.Place) {
	r.first = len(r.samples)
	r.packets = append(r.packets, packet{*at, r.dropped + r.first + len(samples)})
	for len(samples) > 0 {
		n := min(len(samples), cap(r.samples)-len(r.samples))
		r.samples, samples = append(r.samples, samples[:n]...), samples[n:]
		if r.Due() {
			r.advance()
		}
	}
}

// advance searches, and leaves room for the samples until the next search.
func (r *Receiver) advance() {
	r.search(r.hadFrames())
	if len(r.samples)+batch > cap(r.samples) {
		r.makeRoom()
	}
	r.schedule()
}

func (r *Receiver) hadFrames() bool { return r.layer != nil }

func (r *Receiver) schedule() {
	r.due = 0
	if !r.hadFrames() {
		r.due = min(len(r.samples)+batch, cap(r.samples))
	}
}

// search goes through the new samples. Unless it is to be prompt, the last few may wait for more.
func (r *Receiver) search(prompt bool) {
	r.listen()
	if r.locked != layers.TFOUnknown {
		r.follow()
	} else if r.resumes == layers.TFOUnknown {
		r.hunted = passOver(r.samples, r.hunted)
	}
	for r.locked == layers.TFOUnknown && r.hunted < len(r.samples) {
		from, to := r.hunted+1, min(r.hunted+huntStep, len(r.samples))
		if to < r.hunted+huntStep && !prompt {
			return
		}
		r.hunted = to
		if r.resumes != layers.TFOUnknown && r.resume(from, to) {
			continue
		}
		// Every run that ends among these samples covers this window.
		if window := to - proof*frameLen; window >= 0 {
			if lanes := syncLanes((*[frameLen]byte)(r.samples[window:])); lanes != 0 {
				r.hunt(lanes, max(from-proof*frameLen, 0), window)
			}
		}
	}
}

// passOver returns hunted after the hunts whose windows show nothing, as most do.
func passOver(samples []byte, hunted int) int {
	const lag = proof*frameLen - huntStep // of the next window
	for hunted >= lag && hunted+huntStep <= len(samples) && syncLanes((*[frameLen]byte)(samples[hunted-lag:hunted])) == 0 {
		hunted += huntStep
	}
	return hunted
}

// Flush finds what the last samples before a break hold, as if a packet began just after them.
func (r *Receiver) Flush() {
	r.Frames, r.Messages, r.first = r.Frames[:0], r.Messages[:0], len(r.samples)
	r.search(true)
	if r.locked != layers.TFOUnknown {
		r.resumes = r.locked
	}
	r.samples, r.packets, r.locked, r.hunted, r.listener = r.samples[:0], r.packets[:0], layers.TFOUnknown, 0, listener{}
	r.schedule()
}

func (r *Receiver) makeRoom() {
	if r.buffer == nil {
		r.buffer = new([bufferLen]byte)
		r.samples = r.buffer[:0]
		return
	}
	drop := (len(r.samples) - kept) / rowLen * rowLen // the lanes keep their numbers
	r.samples = r.samples[:copy(r.samples, r.samples[drop:])]
	r.first, r.next, r.hunted = r.first-drop, r.next-drop, r.hunted-drop
	r.dropped, r.skipped, r.heard = r.dropped+drop, r.skipped-drop, r.heard-drop
	r.packets = r.packets[:copy(r.packets, r.packets[r.packetOf(0):])]
}

// packetOf returns the index of the packet with a sample.
func (r *Receiver) packetOf(sample int) int {
	i := len(r.packets) - 1
	for i > 0 && r.packets[i-1].end > r.dropped+sample {
		i--
	}
	return i
}

func (r *Receiver) placeOf(sample int) media.Place { return r.packets[r.packetOf(sample)].Place }

// resume looks for the first frame after a break, among those that end between two samples.
func (r *Receiver) resume(from, to int) bool {
	for start := max(from-frameLen, 0); start < frameLen && start+frameLen <= to; start++ {
		if layers.SyncTFO(r.samples[start:]) == r.resumes {
			r.lock(start, r.resumes)
			return true
		}
	}
	if to >= 2*frameLen {
		r.resumes = layers.TFOUnknown
	}
	return false
}

// hunt looks for a run that starts between earliest and a window, in whose lanes it has its sync ones.
func (r *Receiver) hunt(lanes uint16, earliest, window int) {
	for ; lanes != 0; lanes &= lanes - 1 {
		first := window + bits.TrailingZeros16(lanes) - syncZeros
		if first < 0 {
			first += rowLen
		}
		rows := (*[frameLen]byte)(r.samples[first:])
		for at := 0; at < frameLen-syncZeros; at += rowLen {
			// A message may overwrite the first of the zeros.
			if lows(rows[:], at)>>8 == 0 && r.lockRun(first+at, earliest, window) {
				return
			}
		}
	}
}

// lockRun looks for a run that has a frame at a sample, and starts between earliest and latest.
func (r *Receiver) lockRun(at, earliest, latest int) bool {
	for start := at - huntStep; start <= latest; start += frameLen {
		if start < earliest {
			continue
		}
		t := layers.SyncTFO(r.samples[start:])
		if t != layers.TFOUnknown && layers.SyncTFO(r.samples[start+frameLen:]) == t && layers.SyncTFO(r.samples[start+2*frameLen:]) == t {
			r.lock(start, t)
			return true
		}
	}
	return false
}

// lows returns the low bits of eight samples, one in each octet.
func lows(samples []byte, at int) uint64 {
	return binary.LittleEndian.Uint64(samples[at:at+8]) & lowBits
}

// syncLanes returns a bit for each lane that may be that of a frame's ninth sample. Its low bits are all sync ones,
// which no message overwrites, and each of the seven lanes before it has a sync zero.
func syncLanes(window *[frameLen]byte) uint16 {
	s := window[:]
	left := lows(s, 0) & lows(s, 16) & lows(s, 32) & lows(s, 48) & lows(s, 64) &
		lows(s, 80) & lows(s, 96) & lows(s, 112) & lows(s, 128) & lows(s, 144)
	right := lows(s, 8) & lows(s, 24) & lows(s, 40) & lows(s, 56) & lows(s, 72) &
		lows(s, 88) & lows(s, 104) & lows(s, 120) & lows(s, 136) & lows(s, 152)
	if left|right == 0 {
		return 0
	}
	const gather = 0x0102040810204080 // moves the low bits of the octets into the top one
	ones := uint16(left*gather>>56 | right*gather>>56<<8)
	after := bits.RotateLeft16(ones, 1) // the lanes that follow one of those by 1, and then by up to 2, 4 and 7
	after |= bits.RotateLeft16(after, 1)
	after |= bits.RotateLeft16(after, 2)
	after |= bits.RotateLeft16(after, 3)
	return ones &^ after
}

func (r *Receiver) lock(start int, t layers.TFOType) {
	r.locked, r.next, r.opens, r.resumes = t, start, true, layers.TFOUnknown
	r.follow()
}

// follow takes the frames that have become whole. One that is not as the others waits for the next: TFO may have stopped, or moved.
func (r *Receiver) follow() {
	for ; r.next+frameLen <= len(r.samples); r.next += frameLen {
		rest := r.samples[r.next:]
		switch {
		case layers.SyncTFO(rest) == r.locked:
			r.take()
		case len(rest) < 2*frameLen:
			return
		case layers.SyncTFO(rest[frameLen:]) == r.locked:
			r.take()
		default:
			// Time alignment may start the next frame within the last bits of the one before.
			r.locked, r.hunted = layers.TFOUnknown, r.next-rowLen+proof*frameLen
			return
		}
	}
}

func (r *Receiver) take() {
	if r.layer == nil {
		r.layer = new(layers.TFO)
	}
	t := r.layer
	_ = t.DecodeFromBytes(r.samples[r.next:], nil) // the frame is whole
	f := Frame{Place: r.placeOf(r.next + frameLen - 1), Offset: r.next - r.first, Type: r.locked, Opens: r.opens}
	switch {
	case t.Defects.Has(layers.DefectSignature):
		f.Defects = layers.DefectSignature
	case t.Type != r.locked: // such as a configuration frame
		r.opens = true
		return
	default:
		f.Class, f.Bad, f.Defects, f.size = t.Class, t.Bad, t.Defects, copy(f.octets[:], t.Frame)
	}
	r.Frames, r.opens = append(r.Frames, f), false
}
