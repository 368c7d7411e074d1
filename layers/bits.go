package layers

import "encoding/binary"

// Bits is a run of bits, most significant first, that need not start or end on an octet.
type Bits struct {
	Data        []byte
	Offset, Len int
}

// Octets returns all the bits of data.
func Octets(data []byte) Bits { return Bits{Data: data, Len: 8 * len(data)} }

// Slice returns n bits from the given one on, or as many as there are.
func (b Bits) Slice(from, n int) Bits {
	from = min(from, b.Len)
	return Bits{b.Data, b.Offset + from, min(n, b.Len-from)}
}

// Uint reads n bits, at most 56, from the given one on. Bits past the end read as zero.
func (b Bits) Uint(from, n int) uint64 {
	have := min(n, b.Len-from)
	if have <= 0 {
		return 0
	}
	at := b.Offset + from
	var word uint64
	if rest := b.Data[at>>3:]; len(rest) >= 8 {
		word = binary.BigEndian.Uint64(rest)
	} else if whole := len(b.Data); whole >= 8 {
		word = binary.BigEndian.Uint64(b.Data[whole-8:]) << (uint(64-8*len(rest)) & 63)
	} else {
		for i, octet := range rest {
			word |= uint64(octet) << (uint(56-8*i) & 63)
		}
	}
	return word << uint(at&7) >> (uint(64-have) & 63) << (uint(n-have) & 63)
}

// AppendTo appends the bits to dst, padded with zeros to a whole octet.
func (b Bits) AppendTo(dst []byte) []byte {
	w := bitWriter{data: dst}
	w.bits(b)
	return w.data
}

// bitWriter appends bit fields to a slice.
type bitWriter struct {
	data []byte
	free int // bits unused in the last octet
}

func (w *bitWriter) uint(v uint64, n int) {
	for n > 0 {
		if w.free == 0 {
			w.data, w.free = append(w.data, 0), 8
		}
		take := min(n, w.free)
		n, w.free = n-take, w.free-take
		w.data[len(w.data)-1] |= byte(v>>n&(1<<take-1)) << w.free
	}
}

func (w *bitWriter) flag(set bool) { w.uint(uint64(flag(set, 1)), 1) }

func (w *bitWriter) bits(b Bits) {
	for at := 0; at < b.Len; at += 56 {
		n := min(56, b.Len-at)
		w.uint(b.Uint(at, n), n)
	}
}

func (w *bitWriter) align() { w.free = 0 }

func octetsFor(bits int) int { return (bits + 7) >> 3 }
