// Package cache fetches memory ahead of its use.
package cache

import "unsafe"

const line = 64 // octets

// Warmth takes what Warm reads, so that the compiler cannot leave the reads out.
type Warmth byte

// Warm reads an octet of each cache line of a value. The reads wait for memory side by side,
// where the code that uses the value would wait for each line in turn.
func Warm[T any](v *T) (w Warmth) {
	octets := unsafe.Slice((*Warmth)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
	for i := 0; i < len(octets); i += line {
		w += octets[i]
	}
	return w
}
