package capture

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

const benchPackets = 200_000

// benchFiles hold frames the size of AMR 12.2 over RTP, with a payload that does not compress.
func benchFiles(count int) (pcap, ng []byte) {
	random, frame := rand.NewChaCha8([32]byte{}), []byte(strings.Repeat("x", 86))
	pcap = pcapAt("")
	var b bytes.Buffer
	w := NewWriter(&b)
	for i := range count {
		must(random.Read(frame[54:]))
		pcap = append(le.AppendUint64(le.AppendUint64(pcap, u64(i)), 86<<32|86), frame...)
		must(0, w.Write(&Packet{Time: Time(i), Link: LinkEthernet, Data: frame}))
	}
	must(0, w.Finish(0))
	return pcap, b.Bytes()
}

func TestNextDoesNotAllocate(t *testing.T) {
	pcap, ng := benchFiles(20_000)
	for _, file := range [][]byte{pcap, ng} {
		r, p := fromBytes(file), &Packet{}
		equal(t, testing.AllocsPerRun(2, func() {
			for range 6000 {
				must(0, r.Next(p))
			}
		}), 0)
	}
}

// BenchmarkNext gives the time for one packet of a file in the page cache.
func BenchmarkNext(b *testing.B) {
	pcap, ng := benchFiles(benchPackets)
	plain := saved(b, pcap)
	opener := func(path string) func() Source { return func() Source { return must(Open(path)) } }
	for _, c := range []struct {
		name string
		open func() Source
	}{
		{"pcap", opener(plain)},
		{"pcapng", opener(saved(b, ng))},
		{"gzip", opener(saved(b, pack("gzip", pcap)))},
		{"zstd", opener(saved(b, pack("zstd", pcap)))},
		{"xz", opener(saved(b, pack("xz", pcap[:len(pcap)/10])))},
		{"pipe", func() Source { return must(NewReader(io.MultiReader(bytes.NewReader(pcap)))) }},
		{"merge", func() Source { return must(Merge(b.Context(), []string{plain, plain})) }},
		{"index", func() Source { return NewStore(must(Open(plain))) }},
		{"spool", func() Source { return newCopyingStore(must(Open(plain)), &spool{limit: maxSpool}) }},
		{"ring", func() Source { return NewRingStore(must(Open(plain)), 0) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			src, p := c.open(), &Packet{}
			for b.Loop() {
				if src.Next(p) != nil {
					src.Close()
					src = c.open()
				}
			}
			src.Close()
		})
	}
}

func BenchmarkStorePacket(b *testing.B) {
	_, ng := benchFiles(benchPackets)
	s := NewStore(must(Open(saved(b, ng))))
	defer s.Close()
	drain(b, s)
	for b.Loop() {
		must(s.Packet(1 + rand.Uint64N(benchPackets)))
	}
}
