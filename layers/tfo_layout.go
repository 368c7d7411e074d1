package layers

import "slices"

// tfoLayout is where a TFO frame keeps the codec's bits. It is that of a TRAU frame (TS 48.060, TS 48.061).
type tfoLayout struct {
	packing GSMPacking
	speech  []int // the place of each bit of the RTP frame, after its signature
	crcs    []tfoCRC
}

// tfoCRC is the places of a CRC's three bits, and of those that it covers.
type tfoCRC struct{ at, covers []int }

// compute divides by x^3+x+1, and inverts the remainder.
func (c tfoCRC) compute(b *tfoBits) (crc uint8) {
	for _, at := range c.covers {
		crc = crc<<1&7 ^ 3*(crc>>2^b[at])
	}
	return crc ^ 7
}

var tfoLayouts = [TFOAMR + 1]tfoLayout{
	TFOFR: {packing: PackingFR, speech: frPlaces()},
	TFOEFR: {PackingEFR, dataPlaces(2, 39, 43, 95, 99, 148, 152, 204, 208, 257), []tfoCRC{
		{dataPlaces(40, 42), dataPlaces(1, 22, 25, 27, 29, 29)},
		{dataPlaces(96, 98), dataPlaces(43, 52, 91, 92)},
		{dataPlaces(149, 151), dataPlaces(99, 103, 105, 105, 144, 145)},
		{dataPlaces(205, 207), dataPlaces(152, 161, 200, 201)},
		{dataPlaces(258, 260), dataPlaces(208, 212, 214, 214, 253, 254)},
	}},
	TFOHR: {PackingHRBare, hrPlaces(), []tfoCRC{{[]int{73, 74, 75}, hrPlaces()[:44]}}},
}

// dataPlaces returns those of ranges of D bits at 16 kbit/s, each given by its first and its last. A word has 15, after a sync bit.
func dataPlaces(ranges ...int) (places []int) {
	for ; len(ranges) > 0; ranges = ranges[2:] {
		for d := ranges[0] - 1; d < ranges[1]; d++ {
			places = append(places, 33+d+d/15)
		}
	}
	return places
}

// frPlaces turns each parameter round: a TRAU frame has its lowest bit first.
func frPlaces() []int {
	subframe := append([]int{7, 2, 2, 6}, slices.Repeat([]int{3}, 13)...)
	places := dataPlaces(1, 260)
	rest := places
	for _, width := range append([]int{6, 6, 5, 5, 4, 4, 3, 3}, slices.Repeat(subframe, 4)...) {
		slices.Reverse(rest[:width])
		rest = rest[width:]
	}
	return places
}

// hrPlaces returns those of D1 to D112, which leave out each octet's sync bit, and the CRC.
func hrPlaces() (places []int) {
	for at := 22; at <= 153; at++ {
		if at%8 != 0 && (at < 73 || at > 75) {
			places = append(places, at)
		}
	}
	return places
}
