package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestCompressed(t *testing.T) {
	plain := mixedNG()
	for name := range packers {
		for container, file := range map[string][]byte{
			name:            pack(name, plain),
			name + ", gzip": pack("gzip", slices.Concat(pack(name, plain[:99]), pack(name, plain[99:]))),
		} {
			r := fromBytes(file)
			equal(t, drain(t, r), mixedPackets)
			size := int64(len(file))
			equal(t, r.Summary(), Summary{Container: "pcapng, " + container, Dropped: 13, Untimed: 1, Read: size, Size: size})
		}
	}
}

func TestCompressedByTheTools(t *testing.T) {
	noise := make([]byte, 9001)
	must(rand.NewChaCha8([32]byte{}).Read(noise))
	plain := pcapAt(string(noise), 1, 2, 3, 4, 5, 6, 7, 8, 9)
	path, want := saved(t, plain), drain(t, fromBytes(plain))
	for _, command := range []string{
		"gzip -9", "zstd -19", "xz", "xz -0 -C crc32", "xz -0 -C sha256", "xz -0 -C none", "xz -0 -T2 --block-size=10001",
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			r := fromBytes([]byte(tool(t, words[0], append(words[1:], "-c", path)...)))
			equal(t, drain(t, r), want)
			equal(t, r.Summary().Damage, "")
		})
	}
}

func TestCutOrCorruptStreamIsNeverClean(t *testing.T) {
	for name := range packers {
		file := pack(name, pcapAt("some packet", 1, 2, 3))
		for n := 1; n < len(file); n++ {
			flipped := slices.Clone(file)
			flipped[n] ^= 0x10
			for _, bad := range [][]byte{file[:n], flipped} {
				r, err := open(t.Context(), saved(t, bad), 4096)
				if err != nil {
					continue
				}
				got := drain(t, r)
				harmless := len(bad) == len(file) && len(got) == 3 && got[2].Time == 3e9
				if !r.Summary().Truncated && !harmless {
					t.Errorf("%s: %d octets with damage at %d read as clean", name, len(bad), n)
				}
				r.Close()
			}
		}
	}
}

func TestCutStreamKeepsWhatCameBefore(t *testing.T) {
	random, plain := rand.New(rand.NewPCG(1, 1)), pcapAt("")
	for i := range u32(8000) {
		plain = append(plain, little.record(i, 0, fmt.Sprint(random.Uint64(), random.Uint64()))...)
	}
	for name := range packers {
		file := pack(name, plain)
		r := fromBytes(file[:len(file)*3/4])
		if n := len(drain(t, r)); n < 4000 {
			t.Errorf("%s: only %d packets", name, n)
		}
		mentions(t, r.Summary().Damage, "the "+name+" stream is cut short")
	}
}

func TestHugeDictionaryIsRefused(t *testing.T) {
	xzFile := pack("xz", pcapAt(""))
	header := xzFile[12:24] // size, flags, filter, 1, dictionary, padding, CRC
	header[4] = 40
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	for _, file := range [][]byte{xzFile, []byte("\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00")} { // zstd: a window of 2 GiB
		_, err := NewReader(bytes.NewReader(file))
		mentions(t, fmt.Sprint(err), "above the limit of 128 MiB")
	}
}

func TestExpansionLimit(t *testing.T) {
	var stored atomic.Int64
	stored.Store(10)
	u := unpacker{ReadCloser: io.NopCloser(bytes.NewReader(make([]byte, 9999))), name: "gzip", packed: &window{},
		stored: &stored, produced: freeExpansion}
	must(u.Read(make([]byte, 10*maxRatio)))
	_, err := u.Read(make([]byte, 1))
	mentions(t, fmt.Sprint(err), "more than the limit of 500 times")
}
