package main

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"
)

// The release 1cc0271 wrote these, and they never change. The first has several captures. The second has one, judged
// by lab.yaml and a baseline.
const (
	storedBatch = "testdata/report-schema-1.json"
	storedGated = "testdata/report-schema-1-gated.json"
)

func decodeJSON[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// Against a healthy call, a baseline lists every fault that it holds as not seen again.
func TestAStoredReportIsAWholeBaseline(t *testing.T) {
	type fault struct{ Rule, Sender string }
	type stored struct {
		Findings []struct {
			Rule, Severity string
			Sender         netip.AddrPort
		}
		Reports []stored
	}
	for _, path := range []string{storedBatch, storedGated} {
		var want []fault
		outer := decodeJSON[stored](t, fileText(t, path))
		for _, r := range append(outer.Reports, outer) {
			for _, f := range r.Findings {
				sender, _ := f.Sender.Addr().MarshalText()
				if known := (fault{f.Rule, string(sender)}); f.Severity != "info" && !slices.Contains(want, known) {
					want = append(want, known)
				}
			}
		}
		out := uplens(t, "check", "--format", "json", "--baseline", path, "../../samples/gst-pcma.pcap").want(t, exitClean).stdout
		got := decodeJSON[struct {
			Summary struct {
				Gone []fault `json:"gone_from_baseline"`
			}
		}](t, out).Summary.Gone
		lost := slices.ContainsFunc(want, func(f fault) bool { return !slices.Contains(got, f) })
		if lost || len(got) != len(want) || len(want) == 0 {
			t.Errorf("%s holds %v\nwant %v", path, got, want)
		}
	}
}

// jsonKeys lists the paths of a document's keys, with the kinds of their values.
func jsonKeys(path string, value any) (keys []string) {
	switch v := value.(type) {
	case map[string]any:
		for key, inner := range v {
			keys = append(keys, jsonKeys(path+"."+key, inner)...)
		}
	case []any:
		for _, inner := range v {
			keys = append(keys, jsonKeys(path+"[]", inner)...)
		}
	}
	return append(keys, fmt.Sprintf("%s %T", path, value))
}

func TestNoKeyOfSchema1IsLost(t *testing.T) {
	keysOf := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(jsonKeys("", decodeJSON[any](t, text)))))
	}
	const sample = "../../samples/mgw-iu-amr-rate.pcap"
	baseline := filepath.Join(t.TempDir(), "baseline.json")
	uplens(t, "check", "-o", baseline, sample, "../../samples/nb-mux.pcap").want(t, exitFindings)
	for path, args := range map[string][]string{
		storedBatch: {"../../samples"},
		storedGated: {"--config", "testdata/lab.yaml", "--baseline", baseline, sample},
	} {
		today := keysOf(uplens(t, append([]string{"check", "--format", "json"}, args...)...).want(t, exitFindings).stdout)
		for _, key := range keysOf(fileText(t, path)) {
			if !slices.Contains(today, key) {
				t.Errorf("%s: %s is gone", path, key)
			}
		}
	}
}
