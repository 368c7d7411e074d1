package e2e

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

func readPackets(t *testing.T, path string) (all []capture.Packet) {
	t.Helper()
	r, err := capture.Open(path)
	must(t, err)
	defer r.Close()
	for {
		var p capture.Packet
		err := r.Next(&p)
		if errors.Is(err, io.EOF) && !r.Summary().Truncated {
			return all
		}
		must(t, err)
		p.Data = slices.Clone(p.Data)
		all = append(all, p)
	}
}

// faultyCall writes a call through a gateway, with a fault for a stream's rules, the network's and the gateway's.
func faultyCall(t *testing.T) string {
	script := synth.Talk(7, 20) + synth.Pause(12) + synth.Talk(7, 20)
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Script: script, Back: script}, synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP})
	c.BC.Onsets()[1].Marker = false
	c.CB.At(40).Lost = true
	c.BC.At(45).EditPayload = synth.Flip(100)
	path := filepath.Join(t.TempDir(), "call.pcap")
	must(t, os.WriteFile(path, c.Pcap(), 0o600))
	return path
}

func TestLiveCaptureGivesTheFindingsOfTheFile(t *testing.T) {
	t.Parallel()
	for _, end := range []string{"duration", "interrupt"} {
		t.Run(end, func(t *testing.T) {
			t.Parallel()
			ns, path := netnstest.New(t), faultyCall(t)
			sent, want := readPackets(t, path), verdict(checkFile(t, path))
			for _, rule := range []string{"rtp.marker-missing", "rtp.sequence-gap", "gateway.frame-altered"} {
				if !strings.Contains(want, rule) {
					t.Fatalf("the file lacks %s:\n%s", rule, want)
				}
			}
			unlessStalled(t, func(try int) (stall time.Duration) {
				saved, duration := filepath.Join(t.TempDir(), "saved.pcapng"), time.Hour
				if end == "duration" {
					duration = time.Duration(3+3*try) * time.Second
				}
				c := newChecker(t, "-i", netnstest.Receiver, "--duration", duration.String(), "-w", saved)
				began := time.Now()
				ns.Start(c.Cmd)
				ns.AwaitCapture()
				ns.Replay(path, 1)
				overran := time.Since(began) > duration
				finish := c.report
				if end == "interrupt" {
					finish = c.interrupt
				}
				got, kept := verdict(finish(t)), readPackets(t, saved)
				if overran {
					return duration
				}
				if !slices.EqualFunc(kept, sent, func(a, b capture.Packet) bool { return bytes.Equal(a.Data, b.Data) }) {
					t.Fatalf("the %d saved packets are not the %d sent", len(kept), len(sent))
				}
				for i := range sent {
					stall = max(stall, time.Duration(kept[i].Time-kept[0].Time-(sent[i].Time-sent[0].Time)).Abs())
				}
				if again := verdict(checkFile(t, saved)); stall <= maxStall && (got != want || again != want) {
					t.Errorf("live:\n%s\nsaved:\n%s\nwant:\n%s", got, again, want)
				}
				return stall
			})
		})
	}
}

// writeCalls returns a file of so many such calls, which begin within a second.
func writeCalls(b *testing.B, calls int, leg synth.Leg) string {
	b.Helper()
	file, err := os.Create(filepath.Join(b.TempDir(), "load.pcap"))
	must(b, err)
	must(b, synth.WritePcap(file, synth.Merge(func(yield func(*synth.Capture) bool) {
		for leg.Index = range calls {
			if leg.Start = time.Duration(leg.Index) * time.Second / time.Duration(calls+1); !yield(synth.New(leg)) {
				return
			}
		}
	})))
	must(b, file.Close())
	return file.Name()
}

// BenchmarkLiveCapture sends 2,000 streams over a veth pair as fast as one sender can, and reports
// the rate and the share of the packets that uplens did not get.
func BenchmarkLiveCapture(b *testing.B) {
	ns, path := netnstest.New(b), writeCalls(b, 1000, synth.Leg{Format: dissect.AMRBE, Slots: 500, NoDTX: true})
	var sent, got uint64
	var sending time.Duration
	for b.Loop() {
		c := newChecker(b, "-i", netnstest.Receiver)
		ns.Start(c.Cmd)
		ns.AwaitCapture()
		began := time.Now()
		sent += uint64(ns.Replay(path, 0))
		sending += time.Since(began)
		in := c.interrupt(b).Input
		if got += in.Packets; len(in.Notes) > 0 {
			b.Log(in.Notes)
		}
	}
	b.ReportMetric(float64(sent)/sending.Seconds(), "packets/s")
	b.ReportMetric(100*float64(sent-got)/float64(sent), "%dropped")
}

// BenchmarkLiveCost sends 2,000 streams at their own pace, and reports how many times the CPU time
// of checking them in a file it takes to check them on the interface.
func BenchmarkLiveCost(b *testing.B) {
	ns, path := netnstest.New(b), writeCalls(b, 1000, synth.Leg{Format: dissect.AMRBE, Slots: 1000})
	perPacket := func(c *checker, r *report.Report) float64 {
		return float64(c.ProcessState.UserTime()+c.ProcessState.SystemTime()) / float64(r.Input.Packets)
	}
	var live, stored float64
	for b.Loop() {
		c := newChecker(b, "-i", netnstest.Receiver)
		ns.Start(c.Cmd)
		ns.AwaitCapture()
		ns.Replay(path, 1)
		live += perPacket(c, c.interrupt(b))
		c = newChecker(b, path)
		must(b, c.Start())
		stored += perPacket(c, c.report(b))
	}
	b.ReportMetric(live/stored, "live/file")
}
