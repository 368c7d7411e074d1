package capture

import (
	"bytes"
	"io"
	"testing"
	"testing/iotest"
)

// FuzzReader holds that a file, a pipe, the index and a rewritten copy all give the same packets.
func FuzzReader(f *testing.F) {
	f.Add(mixedNG())
	f.Add(pcapAt("abc", 1, 2))
	f.Add(big.fields(big.header(0xa1b2cd34, 0, 1), u64(1), u32(1), u32(1), u64(0), "x", pcapAt("y", 2)))
	f.Add([]byte("\x00\x00\x00\x00\x00\xf1\x53\x65\x02\x04\x00\x14\x00\x00\x00\x02abcd")) // ERF
	f.Fuzz(func(t *testing.T, file []byte) {
		if _, packed := packingOf(file); packed {
			return
		}
		r, err := small(bytes.NewReader(file))
		piped, pipeErr := small(iotest.HalfReader(bytes.NewReader(file)))
		if equal(t, pipeErr, err); err != nil {
			return
		}
		defer piped.Close()
		if r.pcap != piped.pcap {
			return // a vendor's longer record header is told from what has arrived so far
		}
		store := NewStore(r)
		want := drain(t, store)
		piped.Ready()
		equal(t, drain(t, piped), want)
		equal(t, piped.Summary().Damage, r.Summary().Damage)

		var rewritten bytes.Buffer
		w := NewWriter(&rewritten)
		for _, p := range want {
			equal(t, p.Length >= len(p.Data) && max(p.Time, -p.Time) <= maxTime, true)
			must(0, w.Write(&p))
		}
		must(0, w.Finish(0))
		equal(t, len(drain(t, must(small(bytes.NewReader(rewritten.Bytes()))))), len(want))
		if len(want) > 0 {
			equal(t, must(store.Packet(uint64(len(want)))), want[len(want)-1])
		}
	})
}

// small reads in steps short enough that most records straddle two of them.
func small(src io.Reader) (*Reader, error) {
	r := newReader(64)
	r.attach(src)
	return r, r.start("FILE")
}

func FuzzCompressed(f *testing.F) {
	for name := range packers {
		f.Add(pack(name, pcapAt("abc", 1, 2)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := small(bytes.NewReader(file))
		if err == nil {
			defer r.Close()
			drain(t, r)
			equal(t, r.Summary().Truncated, r.Summary().Damage != "")
		}
	})
}
