package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
)

// In a synctest bubble, Wait returns once the pump has taken all it can, and a Next that blocks fails the test.
func TestPipeDeliversEachPacketAsItCompletes(t *testing.T) {
	l := little
	for _, c := range []struct{ head, packet []byte }{
		{pcapAt(""), l.record(1, 0, "abc")},
		{l.section(), l.fields(l.iface(1, 0), l.block(0x77, "skip"), l.enhanced(0, 1, "abc"))},
	} {
		synctest.Test(t, func(t *testing.T) {
			out, in := io.Pipe()
			go func() { must(in.Write(c.head)) }()
			r := must(NewReader(out))
			var p Packet
			for range 3 {
				for i := range c.packet {
					equal(t, r.Ready(), false)
					equal(t, p.Number == 0 || string(p.Data) == "abc", true)
					must(in.Write(c.packet[i : i+1]))
					synctest.Wait()
				}
				equal(t, r.Ready(), true)
				must(0, r.Next(&p))
			}
			in.Close()
			synctest.Wait()
			equal(t, r.Ready(), true)
			equal(t, r.Next(&p), io.EOF)
			equal(t, r.Summary().Truncated, false)
		})
	}
}

func TestCompressedPipeDeliversAtEachFlush(t *testing.T) {
	for _, name := range []string{"gzip", "zstd"} {
		synctest.Test(t, func(t *testing.T) {
			out, in := io.Pipe()
			defer in.Close()
			w := packers[name](in)
			go func() {
				must(w.Write(pcapAt("abc", 1)))
				must(0, w.(interface{ Flush() error }).Flush())
			}()
			r := must(NewReader(out))
			var p Packet
			must(0, r.Next(&p))
			equal(t, r.Ready(), false)
			r.Interrupt()
			equal(t, r.Next(&p), io.EOF)
			synctest.Wait()
			equal(t, r.Summary().Damage, "")
		})
	}
}

func TestInterruptEndsABlockedRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out, in := io.Pipe()
		defer in.Close()
		file := pcapAt("abc", 1, 2, 3)
		go func() { must(in.Write(file[:len(file)-1])) }()
		r := must(NewReader(out))
		go func() {
			synctest.Wait()
			r.Interrupt()
		}()
		equal(t, len(drain(t, r)), 2)
		equal(t, r.Summary(), Summary{Container: "pcap", Read: 62, Interrupted: true})
	})
}

func TestInterruptEndsAFile(t *testing.T) {
	r := fromBytes(pcapAt(strings.Repeat("x", 100_000), make([]u32, 20)...))
	r.Interrupt()
	equal(t, len(drain(t, r)) < 20 && r.Summary().Interrupted && !r.Summary().Truncated, true)
}

func TestFIFO(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	tool(t, "mkfifo", path)
	go func() { must(0, os.WriteFile(path, mixedNG(), 0)) }()
	r := must(Open(path))
	equal(t, drain(t, r), mixedPackets)
	equal(t, r.IsPipe(), true)
	must(0, r.Close())

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := OpenContext(ctx, path) // nobody writes
	equal(t, errors.Is(err, errInterrupted), true)
	mentions(t, fmt.Sprint(err), path)
}
