package anonymise

import (
	"bytes"
	"crypto/sha256"
	"math/rand/v2"
	"slices"

	"github.com/google/gopacket"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/layers"
)

// A gateway's frames are paired by their heads, of these many octets, and then compared whole.
const frameHead, samplesHead = 6, 27

// The octets of a telephone event (RFC 4733 §2.3), and of the tag that SRTP may put after it.
const eventLen, longestTag = 4, 16

// longestComfortNoise is a level and 16 coefficients. RFC 3389 §3 sets no limit, but senders use about 10.
const longestComfortNoise = 17

// noise is the same for the same seed, and tells nothing else of it.
func (w *Rewriter) noise(seed []byte, size int) []byte {
	out := make([]byte, size)
	_, _ = rand.NewChaCha8(sha256.Sum256(slices.Concat(w.key[:], seed))).Read(out) // it never fails
	return out
}

// frameNoise has the same head for frames with the same head, and differs for frames that differ.
func (w *Rewriter) frameNoise(frame []byte, head int) []byte {
	out := w.noise(frame, len(frame))
	head = min(head, len(frame))
	copy(out, w.noise(frame[:head], head))
	return out
}

// sampleNoise leaves digital silence as it is, and a tone periodic. Data is never taken for quiet PCM:
// at 8 kbit/s it has the two zeros of µ-law for its only octets.
func (w *Rewriter) sampleNoise(samples []byte, kind dissect.Kind) []byte {
	const magnitude, zeroALaw = 0x7e, 0x54
	loud := func(zero byte) bool {
		return slices.ContainsFunc(samples, func(s byte) bool { return s&magnitude != zero })
	}
	if len(samples) == 0 || bytes.Equal(samples[1:], samples[:len(samples)-1]) {
		return samples
	}
	if quiet := !loud(zeroALaw) || !loud(magnitude); quiet && kind != dissect.Data {
		// TFO of HR hides speech in the lowest bit, under PCM that may be silent.
		out := bytes.Clone(samples)
		for i := range out {
			out[i] |= 1
		}
		return out
	}
	for period := 2; period <= len(samples)/2; period++ {
		if bytes.Equal(samples[period:], samples[:len(samples)-period]) {
			return bytes.Repeat(w.noise(samples[:period], period), len(samples)/period+1)[:len(samples)]
		}
	}
	return w.frameNoise(samples, samplesHead)
}

// speech returns a payload of the same size and structure, with noise for its frames.
func (w *Rewriter) speech(d report.Decoding, data []byte, size int) []byte {
	format := d.Params.Format
	switch format {
	case dissect.RED:
		return w.redundant(d, data)
	case dissect.TelephoneEvent:
		return w.event(data)
	case dissect.ComfortNoise:
		if len(data) > longestComfortNoise { // speech under the wrong payload type
			d.Params.Format, format = dissect.Other, dissect.Other
		}
	}
	p := &w.payload
	*p = dissect.Payload{}
	p.Decode(d.Params, d.RFCs, data, size)
	switch {
	case format.IuFramed():
		return w.iuup(format, data)
	case format == dissect.EVS && len(data) > 0:
		return w.evs(data)
	case len(p.AMR.Frames) > 0:
		return w.amr(data)
	case len(p.Frames) == 0:
		out := w.frameNoise(data, frameHead)
		out[0] = data[0] // most formats have their frame type there, and one octet a packet is no speech
		if undecoded := format == dissect.Unknown || format == dissect.Other; undecoded && len(data) <= eventLen+longestTag {
			out[0] = w.digit(data[0]) // it may be an event
		}
		if len(p.GSM.Frames) > 0 {
			keepGSMHeaders(out, data, &p.GSM)
		}
		return out
	}
	out := bytes.Clone(data)
	for i := range p.Frames {
		if f := &p.Frames[i]; f.Bits.Len > 0 {
			at, inPlace := offsetIn(data, f.Bits)
			if !inPlace {
				return w.frameNoise(data, frameHead)
			}
			w.replace(out, at, format, f)
		}
	}
	return out
}

// offsetIn gives the bit of data at which part begins.
func offsetIn(data []byte, part layers.Bits) (at int, ok bool) {
	start := cap(data) - cap(part.Data)
	return 8*start + part.Offset, len(part.Data) > 0 && start >= 0 && start < len(data) && &data[start] == &part.Data[0]
}

func putBit(out []byte, at int, bit uint64) {
	if at < 8*len(out) {
		out[at/8] = out[at/8]&^(0x80>>(at%8)) | byte(bit)<<(7-at%8)
	}
}

// replace writes noise over a frame, the same in every framing. A SID stays: it describes only the background.
func (w *Rewriter) replace(out []byte, at int, format dissect.Format, f *dissect.Frame) {
	const signatureBits, efrOctets = 4, 31
	if f.Kind == dissect.SID {
		return
	}
	bits, first, place := f.Bits, 0, func(j int) int { return j }
	if format == dissect.GSMEFR && bits.Len == 8*efrOctets {
		bits = codec.SortEFR(bits, new([efrOctets]byte))
		place = func(j int) int {
			bit, _ := layers.EncoderBit(codec.EFRMode, j)
			return signatureBits + bit
		}
	} else if format == dissect.GSMEFR || format.Codec() == layers.CodecFR {
		first = signatureBits
	}
	var noise []byte
	if frame := bits.AppendTo(nil); len(frame) > 0 && (f.Kind == dissect.Data || codec.Of(format.Codec()).Samples) {
		noise = w.sampleNoise(frame, f.Kind)
	} else {
		noise = w.frameNoise(frame, frameHead)
	}
	head, tail := evsSignalling(f)
	for j := first + head; j < bits.Len-tail; j++ {
		putBit(out, at+place(j), uint64(noise[j/8]>>(7-j%8)&1))
	}
}

