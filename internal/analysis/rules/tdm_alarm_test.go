package rules_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/tdmtest"
	"uplens/internal/report"
)

// satopLine is a second of E1 with two calls.
func satopLine() []tdmtest.Packet { return tdmtest.TwoCalls(1) }

// cesopsnBundle is a second of four timeslots with two calls.
func cesopsnBundle() []tdmtest.Packet {
	return tdmtest.Cut(tdmtest.Frames(8000, 4, map[int][]byte{0: tdmtest.Speech(1, 8000), 2: tdmtest.Speech(2, 8000)}), 32, time.Millisecond)
}

// wantOnWire takes each finding above info as its rule and its frames.
func wantOnWire(t *testing.T, packets []tdmtest.Packet, wrap func([]byte) []byte, want ...string) {
	t.Helper()
	r, err := engine.Run(t.Context(), tdmtest.Source(t, packets, wrap), engine.Options{})
	if err != nil || len(r.Streams) != 2 {
		t.Fatalf("%d streams, %v", len(r.Streams), err)
	}
	if s := r.Streams[0]; s.Profile != dissect.ProfileATDM || s.Format != dissect.PCMA || s.SSRC != nil || s.FirstFrame != 1 {
		t.Errorf("the stream is %+v", s)
	}
	var got []string
	for _, f := range r.Findings {
		if f.Severity > report.Info && f.Rule != "capture.dropped" {
			got = append(got, fmt.Sprint(f.Rule, f.Frames))
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func atPacket(rule report.RuleID, frame uint64) string { return fmt.Sprint(rule, []uint64{frame}) }

func TestTDMAlarm(t *testing.T) {
	for name, c := range map[string]struct {
		packets []tdmtest.Packet
		spoil   func(data []byte) []byte
	}{
		"L":             {satopLine(), func(b []byte) []byte { b[0] = 8; return b }},
		"L and no more": {cesopsnBundle(), func(b []byte) []byte { b[0], b[1] = 8, 4; return b[:4] }},
		"R":             {satopLine(), func(b []byte) []byte { b[0] = 4; return b }},
		"M=2":           {cesopsnBundle(), func(b []byte) []byte { b[0] = 2; return b }},
		"AIS":           {satopLine(), func(b []byte) []byte { return append(b[:4], bytes.Repeat([]byte{0xff}, 256)...) }},
		"A": {satopLine(), func(b []byte) []byte {
			for at := 4 + 32; at < len(b); at += 64 {
				b[at] |= 0x20
			}
			return b
		}},
	} {
		t.Run(name, func(t *testing.T) {
			for i := 203; i < 850; i++ {
				c.packets[i].Data = c.spoil(c.packets[i].Data)
			}
			wantOnWire(t, c.packets, tdmtest.MPLS, atPacket("tdm.alarm", 204))
		})
	}
	t.Run("two A bits", func(t *testing.T) {
		packets := satopLine()
		packets[200].Data[4+32], packets[200].Data[4+96] = 0xff, 0xff
		wantOnWire(t, packets, tdmtest.MPLS)
	})
}
