package fleet

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"uplens/internal/probe/record"
	"uplens/internal/probe/spool"
)

// The release 1cc0271 wrote these, and they never change. One run of its monitor reached the broker. Five more did not,
// and wrote their records to a file too. They read mgw-iu-amr-rate, nb-mux, aoip-csdata-red, sip-amr and aoip-clean of samples/.
const (
	storedSpool   = "testdata/spool-1"
	storedRecords = "testdata/spool-1.jsonl"
)

func waitingRecords(t *testing.T) []byte {
	text, err := os.ReadFile(storedRecords)
	must(t, err)
	return text
}

func TestAStoredSpoolGivesWhatWaitsAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(storedSpool)))
	s, err := spool.Open(dir, 1<<20)
	must(t, err)
	defer s.Close()
	var got []byte
	for {
		entries, err := s.Peek(maxMessage)
		must(t, err)
		if len(entries) == 0 {
			break
		}
		got = append(got, bytes.Join(entries, nil)...)
		must(t, s.Take())
	}
	if want := waitingRecords(t); !bytes.Equal(got, want) || s.Stats() != (spool.Stats{}) {
		t.Errorf("got %d octets and %+v, want the %d of %s", len(got), s.Stats(), len(want), storedRecords)
	}
}

// leaves lists each value of a JSON document with its path.
func leaves(path string, value any) (list []string) {
	switch v := value.(type) {
	case map[string]any:
		for key, inner := range v {
			list = append(list, leaves(path+"."+key, inner)...)
		}
	case []any:
		for i, inner := range v {
			list = append(list, leaves(fmt.Sprintf("%s[%d]", path, i), inner)...)
		}
	default:
		list = []string{fmt.Sprintf("%s=%#v", path, v)}
	}
	return list
}

func TestStoredRecordsKeepEveryValue(t *testing.T) {
	leavesOf := func(line []byte) []string {
		var doc any
		must(t, json.Unmarshal(line, &doc))
		return leaves("", doc)
	}
	for _, line := range slices.AppendSeq(stored(t), bytes.Lines(waitingRecords(t))) {
		var r record.Record
		must(t, json.Unmarshal(line, &r))
		again, err := json.Marshal(r)
		must(t, err)
		kept := leavesOf(again)
		for _, leaf := range leavesOf(line) {
			if !slices.Contains(kept, leaf) {
				t.Errorf("record %d of run %s loses %s", r.Seq, r.Run, leaf)
			}
		}
	}
}

func TestStoredRecordsOfSeveralRunsGiveTheReportOfTheRelease(t *testing.T) {
	want := strings.Join([]string{
		"lab: 2878 packets, 15 streams, 3 calls, 2 gateways",
		// The release's findings, ranked by the usual impact of their rules.
		"gateway.quality-mapping x254", "iuup.payload-crc x1", "iuup.rfci-unknown x1", "gate.loss x1", "amr.bad-frame x254",
		"gateway.frame-dropped x66", "iuup.rate-control-unanswered x4", "rtp.timestamp-step x111", "rtp.marker-missing x4",
		"gateway.rate-control x1", "gateway.rate-control x1", "red.mismatch x1", "rtp.marker-missing x1", "amr.cmr-ignored x67",
		"rtp.timestamp-step x126", "iuup.frame-number x2", "iuup.rate-control-ignored x128", "amr.mode-jump x1",
	}, "; ")
	if got := summary(collect(waitingRecords(t))); got != want {
		t.Errorf("%s\nwant %s", got, want)
	}
}
