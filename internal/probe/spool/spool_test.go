package spool

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string, limit int64) *Spool {
	t.Helper()
	s, err := Open(dir, limit)
	must(t, err)
	return s
}

// take removes what one Peek gives.
func take(t testing.TB, s *Spool, octets int) (taken []string) {
	t.Helper()
	entries, err := s.Peek(octets)
	must(t, err)
	for _, e := range entries {
		taken = append(taken, cmp.Or(string(e), "?"))
	}
	if len(entries) > 0 {
		must(t, s.Take())
	}
	return taken
}

func drain(t testing.TB, s *Spool) (all []string) {
	t.Helper()
	for some := take(t, s, 100); len(some) > 0; some = take(t, s, 100) {
		all = append(all, some...)
	}
	return all
}

// A segment of version 1 with three entries, and a cursor after the first. The checksums are zlib's.
const (
	segment1 = "uplens spool 1\n" + "\x00\x00\x00\x03\x7a\x6c\x86\xf1one" + "\x00\x00\x00\x03\x11\xca\x8a\x66two" + "\x00\x00\x00\x05\x46\xc5\xd8\xf5three"
	cursor1  = "\x00\x00\x00\x10\x75\xb8\xdf\xe6" + "\x00\x00\x00\x00\x00\x00\x00\x07" + "\x00\x00\x00\x00\x00\x00\x00\x1a"
)

func folder(t testing.TB, segment, cursor string) string {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "0000000000000007.spool"), []byte(segment), 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "cursor"), []byte(cursor), 0o600))
	return dir
}

func TestWhatVersion1LeftIsRead(t *testing.T) {
	segment, cursor := segment1, cursor1
	for name, c := range map[string]struct{ segment, cursor, want string }{
		"whole":           {segment, cursor, "two three new"},
		"a torn end":      {segment[:len(segment)-1], cursor, "two ? new"},
		"a wrong octet":   {strings.Replace(segment, "three", "thrEe", 1), cursor, "two ? new"},
		"a torn cursor":   {segment, cursor[:20], "one two three new"},
		"a torn start":    {segment[:5], "", "new"},
		"zeros at an end": {segment + strings.Repeat("\x00", 30), cursor, "two three ? new"},
	} {
		s := open(t, folder(t, c.segment, c.cursor), 1<<20)
		must(t, s.Append([]byte("new")))
		if got := strings.Join(drain(t, s), " "); got != c.want || s.Stats() != (Stats{}) {
			t.Errorf("%s: %q, %+v", name, got, s.Stats())
		}
		must(t, s.Close())
	}
}

func TestAFlippedBitCostsOneEntry(t *testing.T) {
	const second = int(headerLen) + frameHeader + len("one")
	for bit := range 8 * (frameHeader + len("two")) {
		segment := []byte(segment1)
		segment[second+bit/8] ^= 1 << (bit % 8)
		s := open(t, folder(t, string(segment), ""), 1<<20)
		if got := strings.Join(drain(t, s), " "); got != "one ? three" {
			t.Errorf("bit %d: %q", bit, got)
		}
		must(t, s.Close())
	}
}

func TestWhatIsRefused(t *testing.T) {
	if _, err := Open(folder(t, "uplens spool 2\n", ""), 1<<20); err == nil || !strings.Contains(err.Error(), "another version") {
		t.Errorf("a later version: %v", err)
	}
	dir := t.TempDir()
	defer open(t, dir, 1<<20).Close()
	if _, err := Open(dir, 1<<20); !errors.Is(err, errInUse) {
		t.Errorf("a second user: %v", err)
	}
}

func TestEntriesComeOnceInOrderAndWithinTheLimit(t *testing.T) {
	const limit = 4000
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	s := open(t, dir, limit)
	var kept, got []string
	refused := 0
	for i := range 1500 {
		switch n := random.IntN(100); {
		case n < 2:
			must(t, s.Close())
			s = open(t, dir, limit)
		case n < 20+i/250%2*60: // the broker is slow and fast in turn
			got = append(got, take(t, s, random.IntN(200))...)
		default:
			entry := fmt.Sprintf("%d %s", i, bytes.Repeat([]byte("x"), random.IntN(100)))
			if err := s.Append([]byte(entry)); errors.Is(err, ErrFull) {
				refused++
			} else {
				must(t, err)
				kept = append(kept, entry)
			}
		}
		segments, err := listSegments(dir)
		must(t, err)
		var size int64
		for _, g := range segments {
			size += g.size
		}
		if size > limit {
			t.Fatalf("the files take %d octets", size)
		}
	}
	if got = append(got, drain(t, s)...); !slices.Equal(got, kept) || refused == 0 || len(kept) < 400 {
		t.Errorf("%d entries came of %d, and %d were refused", len(got), len(kept), refused)
	}
	must(t, s.Close())
}

// Whatever a folder holds, what is added to it comes out.
func FuzzOpen(f *testing.F) {
	f.Add(segment1, cursor1)
	f.Fuzz(func(t *testing.T, segment, cursor string) {
		s, err := Open(folder(t, segment, cursor), 1<<30)
		if err != nil {
			return
		}
		defer s.Close()
		must(t, s.Append([]byte("new")))
		if got := drain(t, s); !slices.Contains(got, "new") {
			t.Errorf("got %q", got)
		}
	})
}
