package vantage_test

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"

	"uplens/internal/analysis/engine"
	"uplens/internal/dev/checktest"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

var sweepAll = flag.Bool("sweep", false, "try every start point and every lost packet of the real captures, and not a sample")

// replay is a capture in memory, without the packets from one index up to another.
type replay struct {
	packets      []capture.Packet
	from, to, at int
}

func (r *replay) Next(p *capture.Packet) error {
	if r.at == r.from {
		r.at = r.to
	}
	if r.at == len(r.packets) {
		return io.EOF
	}
	*p = r.packets[r.at]
	r.at++
	return nil
}

func (*replay) Ready() bool              { return true }
func (*replay) Summary() capture.Summary { return capture.Summary{} }
func (*replay) Close() error             { return nil }

func readPackets(t *testing.T, path string) (packets []capture.Packet) {
	t.Helper()
	r, err := capture.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for p := (capture.Packet{}); r.Next(&p) == nil; {
		p.Data = slices.Clone(p.Data)
		packets = append(packets, p)
	}
	return packets
}

// blame is what a finding is known by when the numbers of streams and frames change.
type blame struct {
	rule   report.RuleID
	sender netip.AddrPort
}

// blames returns the warnings and errors, in words.
func blames(t *testing.T, src capture.Source) map[blame]string {
	t.Helper()
	r, err := engine.Run(t.Context(), src, engine.Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	found := map[blame]string{}
	for _, f := range r.Findings {
		if f.Severity > report.Info {
			found[blame{f.Rule, f.Sender}] = checktest.Describe(f)
		}
	}
	return found
}

func TestRealCallsFromAnyStartAndWithAnyPacketLost(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/captures/stacks/*.pcap")
	if len(paths) == 0 {
		t.Skip("no shared captures")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			packets := readPackets(t, path)
			whole, added := blames(t, &replay{packets: packets}), map[string][]int{}
			// One cut can take the only sign of who was first: the packet that entered a relay just before a gap,
			// or the RTCP of one of two ends that both send nothing. The finding then stands, at the other.
			mayMove := map[report.RuleID]bool{}
			for b := range whole {
				mayMove[b.rule] = b.rule == report.SequenceGap || b.rule == report.NoMedia
			}
			try := func(how string, from, to int) {
				for b, text := range blames(t, &replay{packets: packets, from: from, to: to}) {
					if isTheGap := b.rule == report.SequenceGap && from > 0; whole[b] != "" || isTheGap {
						continue
					}
					if mayMove[b.rule] {
						delete(mayMove, b.rule)
						continue
					}
					kind := fmt.Sprintf("%s by %v, %s", b.rule, b.sender, how)
					if added[kind] = append(added[kind], to); len(added[kind]) == 1 {
						t.Log(how, to, text)
					}
				}
			}
			// The sample is denser at the start, where the signalling is.
			for n := 1; n < len(packets); n++ {
				try("starting after frame", 0, n)
				try("without frame", n-1, n)
				if !*sweepAll {
					n *= 2
				}
			}
			for _, kind := range slices.Sorted(maps.Keys(added)) {
				frames := added[kind]
				t.Errorf("%s %v: %d in all", kind, frames[:min(len(frames), 12)], len(frames))
			}
		})
	}
}
