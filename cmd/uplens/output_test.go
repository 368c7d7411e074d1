package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSeveralOutputs(t *testing.T) {
	const capture = "../../samples/aoip-clean.pcap"
	for command, starts := range map[string]map[string]string{
		"check " + capture:                  {"a.json": "{", "a.xml": "<?xml", "a.html": "<!"},
		"check --format json " + capture:    {"a.out": "{", "a.xml": "<?xml"},
		"streams --format json " + capture:  {"a.csv": "id,src", "a.txt": "ID ", "rtp.a:1.json": "["},
		"check --format junit " + capture:   {"alone.json": "<?xml"},
		"rules --format json rtp.duplicate": {"a.json": "[", "a.txt": "rtp.duplicate"},
	} {
		dir, args := t.TempDir(), strings.Fields(command)
		for name := range starts {
			args = append(args, "-o", filepath.Join(dir, name))
		}
		uplens(t, args...).want(t, exitClean)
		for name, start := range starts {
			if got, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.HasPrefix(string(got), start) {
				t.Errorf("%s: %s starts with %.20q, want %q (%v)", command, name, got, start, err)
			}
		}
	}
	uplens(t, "streams", capture, "-o", "-", "-o", filepath.Join(t.TempDir(), "a.csv")).want(t, exitClean, "PACKETS")
	uplens(t, "check", capture, "-o", capture, "-o", "-").want(t, exitTrouble, "would be overwritten")
}

func TestPreferenceIsNoFileName(t *testing.T) {
	for text, advice := range map[string]string{
		"rtp.heuristic_rtp:TRUE":                     "leave it out",
		"amr.encoding.version:RFC 3267 BW-efficient": "--decode-as",
		`uat:esp_sa:"IPv4","*"`:                      "--esp-keys FILE",
		"diameter.desegment:false":                   "none like it",
	} {
		uplens(t, "check", "x.pcap", "-o", text).want(t, exitTrouble, "tshark preference", advice)
	}
	for _, file := range []string{"run.at-09:00", "rtp.a:1.json", `c:\r.out`, "./rtp.a:b"} {
		if _, ok := preferenceOf(file); ok {
			t.Errorf("%s is taken for a preference", file)
		}
	}
}

func TestASecondOutputIsNotDroppedInSilence(t *testing.T) {
	first, last := t.TempDir(), t.TempDir()
	uplens(t, "audio", "../../samples/aoip-clean.pcap", "-o", first, "-o", last).want(t, exitClean, last+", and not "+first)
}
