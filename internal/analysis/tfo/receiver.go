// Package tfo finds the frames and messages of tandem-free operation (TS 28.062) in the low bits of G.711, at any phase.
package tfo

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

const (
	frameLen = layers.TFOSamples
	// proof is how many frames in a row make TFO. Plain speech imitates one now and then.
	proof = 3
	// A row is 16 samples. Those that have the same place in their rows make a lane.
	rowLen = 16
	// kept is how many samples stay when the buffer is full: enough for either search to look back.
	kept, bufferLen = 1024, 2048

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

// packet is where a packet's samples end in the buffer.
type packet struct {
	media.Place
	end int
}

// Receiver follows the samples of one stream. The zero value is ready.
type Receiver struct {
	// Frames and Messages are those that the last call found.
	Frames   []Frame
	Messages []Message

	samples []byte // the latest, with none missing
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

// Write takes the samples of a packet. With afterBreak, some are missing before them.
func (r *Receiver) Write(samples []byte, at media.Place, afterBreak bool) {
	r.Frames, r.Messages = r.Frames[:0], r.Messages[:0]
	if afterBreak {
		r.restart()
	}
	r.first = len(r.samples)
	r.packets = append(r.packets, packet{at, r.first + len(samples)})
	for len(samples) > 0 {
		if len(r.samples)+frameLen > cap(r.samples) {
			r.makeRoom()
		}
		n := min(len(samples), frameLen)
		r.samples, samples = append(r.samples, samples[:n]...), samples[n:]
		if r.locked != layers.TFOUnknown {
			r.follow()
		}
		if r.locked == layers.TFOUnknown && len(r.samples)-r.hunted >= frameLen {
			r.hunt()
		}
		if len(r.samples) >= r.due {
			r.listen()
		}
	}
}

// Flush finds what the last samples of a stream hold.
func (r *Receiver) Flush() { r.Write(nil, media.Place{}, true) }

func (r *Receiver) restart() {
	r.first = len(r.samples)
	if r.locked == layers.TFOUnknown {
		r.hunt()
	}
	if r.locked != layers.TFOUnknown {
		r.resumes = r.locked
	}
	r.samples, r.packets, r.locked, r.hunted, r.listener = r.samples[:0], r.packets[:0], layers.TFOUnknown, 0, listener{}
}

func (r *Receiver) makeRoom() {
	if r.samples == nil {
		r.samples = make([]byte, 0, bufferLen)
		return
	}
	drop := (len(r.samples) - kept) / rowLen * rowLen // the lanes keep their numbers
	r.samples = r.samples[:copy(r.samples, r.samples[drop:])]
	r.first, r.next, r.hunted = r.first-drop, r.next-drop, r.hunted-drop
	r.due, r.skipped, r.heard = r.due-drop, r.skipped-drop, r.heard-drop
	gone := 0
	for i := range r.packets {
		r.packets[i].end -= drop
		if r.packets[i].end <= 0 {
			gone++
		}
	}
	r.packets = r.packets[:copy(r.packets, r.packets[gone:])]
}

// placeOf returns that of the packet with a sample.
func (r *Receiver) placeOf(sample int) media.Place {
	return r.packets[slices.IndexFunc(r.packets, func(p packet) bool { return p.end > sample })].Place
}

// hunt tries the frames that end in the samples since the last hunt.
func (r *Receiver) hunt() {
	from, to := r.hunted+1, len(r.samples)
	r.hunted = max(r.hunted, to)
	if r.resumes != layers.TFOUnknown {
		for start := max(from-frameLen, 0); start < frameLen && start+frameLen <= to; start++ {
			if layers.SyncTFO(r.samples[start:]) == r.resumes {
				r.lock(start, r.resumes)
				return
			}
		}
		if to >= 2*frameLen {
			r.resumes = layers.TFOUnknown
		}
	}
	if to < proof*frameLen {
		return
	}
	// Fewer than two frames' samples are new, so that every run that ends among them covers this window.
	window := to - proof*frameLen
	lanes := syncLanes((*[frameLen]byte)(r.samples[window:]))
	if lanes == 0 {
		return
	}
	for start := max(from-proof*frameLen, 0); start <= window; start++ {
		if lanes>>((start+8-window)&(rowLen-1))&1 == 0 {
			continue
		}
		t := layers.SyncTFO(r.samples[start:])
		if t != layers.TFOUnknown && layers.SyncTFO(r.samples[start+frameLen:]) == t && layers.SyncTFO(r.samples[start+2*frameLen:]) == t {
			r.lock(start, t)
			return
		}
	}
}

// syncLanes returns a bit for each lane that may be that of a frame's ninth sample. Its low bits are all sync ones,
// which no message overwrites, and the lane before it has a sync zero.
func syncLanes(s *[frameLen]byte) uint16 {
	word := binary.LittleEndian.Uint64
	left := lowBits & word(s[0:]) & word(s[16:]) & word(s[32:]) & word(s[48:]) & word(s[64:]) &
		word(s[80:]) & word(s[96:]) & word(s[112:]) & word(s[128:]) & word(s[144:])
	right := lowBits & word(s[8:]) & word(s[24:]) & word(s[40:]) & word(s[56:]) & word(s[72:]) &
		word(s[88:]) & word(s[104:]) & word(s[120:]) & word(s[136:]) & word(s[152:])
	if left|right == 0 {
		return 0
	}
	const gather = 0x0102040810204080 // moves the low bits of the octets into the top one
	ones := uint16(left*gather>>56 | right*gather>>56<<8)
	return ones &^ bits.RotateLeft16(ones, 1)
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
