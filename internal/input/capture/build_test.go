package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// layout builds files from the pcap and pcapng specifications, without our Writer.
type layout struct{ binary.ByteOrder }

var little, big = layout{binary.LittleEndian}, layout{binary.BigEndian}

type (
	u16 = uint16
	u32 = uint32
	u64 = uint64
)

func (l layout) fields(values ...any) (b []byte) {
	for _, v := range values {
		if s, ok := v.(string); ok {
			v = []byte(s)
		}
		var err error
		if b, err = binary.Append(b, l.ByteOrder, v); err != nil {
			panic(err)
		}
	}
	return b
}

func padded(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

func (l layout) header(magic, snapLen, link u32) []byte {
	return l.fields(magic, u16(2), u16(4), u64(0), snapLen, link)
}

func (l layout) record(sec, frac u32, data string) []byte {
	return l.fields(sec, frac, u32(len(data)), u32(len(data)), data)
}

func (l layout) block(kind u32, values ...any) []byte {
	body := padded(l.fields(values...))
	return l.fields(kind, u32(len(body)+12), body, u32(len(body)+12))
}

func (l layout) option(code u16, value any) []byte {
	b := l.fields(value)
	return padded(l.fields(code, u16(len(b)), b))
}

func (l layout) section() []byte {
	return l.block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(1), u16(0), int64(-1))
}

func (l layout) iface(link u16, snapLen u32, options ...[]byte) []byte {
	return l.block(1, link, u16(0), snapLen, slices.Concat(options...))
}

func (l layout) enhanced(id u32, ticks u64, data string, options ...[]byte) []byte {
	return l.block(6, id, u32(ticks>>32), u32(ticks), u32(len(data)), u32(len(data)), padded([]byte(data)), slices.Concat(options...))
}

// pcapAt makes a file with one packet at each of the given seconds.
func pcapAt(data string, seconds ...u32) []byte {
	b := little.header(0xa1b2c3d4, 65535, 1)
	for _, s := range seconds {
		b = append(b, little.record(s, 0, data)...)
	}
	return b
}

// mixedNG has every kind of block, in two sections of opposite byte order.
func mixedNG() []byte {
	l, b := little, big
	return slices.Concat(
		l.section(), l.iface(1, 6), l.iface(276, 0, l.option(9, byte(9)), l.option(14, int64(100))),
		l.enhanced(0, 1_500_000, "first"),
		l.block(0x77, "unknown"), l.block(4, u32(0)),
		l.enhanced(1, 7, "second", l.option(1, "note"), l.option(4, u64(3))),
		l.block(3, u32(9), "simple"),
		l.block(0xbad, u32(32473), "custom"),
		l.block(2, u16(0), u16(2), u32(0), u32(2_000_000), u32(3), u32(60), "old"),
		l.block(5, u32(1), u64(0), l.option(5, u64(4))),
		l.block(5, u32(1), u64(0), l.option(5, u64(6)), l.option(7, u64(4))),
		b.section(), b.iface(101, 0, b.option(9, byte(0x80|10))),
		b.block(9, "__REALTIME_TIMESTAMP=1000000\nMESSAGE=x\n"),
		b.enhanced(0, 1536, "last"),
		b.block(5, u32(0), u64(0), b.option(5, u64(1)), b.option(7, int64(-1))),
	)
}

var mixedPackets = []Packet{
	{1, 1.5e9, 1, 0, []byte("first"), 5, 0, false},
	{2, 100e9 + 7, 276, 1, []byte("second"), 6, 3, false},
	{3, 100e9 + 7, 1, 0, []byte("simple"), 9, 0, false},
	{4, 100e9 + 7, LinkNone, 0, nil, 0, 0, false},
	{5, 2e9, 1, 0, []byte("old"), 60, 2, false},
	{6, 2e9, LinkNone, 0, nil, 0, 0, false},
	{7, 1.5e9, 101, 0, []byte("last"), 4, 0, false},
}

var packers = map[string]func(io.Writer) io.WriteCloser{
	"gzip": func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) },
	"zstd": func(w io.Writer) io.WriteCloser {
		return must(zstd.NewWriter(w, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<16)))
	},
	"xz": func(w io.Writer) io.WriteCloser { return must(xz.WriterConfig{DictCap: 1 << 16}.NewWriter(w)) },
}

func pack(name string, plain []byte) []byte {
	var b bytes.Buffer
	w := packers[name](&b)
	must(w.Write(plain))
	must(0, w.Close())
	return b.Bytes()
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fromBytes(b []byte) *Reader { return must(NewReader(bytes.NewReader(b))) }

// drain reads src to its end.
func drain(t testing.TB, src Source) (all []Packet) {
	t.Helper()
	for {
		p := Packet{Dropped: 99, Data: []byte("stale")}
		if err := src.Next(&p); errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		p.Data = append([]byte(nil), p.Data...)
		all = append(all, p)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
}

func mentions(t testing.TB, got, want string) {
	t.Helper()
	if !bytes.Contains([]byte(got), []byte(want)) {
		t.Fatalf("%q does not mention %q", got, want)
	}
}

func saved(t testing.TB, content []byte) string {
	path := filepath.Join(t.TempDir(), "capture")
	must(0, os.WriteFile(path, content, 0o600))
	return path
}

// tool runs another program, and skips the test if it is not installed.
func tool(t *testing.T, name string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skip(name + " is not installed")
	}
	out, err := exec.Command(name, args...).Output()
	if err != nil {
		t.Fatalf("%s %v: %v", name, args, err)
	}
	return string(out)
}
