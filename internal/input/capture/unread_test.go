package capture_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"uplens/internal/input/capture"
)

const unreadPackets, unreadSize = 1000, 200

// numberedFile returns a file of packets that do not compress, and the offset of each one's length.
func numberedFile(ng bool) (file []byte, lengths []int) {
	words := func(values ...uint32) {
		for _, v := range values {
			file = binary.LittleEndian.AppendUint32(file, v)
		}
	}
	if ng {
		words(0x0a0d0d0a, 28, 0x1a2b3c4d, 1, 0, 0, 28, 1, 20, 1, 0, 20)
	} else {
		words(0xa1b2c3d4, 0x00040002, 0, 0, 65535, 1)
	}
	random, data := rand.NewChaCha8([32]byte{}), make([]byte, unreadSize)
	for range unreadPackets {
		_, _ = random.Read(data)
		if ng {
			lengths = append(lengths, len(file)+4)
			words(6, 32+unreadSize, 0, 0, 0, unreadSize, unreadSize)
			file = append(file, data...)
			words(32 + unreadSize)
		} else {
			lengths = append(lengths, len(file)+8)
			words(1, 0, unreadSize, unreadSize)
			file = append(file, data...)
		}
	}
	return file, lengths
}

func gzipOf(file []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(file)
	w.Close()
	return packed.Bytes()
}

func mostlyUnread(t *testing.T, src io.Reader) bool {
	t.Helper()
	r, err := capture.NewReader(src)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for err == nil {
		err = r.Next(new(capture.Packet))
	}
	if !r.Summary().Truncated {
		t.Error("the damage went unseen")
	}
	return errors.Is(r.Summary().Shortfall("it"), capture.ErrMostlyUnread)
}

func TestLargerPartUnread(t *testing.T) {
	for _, ng := range []bool{false, true} {
		whole, lengths := numberedFile(ng)
		claiming := func(packet int, length uint32) []byte {
			file := slices.Clone(whole)
			binary.LittleEndian.PutUint32(file[lengths[packet]:], length)
			return file
		}
		for name, c := range map[string]struct {
			file []byte
			want bool
		}{
			"damaged before the middle":     {claiming(480, 1<<32-1), true},
			"damaged after it":              {claiming(520, 1<<32-1), false},
			"a length that takes the rest":  {claiming(20, 260000), true},
			"cut in the last packet":        {whole[:len(whole)-9], false},
			"cut in the only packet of all": {whole[:lengths[0]+unreadSize], false},
		} {
			for _, stored := range [][]byte{c.file, gzipOf(c.file)} {
				if got := mostlyUnread(t, bytes.NewReader(stored)); got != c.want {
					t.Errorf("%s, pcapng %v, %d octets: %v", name, ng, len(stored), got)
				}
			}
			if got := mostlyUnread(t, bytes.NewBuffer(c.file)); got != c.want {
				t.Errorf("%s, pcapng %v, from a pipe: %v", name, ng, got)
			}
		}
		packed := gzipOf(whole)
		if mostlyUnread(t, bytes.NewReader(packed[:len(packed)/2])) {
			t.Error("a compressed file that is cut short is read to its end")
		}
		if broken := slices.Concat(gzipOf(whole[:len(whole)/10]), bytes.Repeat([]byte{0xff}, len(whole))); !mostlyUnread(t, bytes.NewReader(broken)) {
			t.Error("damage to the compressed stream leaves the rest unread")
		}
	}
}
