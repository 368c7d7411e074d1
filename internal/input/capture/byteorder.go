package capture

import (
	"encoding/binary"
	"math/bits"
)

// byteOrder stands in for binary.ByteOrder, whose calls are not inlined.
type byteOrder struct{ big bool }

func (o byteOrder) u16(b []byte) uint16 {
	v := binary.LittleEndian.Uint16(b)
	if o.big {
		return bits.ReverseBytes16(v)
	}
	return v
}

func (o byteOrder) u32(b []byte) uint32 {
	v := binary.LittleEndian.Uint32(b)
	if o.big {
		return bits.ReverseBytes32(v)
	}
	return v
}

func (o byteOrder) u64(b []byte) uint64 {
	v := binary.LittleEndian.Uint64(b)
	if o.big {
		return bits.ReverseBytes64(v)
	}
	return v
}

// pair reads two numbers of 32 bits, the first into the lower half.
func (o byteOrder) pair(b []byte) uint64 {
	v := binary.LittleEndian.Uint64(b)
	if o.big {
		return bits.RotateLeft64(bits.ReverseBytes64(v), 32)
	}
	return v
}
