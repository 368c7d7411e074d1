// Package tdmtest builds captures of TDM pseudowires, for tests.
package tdmtest

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/internal/input/capture"
)

// Idle fills the timeslots that carry nothing.
const Idle = 0x54

// Speech returns A-law samples of either sign in two neighbouring segments.
func Speech(seed uint64, samples int) []byte {
	random, octets := rand.New(rand.NewPCG(seed, 1)), make([]byte, samples)
	for i := range octets {
		octets[i] = (byte(random.Uint32())&0x9f | 0x20) ^ 0x55
	}
	return octets
}

// Frames interleaves so many timeslots. Those that are not given are idle.
func Frames(frames, slots int, busy map[int][]byte) []byte {
	line := bytes.Repeat([]byte{Idle}, frames*slots)
	for slot, samples := range busy {
		for i, sample := range samples {
			line[i*slots+slot] = sample
		}
	}
	return line
}

// E1 is Frames with the timeslot 0 of G.704.
func E1(frames int, busy map[int][]byte) []byte {
	line := Frames(frames, 32, busy)
	for i := range frames {
		line[32*i] = [2]byte{0b1001_1011, 0b1101_1111}[i%2]
	}
	return line
}

// Shift delays a line by up to 8 bits.
func Shift(line []byte, bits int) []byte {
	shifted, last := make([]byte, len(line)), byte(0)
	for i, octet := range line {
		shifted[i], last = last<<(8-bits)|octet>>bits, octet
	}
	return shifted
}

// Packet is a control word with its payload.
type Packet struct {
	At      time.Duration
	Data    []byte
	Dropped uint64 // by the capture, just before
}

// Cut makes packets of a line, with numbers that soon wrap.
func Cut(line []byte, size int, period time.Duration) (packets []Packet) {
	for payload := range slices.Chunk(line, size) {
		n := len(packets)
		packets = append(packets, Packet{At: time.Duration(n) * period, Data: append(binary.BigEndian.AppendUint32(nil, uint32(uint16(65500+n))), payload...)})
	}
	return packets
}

// TwoCalls returns so many seconds of SAToP, with speech in timeslots 1 and 17.
func TwoCalls(seconds int) []Packet {
	n := 8000 * seconds
	return Cut(E1(n, map[int][]byte{1: Speech(1, n), 17: Speech(2, n)}), 256, time.Millisecond)
}

// MPLS returns an Ethernet frame with the label 1000.
func MPLS(data []byte) []byte {
	return append([]byte("\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01\x88\x47\x00\x3e\x81\x40"), data...)
}

// UDP returns one from 192.0.2.1:50000 to 192.0.2.2:50002.
func UDP(data []byte) []byte {
	b := []byte("\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01\x08\x00\x45\x00")
	b = append(binary.BigEndian.AppendUint16(b, uint16(28+len(data))), 0, 0, 0, 0, 64, 17, 0, 0, 192, 0, 2, 1, 192, 0, 2, 2, 0xc3, 0x50, 0xc3, 0x52)
	return append(binary.BigEndian.AppendUint32(b, uint32(8+len(data))<<16), data...)
}

// File returns the packets as pcapng.
func File(t testing.TB, packets []Packet, wrap func([]byte) []byte) []byte {
	t.Helper()
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	for _, p := range packets {
		data := wrap(p.Data)
		record := capture.Packet{Time: capture.Time(1e18 + p.At), Link: capture.LinkEthernet, Data: data, Length: len(data), Dropped: p.Dropped}
		if err := w.Write(&record); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Finish(0); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// Source reads File.
func Source(t testing.TB, packets []Packet, wrap func([]byte) []byte) capture.Source {
	t.Helper()
	src, err := capture.NewReader(bytes.NewReader(File(t, packets, wrap)))
	if err != nil {
		t.Fatal(err)
	}
	return src
}
