package capture

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func merged(t *testing.T, files ...[]byte) (Source, []string) {
	dir, paths := t.TempDir(), []string{}
	for i, file := range files {
		paths = append(paths, filepath.Join(dir, fmt.Sprint("ring", i)))
		must(0, os.WriteFile(paths[i], file, 0o600))
	}
	src := must(Merge(t.Context(), paths))
	t.Cleanup(func() { src.Close() })
	return src, paths
}

func spell(t *testing.T, src Source) (s string) {
	for i, p := range drain(t, src) {
		equal(t, p.Number, uint64(i+1))
		s += fmt.Sprintf("%s%d ", p.Data, p.Time/1e9)
	}
	return s
}

func TestMergeOrder(t *testing.T) {
	// At a tie the file that began first goes first, whatever its name; a step back stays where it is.
	src, _ := merged(t, pcapAt("c", 5, 9), pack("gzip", pcapAt("a", 1, 4, 3, 5)), pcapAt(""), pcapAt("b", 2, 5), pcapAt("d", 5))
	equal(t, spell(t, src), "a1 b2 a4 a3 a5 b5 c5 d5 c9 ")
	s := src.Summary()
	equal(t, s, Summary{Container: "5 files merged (pcap; pcap, gzip)", Read: s.Size, Size: s.Read})
}

func TestMergeOpensARingOneFileAtATime(t *testing.T) {
	var files [][]byte
	for i := range u32(2 * maxOverlap) {
		files = append(files, pcapAt("x", 9999-i, 10000-i))
	}
	src, _ := merged(t, files...)
	var p Packet
	for last := Time(0); src.Next(&p) == nil; last = p.Time {
		equal(t, len(src.(*merger).active) == 1 && p.Time >= last, true)
	}
	equal(t, p.Number, 4*maxOverlap)
}

func TestMergeGoesOnPastDamage(t *testing.T) {
	cut := pcapAt("a", 1, 2)
	src, paths := merged(t, cut[:len(cut)-1], pcapAt("b", 3), pcapAt("c", 4), nil)
	must(0, os.Remove(paths[1]))
	equal(t, spell(t, src), "a1 c4 ")
	for _, want := range []string{"ring0: the input ends inside", "ring1: cannot be read", "ring3: the file is empty"} {
		mentions(t, src.Summary().Damage, want)
	}
}

func TestMergeRefusals(t *testing.T) {
	_, err := Merge(t.Context(), []string{saved(t, pcapAt("a", 1)), saved(t, []byte("notes"))})
	mentions(t, fmt.Sprint(err), "is text")
	_, err = Merge(t.Context(), []string{saved(t, nil), saved(t, nil)})
	mentions(t, fmt.Sprint(err), "every file is empty")

	src, _ := merged(t, slices.Repeat([][]byte{pcapAt("x", 1, 2)}, maxOverlap+1)...)
	equal(t, len(drain(t, src)), maxOverlap)
	mentions(t, src.Summary().Damage, "limit of 256")
}
