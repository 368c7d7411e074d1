package audio

import (
	"bufio"
	"bytes"
	"slices"
	"testing"
	"time"

	"uplens/internal/analysis/media"
)

// FuzzTimeline reads four octets as a packet: its step in time, its frame count, its stride and its frames' first octet.
func FuzzTimeline(f *testing.F) {
	f.Add([]byte{4, 0, 0, 1, 4, 1, 2, 2, 0x80, 200, 15, 3, 0x7f, 0, 0, 4})
	f.Fuzz(func(t *testing.T, data []byte) {
		var file bytes.Buffer
		out := bufio.NewWriter(&file)
		line := newTimeline(hr, out, WAV)
		var p packet
		for b := range slices.Chunk(data[:len(data)&^3], 4) {
			p.media += time.Duration(int8(b[0])) * media.FrameTime / 4
			p.stride, p.frames = int64(b[2]%16)+1, slices.Repeat([][]byte{bytes.Repeat(b[3:], len(hr.silence))}, int(b[1])+1)
			if err := line.add(&p, nil); err != nil {
				t.Fatal(err)
			}
		}
		line.flush(line.end)
		if out.Flush(); int64(file.Len()) != line.end*int64(len(hr.silence)) {
			t.Errorf("%d octets for %d frames", file.Len(), line.end)
		}
	})
}
