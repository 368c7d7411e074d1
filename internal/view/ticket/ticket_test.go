package ticket

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/browse"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func open(t *testing.T, pcap []byte) (*browse.Session, *report.Report) {
	t.Helper()
	s := browse.Open(must(capture.NewReader(bytes.NewReader(pcap))), browse.Options{Batch: true})
	t.Cleanup(func() { s.Close() })
	return s, s.Wait(t.Context()).Report
}

// save returns the files of a ticket by name.
func save(t *testing.T, s *browse.Session, opts Options) (map[string][]byte, Result) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "ticket.zip")
	result, err := Save(t.Context(), s, path, opts)
	if err != nil {
		t.Fatal(err)
	}
	z := must(zip.OpenReader(path))
	defer z.Close()
	files := map[string][]byte{}
	for _, f := range z.File {
		if files[f.Name] != nil {
			t.Errorf("it holds %s twice", f.Name)
		}
		files[f.Name] = must(io.ReadAll(must(f.Open())))
	}
	return files, result
}

// faultyGateway alters one frame on its way from A to B.
func faultyGateway(in, out synth.Leg) *synth.Capture {
	in.Script = strings.Repeat("s", 200)
	c := synth.Gateway(in, out)
	c.BC[100].EditPayload = synth.Flip(100)
	return c
}

func TestTicketReproducesItsFindingsUnderItsOwnFrameNumbers(t *testing.T) {
	other := synth.New(synth.Leg{Format: dissect.PCMA, Index: 7, Signalling: synth.SIP})
	pcap := synth.Join(other, faultyGateway(synth.Leg{Format: dissect.PCMA}, synth.Leg{Format: dissect.PCMA})).Pcap()
	path := filepath.Join(t.TempDir(), "trunk.pcap")
	if err := os.WriteFile(path, pcap, private); err != nil {
		t.Fatal(err)
	}
	s, whole := open(t, pcap)
	files, result := save(t, s, Options{Streams: []report.StreamID{whole.Findings[0].StreamID()}, Files: []string{path}, Version: "1.2.3"})
	if result.Streams != 4 || result.Findings != 1 || len(result.Notes) > 0 {
		t.Errorf("got %v, %q; want both legs of the gateway and its finding", result, result.Notes)
	}
	var stored report.Report
	if err := json.Unmarshal(files[jsonName], &stored); err != nil {
		t.Fatal(err)
	}
	_, again := open(t, files[captureName])
	frames := again.Findings[0].Frames
	if !slices.Equal(stored.Findings[0].Frames, frames) || slices.Equal(whole.Findings[0].Frames, frames) {
		t.Errorf("the ticket cites %v; its capture has %v, and the trunk %v", stored.Findings[0].Frames, frames, whole.Findings[0].Frames)
	}
	for _, want := range []string{"uplens 1.2.3", fmt.Sprintf("trunk.pcap, SHA-256 %x", sha256.Sum256(pcap)), "gateway.frame-altered"} {
		if !bytes.Contains(files[summaryName], []byte(want)) {
			t.Errorf("the summary lacks %q:\n%s", want, files[summaryName])
		}
	}
	out := again.Findings[0].StreamID()
	in := again.Gateways[slices.IndexFunc(again.Gateways, func(g *report.Gateway) bool { return g.Out == out })].In
	want := []string{fmt.Sprintf("audio/stream-%d-before.wav", in), fmt.Sprintf("audio/stream-%d-after.wav", out), captureName, htmlName, jsonName, summaryName}
	slices.Sort(want)
	if got := slices.Sorted(maps.Keys(files)); !slices.Equal(got, want) {
		t.Errorf("it holds %q, want %q", got, want)
	}
}

func TestAStreamWithoutACallBringsItsRTCP(t *testing.T) {
	s, whole := open(t, synth.New(synth.Leg{Format: dissect.PCMA, RTCP: true}).Pcap())
	if _, result := save(t, s, Options{Streams: []report.StreamID{1}}); result.Packets != whole.Input.Packets {
		t.Errorf("it has %d of %d packets", result.Packets, whole.Input.Packets)
	}
}

func TestNoFileForACallThatIsNotThere(t *testing.T) {
	s, _ := open(t, synth.New(synth.Leg{Format: dissect.PCMA}).Pcap())
	dir := t.TempDir()
	_, err := Save(t.Context(), s, filepath.Join(dir, "ticket.zip"), Options{Calls: []report.CallID{9}})
	if left := must(os.ReadDir(dir)); err == nil || !strings.Contains(err.Error(), "no call 9") || len(left) > 0 {
		t.Errorf("got %v, and the files %v", err, left)
	}
}

func TestTFOHasAFileOfItsOwn(t *testing.T) {
	s, _ := open(t, synth.Tandem(synth.Leg{Format: dissect.GSMFR, NoDTX: true, Slots: 100}, 0, nil).Pcap())
	files, _ := save(t, s, Options{})
	if names := slices.Sorted(maps.Keys(files)); !strings.Contains(strings.Join(names, " "), "-tfo.") {
		t.Errorf("it holds %q", names)
	}
}

func TestAStreamIsHeardOnceBeforeAGatewayWithTwoAddresses(t *testing.T) {
	a, in, out, c := netip.MustParseAddrPort("10.0.0.1:2"), netip.MustParseAddrPort("10.0.0.2:2"), netip.MustParseAddrPort("10.0.1.2:2"), netip.MustParseAddrPort("10.0.1.3:2")
	r := &report.Report{
		Streams:  []*report.Stream{{ID: 1, Src: a, Dst: in}, {ID: 2, Src: out, Dst: c}},
		Gateways: []*report.Gateway{{Host: out.Addr(), In: 1, Out: 2}},
		Paths:    []*report.Path{{Origin: in.Addr(), Hops: []report.Hop{{Src: a, Dst: in, Streams: []report.StreamID{1}}}}},
		Findings: []*report.Finding{{Severity: report.Error, Stream: new(report.StreamID(2))}},
	}
	var names []string
	for _, s := range soundsOf(r) {
		names = append(names, s.part(fmt.Sprintf("stream-%d.wav", s.stream.ID), nil).name)
	}
	if want := []string{"audio/stream-1-before.wav", "audio/stream-2-after.wav"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}
