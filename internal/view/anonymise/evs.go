package anonymise

import (
	"bytes"
	"slices"

	"uplens/dissect"
	"uplens/layers"
)

// evsSignalling gives how many bits at the start and at the end of a primary speech frame say how it is coded.
// The first hold its bandwidth, and tell 2.8 kbit/s from a SID; the last describe a channel-aware frame's copy.
func evsSignalling(f *dissect.Frame) (head, tail int) {
	const codingBits, partialCopyBits = 5, 5
	switch {
	case f.Codec != layers.CodecEVS || f.Kind != dissect.Speech:
		return 0, 0
	case f.Coding().ChannelAware:
		return codingBits, partialCopyBits
	}
	return codingBits, 0
}

// evs keeps the header and the padding bits. It goes by the table of contents, which a damaged one has too.
func (w *Rewriter) evs(data []byte) []byte {
	e, out := &w.payload.EVS, bytes.Clone(data)
	for _, from := range e.Frames {
		if from.Type < from.Codec().SID() {
			f := dissect.Frame{Codec: from.Codec(), Kind: dissect.Speech, Mode: from.Type, Bits: from.Bits}
			w.replace(out, f.Bits.Offset, dissect.EVS, &f)
		}
	}
	if !e.HeaderFull && e.Frames[0].IO { // the CMR stands first, and d(0) last (TS 26.445 A.2.1.2)
		const cmr = 0xe0
		f := &e.Frames[0].Bits
		putBit(out, f.Offset+f.Len, layers.Octets(out).Uint(f.Offset, 1))
		out[0] = data[0]&cmr | out[0]&^cmr
	}
	understood := e.Size
	if understood == 0 { // a CMR, the entries, and the octet that breaks the table off
		understood = len(e.Frames) + 2
	}
	// Octets that are left over may be speech, misread. Only whether they are all zero stays.
	rest := out[min(understood, len(out)):]
	if slices.ContainsFunc(rest, func(octet byte) bool { return octet != 0 }) {
		copy(rest, w.noise(rest, len(rest)))
		rest[0] |= 1
	}
	return out
}
