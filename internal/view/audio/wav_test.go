package audio

import (
	"bytes"
	"errors"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// soxSamples is what sox makes of a file.
func soxSamples(t *testing.T, file []byte, soxType string, effects ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "sox", append([]string{"-V1", "-D", "-t", soxType, "-", "-t", "s16", "-L", "-"}, effects...)...)
	cmd.Stdin = bytes.NewReader(file)
	samples, err := cmd.Output()
	if err != nil || len(samples) == 0 {
		t.Fatalf("sox read %d octets of %s: %v", len(samples), soxType, err)
	}
	return samples
}

func TestWAVHoldsWhatSoxMakesOfTheNativeFile(t *testing.T) {
	needSox(t)
	for format, soxType := range map[dissect.Format]string{
		dissect.PCMA: "al", dissect.PCMU: "ul", dissect.IuUPAMR: "amr-nb", dissect.AMRWBBE: "amr-wb", dissect.GSMEFR: "amr-nb", dissect.IuUPFR: "gsm",
	} {
		c := synth.New(synth.Leg{Format: format, OneWay: true})
		if !bytes.Equal(soxSamples(t, export(t, c.Source(), WAV), "wav"), soxSamples(t, native(t, c), soxType)) {
			t.Errorf("%v: the samples differ", format)
		}
	}
}

func TestCallIsAlignedInStereo(t *testing.T) {
	const late = 25
	c := synth.New(synth.Leg{
		Format: dissect.PCMA, Signalling: synth.SIP, Script: strings.Repeat("s", 50), Back: strings.Repeat(".", late) + strings.Repeat("s", 50),
	})
	recorder, r := record(t, c.Source())
	files, err := recorder.Call(t.Context(), 1, r.Streams)
	stereo := only(t, files, err)[wavHeaderSize:]
	var channels [2][]byte
	for pair := range slices.Chunk(stereo, 2*sampleSize) {
		channels[0], channels[1] = append(channels[0], pair[:2]...), append(channels[1], pair[2:]...)
	}
	for i, first := range []*synth.Packet{c.AB[0], c.BA[0]} {
		files, err := recorder.Stream(t.Context(), r.Streams[i], WAV)
		want := make([]byte, len(channels[i]))
		copy(want[(first.Time-c.AB[0].Time)/sampleTime*sampleSize:], only(t, files, err)[wavHeaderSize:])
		if !bytes.Equal(channels[i], want) || len(want) < (late+50)*160*sampleSize {
			t.Errorf("channel %d is not stream %d from its arrival on", i, i+1)
		}
	}
}

func TestNarrowbandJoinsWidebandAtItsRate(t *testing.T) {
	needSox(t)
	narrow, wide := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 50, NoDTX: true}), synth.New(synth.Leg{Format: dissect.AMRWBBE, Slots: 50})
	recorder, r := record(t, synth.Join(&synth.Capture{Packets: narrow.AB}, &synth.Capture{Packets: wide.BA}).Source())
	files, err := recorder.Call(t.Context(), 1, r.Streams)
	left := soxSamples(t, only(t, files, err), "wav", "remix", "1")
	if want := soxSamples(t, native(t, narrow), "al", "rate", "16000"); !bytes.HasPrefix(left, want) {
		t.Errorf("the left channel's %d octets do not begin with the %d of the resampled PCM", len(left), len(want))
	}
}

func TestLegs(t *testing.T) {
	var streams []*report.Stream
	for i, ends := range [][2]string{{"1:1", "2:1"}, {"2:2", "3:1"}, {"2:1", "1:1"}, {"1:1", "2:1"}, {"3:9", "2:2"}, {"2:4", "4:1"}} {
		streams = append(streams, &report.Stream{
			ID: report.StreamID(i + 1), Src: netip.MustParseAddrPort("192.0.2." + ends[0]), Dst: netip.MustParseAddrPort("192.0.2." + ends[1]),
		})
	}
	var got string
	for _, l := range legsOf(streams) {
		for _, direction := range [][]*report.Stream{l.forth, l.back} {
			for _, s := range direction {
				got += string('0' + byte(s.ID))
			}
			got += "|"
		}
	}
	if want := "14|3|2|5|6||"; got != want {
		t.Errorf("legs %s, want %s", got, want)
	}
}

func TestAFailedDecodingKeepsTheOldFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for sox is a shell script")
	}
	recorder, r := record(t, sample(t, "gst-amr-wb.pcap"))
	old, programs := filepath.Join(recorder.dir, "stream-1.wav"), t.TempDir()
	t.Setenv("PATH", programs)
	if err := os.WriteFile(old, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := recorder.Stream(t.Context(), r.Streams[0], WAV); !errors.Is(err, ErrNoSox) {
		t.Errorf("without sox: %v", err)
	}
	if err := os.WriteFile(filepath.Join(programs, "sox"), []byte("#!/bin/sh\necho no handler >&2; exit 1\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := recorder.Stream(t.Context(), r.Streams[0], WAV); err == nil || !strings.Contains(err.Error(), "sox cannot decode amr-wb: no handler") {
		t.Errorf("with a sox that fails: %v", err)
	}
	recorder.Close()
	entries, _ := os.ReadDir(recorder.dir)
	if kept, _ := os.ReadFile(old); len(entries) != 1 || string(kept) != "old" {
		t.Errorf("the folder holds %v, and the old file %d octets", entries, len(kept))
	}
}