// keepGSMHeaders copies the signatures or the table of contents of a damaged payload.
func keepGSMHeaders(out, data []byte, g *layers.GSM) {
	const mostEntries = 4 // more are likely to be speech, misread
	if g.Packing == layers.PackingHR {
		copy(out, data[:min(len(g.Frames), mostEntries)])
	} else if _, signed := g.Packing.Signature(); signed {
		for at := 0; at < len(data); at += g.Packing.FrameLen() {
			out[at] = data[at]&0xf0 | out[at]&0x0f
		}
	}
}

// iuup leaves the payload CRC as far from the right one as it was.
func (w *Rewriter) iuup(format dissect.Format, data []byte) []byte {
	p, out := &w.payload, make([]byte, len(data))
	u := &p.IuUP
	header := copy(out, data[:min(u.HeaderLen(), len(data))])
	damagedControl := u.Defects.Has(layers.DefectHeaderCRC) && len(data) > 5
	switch {
	case header == len(data):
		return out
	case u.Type == layers.PDUControl && !damagedControl:
		return bytes.Clone(data)
	case len(p.Frames) == 1:
		f := &p.Frames[0]
		at, bits := 8*header, f.Bits.Len
		if format == dissect.IuUPEVS { // its CMR stands before or after the frame
			at, bits = at+f.Bits.Offset, bits+codec.IuRequestBits
		}
		copy(out[header:], data[header:min(header+(bits+7)/8, len(data))])
		w.replace(out, at, format, f)
	default:
		copy(out[header:], w.frameNoise(data[header:], frameHead))
	}
	var changed layers.IuUP
	if u.Type == layers.PDUDataWithCRC && changed.DecodeFromBytes(out, nil) == nil {
		_, was := u.ComputeCRCs()
		_, is := changed.ComputeCRCs()
		be.PutUint16(out[2:], be.Uint16(out[2:])^was^is)
	}
	return out
}

// amr goes by the table of contents, which a damaged payload has too.
func (w *Rewriter) amr(data []byte) []byte {
	const mostDamagedHeader = 4 // octets; more are likely to be speech, misread
	p := &w.payload
	a, id := &p.AMR, p.AMR.Packing.Codec()
	out := make([]byte, len(data))
	if a.Size == 0 || a.Defects.Has(layers.DefectReservedType) {
		copy(out, data[:min(mostDamagedHeader, len(data))])
		return out
	}
	plain := a.Frames[0].Bits.Data // without robust sorting
	if len(plain) != len(data) {
		plain = data
	}
	copy(out, plain[:min(a.Size, len(plain))])
	changed := slices.Clone(a.Frames)
	for i, from := range a.Frames {
		f := dissect.Frame{Kind: dissect.Speech, Bits: from.Bits}
		if from.Type == id.SID() {
			f.Kind = dissect.SID
		}
		w.replace(out, f.Bits.Offset, dissect.Other, &f)
		changed[i].Bits = layers.Octets(out).Slice(f.Bits.Offset, (f.Bits.Len+7)/8*8) // with its padding
	}
	if a.Packing.CRC || a.Packing.RobustSorting {
		repackAMR(out, a, changed)
	}
	return out
}

// repackAMR sorts the changed frames of an octet-aligned payload as those of a were, and leaves each CRC as far from the right one as it was.
func repackAMR(out []byte, a *layers.AMR, changed []layers.AMRFrame) {
	pack := func(frames []layers.AMRFrame) []byte {
		b := gopacket.NewSerializeBuffer()
		payload := layers.AMR{Packing: a.Packing, Frames: frames}
		_ = payload.SerializeTo(b, gopacket.SerializeOptions{ComputeChecksums: true}) // this buffer never fails
		return b.Bytes()
	}
	was, is := pack(slices.Clone(a.Frames)), pack(changed)
	// The two headers differ only in their CRCs.
	header := len(is)
	for _, f := range changed {
		header -= f.Bits.Len / 8
	}
	header = min(header, len(out))
	for i := range header {
		out[i] ^= was[i] ^ is[i]
	}
	copy(out[header:], is[header:])
}

func (w *Rewriter) redundant(d report.Decoding, data []byte) []byte {
	var red layers.RED
	out := make([]byte, len(data))
	if red.DecodeFromBytes(data, nil) != nil || red.HeaderLen == 0 || d.Params.Block == dissect.RED {
		copy(out, data[:min(4, len(data))])
		return out
	}
	d.Params.Format = d.Params.Block
	at := copy(out, data[:red.HeaderLen])
	for _, block := range red.Blocks {
		if len(block.Data) == eventLen { // events may ride among the blocks of speech
			at += copy(out[at:], w.event(block.Data))
		} else if len(block.Data) > 0 {
			at += copy(out[at:], w.speech(d, block.Data, len(block.Data)))
		}
	}
	return out
}

// event keeps the first event of a payload.
func (w *Rewriter) event(data []byte) []byte {
	out := make([]byte, len(data))
	copy(out, data[:min(eventLen, len(data))])
	out[0] = w.digit(data[0])
	return out
}

// digit gives each digit among the events a stand-in, since keys spell numbers and PINs.
func (w *Rewriter) digit(event byte) byte {
	const lastDigit = 9
	if event > lastDigit {
		return event
	}
	return byte(w.serial(digitSerial, string(rune(event))) - 1)
}
