package session_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/tdmtest"
	"uplens/session"
)

func TestCheckAppliesOptionsAndConfig(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE})
	onset := c.AB.Onsets()[1]
	onset.Marker = false
	config := filepath.Join(t.TempDir(), "c.yaml")
	if err := os.WriteFile(config, []byte("version: 1\nwaivers: [{rule: rtp.marker-missing, reason: known}]"), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := session.Check(t.Context(), bytes.NewReader(c.Pcap()), session.Options{Profile: []string{"rtp"}, Config: config})
	if err != nil || !r.Passed || len(r.Streams) != 2 || len(r.Findings) != 1 {
		t.Fatalf("%+v, %v", r, err)
	}
	f := r.Findings[0]
	if f.Waived != "known" || f.Frames[0] != c.Number(onset) || f.Sender != netip.MustParseAddrPort("192.0.2.1:10000") {
		t.Errorf("%+v", f)
	}
	if s := r.Streams[f.Stream-1]; s.Format != dissect.AMRBE || s.Profile != dissect.ProfileRTP || s.SSRC != onset.SSRC || s.Packets != uint64(len(c.AB)) {
		t.Errorf("%+v", s)
	}
	var text, js bytes.Buffer
	if err := errors.Join(r.WriteText(&text), r.WriteJSON(&js)); err != nil || !strings.Contains(text.String(), "PASS: 1 waived") || !json.Valid(js.Bytes()) {
		t.Errorf("%v\n%s%s", err, &text, &js)
	}
}

func TestThePathsSayWhatWasHeardAndWhereItStarts(t *testing.T) {
	r, err := session.CheckFile(t.Context(), "../samples/mgw-iu-amr.pcap", session.Options{})
	if err != nil || len(r.Paths) != 2 {
		t.Fatalf("%+v, %v", r, err)
	}
	p := r.Paths[0]
	if p.Impact != session.Silence || p.Origin.String() != "127.0.0.2" || p.Listener.String() != "127.0.0.10:40000" || p.Streams[0] != 3 {
		t.Errorf("%+v", p)
	}
	if !strings.Contains(p.Summary, "the Iu side hears nothing. It starts at 127.0.0.2, which marks good frames bad") {
		t.Error(p.Summary)
	}
	if f := r.Findings[0]; f.Impact != session.Silence || f.Time.IsZero() || f.Extent.Milliseconds() != 254*20 {
		t.Errorf("%+v", f)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for cause, opts := range map[string]session.Options{
		"the input is": {}, "unknown format": {DecodeAs: []string{"mp3"}}, "not a mode": {ModeSet: []string{"x"}},
		"not a selector": {Transcoder: []string{"x"}}, "cannot be read": {Config: "missing.yaml"},
	} {
		if _, err := session.Check(t.Context(), strings.NewReader("no capture at all"), opts); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v, want %q", err, cause)
		}
	}
}

func TestCancellingEndsAReaderThatStalls(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	pr, pw := io.Pipe()
	defer pw.Close()
	go func() {
		_, _ = pw.Write(synth.New(synth.Leg{Format: dissect.PCMA}).Pcap())
		cancel()
	}()
	if r, err := session.Check(ctx, pr, session.Options{}); !errors.Is(err, context.Canceled) || r == nil || r.Passed {
		t.Fatalf("%+v, %v", r, err)
	}
}

func TestCircuitsAreSpelledAndHaveNoInventedAddress(t *testing.T) {
	packets := slices.Delete(tdmtest.TwoCalls(1), 205, 208)
	r, err := session.Check(t.Context(), bytes.NewReader(tdmtest.File(t, packets, tdmtest.MPLS)), session.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, f, p := r.Streams[1], r.Findings[0], r.Paths[0]
	if got := strings.Join([]string{s.SrcText, s.DstText, f.SenderText, p.OriginText}, " "); got != "mpls:1000 ts17 mpls:1000/ts1 mpls:1000" {
		t.Error(got)
	}
	if s.Src.IsValid() || s.Dst.IsValid() || f.Sender.IsValid() || p.Talker.IsValid() || p.Listener.IsValid() || p.Origin.IsValid() {
		t.Errorf("%+v\n%+v\n%+v", s, f, p)
	}
	r, err = session.Check(t.Context(), bytes.NewReader(tdmtest.File(t, packets, tdmtest.UDP)), session.Options{})
	if err != nil || r.Streams[1].Dst.String() != "192.0.2.2:50002" || r.Paths[0].Origin.String() != "192.0.2.1" {
		t.Errorf("on UDP: %+v, %v", r, err)
	}
}
