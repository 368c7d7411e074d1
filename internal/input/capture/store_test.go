package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// numbered is packet n of numberedFile.
func numbered(n uint64, size int) Packet {
	data := fmt.Appendf(nil, "%*d", size, n)
	return Packet{n, Time(n) * 1000, LinkType(n / 700), 0, data, len(data), 0, false}
}

// numberedFile starts a section, with another byte order and link type, every 700 packets.
func numberedFile(count uint64, size int) (file []byte) {
	for n := uint64(1); n <= count; n++ {
		l, p := []layout{little, big}[n/700%2], numbered(n, size)
		if n == 1 || n%700 == 0 {
			file = append(file, l.fields(l.section(), l.iface(u16(p.Link), 0))...)
		}
		file = append(file, l.enhanced(0, n, string(p.Data))...)
	}
	return file
}

func TestStoreServesPacketsDuringAndAfterThePass(t *testing.T) {
	const count, size = 4000, 100
	file := numberedFile(count, size)
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	for name, s := range map[string]*Store{
		"indexed": NewStore(Limit(fromBytes(file), count, 0)),
		"spooled": NewStore(fromBytes(pack("gzip", file))),
		"ring":    NewRingStore(fromBytes(file), 0),
	} {
		t.Run(name, func(t *testing.T) {
			equal(t, s.plain != nil, name == "indexed")
			var pass sync.WaitGroup
			pass.Go(func() { drain(t, s) })
			var p Packet
			for c, n := s.Scan(1), uint64(1); n <= count; {
				if err := c.Next(&p); !errors.Is(err, io.EOF) {
					p.Interface = 0 // a store on disk numbers them anew
					equal(t, must(p, err), numbered(n, size))
					n++
				}
			}
			pass.Wait()
			for _, n := range []uint64{count, 1, 699, 700, 1024, 1025, 2049} {
				p := must(s.Packet(n))
				p.Interface = 0
				equal(t, p, numbered(n, size))
			}
			equal(t, fmt.Sprint(s.Range()), "1 4000")
			equal(t, len(drain(t, s.Scan(3001))), 1000)
			equal(t, len(s.marks), 4)
			for _, n := range []uint64{0, count + 1} {
				_, err := s.Packet(n)
				mentions(t, fmt.Sprint(err), "there is no packet")
			}
			must(0, s.Close())
		})
	}
	equal(t, len(must(os.ReadDir(dir))), 0)
}

func TestStoreOnInputThatStartsMidFile(t *testing.T) {
	src := bytes.NewReader(append([]byte("junk"), mixedNG()...))
	must(src.Seek(4, io.SeekStart))
	s := NewStore(must(NewReader(src)))
	drain(t, s)
	equal(t, drain(t, s.Scan(1)), mixedPackets)
}

func TestRingForgetsTheOldest(t *testing.T) {
	const count, size = 1000, 10_000
	s := NewRingStore(fromBytes(numberedFile(count, size)), 4<<20)
	var p Packet
	must(0, s.Next(&p))
	slow := s.Scan(1)
	must(0, slow.Next(&p))
	drain(t, s)
	equal(t, slow.Next(&p), ErrGone)
	first, last := s.Range()
	if held := (last - first + 1) * size; last != count || held < 2.9e6 || held > 4<<20 {
		t.Fatalf("the ring holds packets %d to %d", first, last)
	}
	for i, p := range drain(t, s.Scan(first)) {
		p.Interface = 0 // the ring numbers them anew
		equal(t, p, numbered(first+uint64(i), size))
	}
	_, err := s.Packet(first - 1)
	equal(t, err, ErrGone)
}

func TestSpoolFailureLeavesThePassAlone(t *testing.T) {
	file := pcapAt(strings.Repeat("x", 70_000), 1, 2, 3, 4)
	s := newCopyingStore(fromBytes(file), &spool{limit: 150_000})
	defer s.Close()
	equal(t, len(drain(t, s)), 4)
	equal(t, must(s.Packet(2)).Time, 2e9)
	mentions(t, fmt.Sprint(s.Scan(3).Next(&Packet{})), "reached its limit")

	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	s = NewStore(fromBytes(pack("gzip", pcapAt("x", 1))))
	equal(t, len(drain(t, s)), 1)
	_, err := s.Packet(1)
	mentions(t, fmt.Sprint(err), "cannot write a temporary file")
}

func TestStoreNoticesAShrunkFile(t *testing.T) {
	path := saved(t, pcapAt("x", 1, 2))
	s := NewStore(must(Open(path)))
	defer s.Close()
	drain(t, s)
	must(0, os.Truncate(path, 45))
	_, err := s.Packet(2)
	mentions(t, fmt.Sprint(err), "the file has changed")
}
