package fleet

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// stored returns the lines that a monitor of schema 1 wrote on samples/mgw-oa-be.pcap. The file never changes.
func stored(t testing.TB) [][]byte {
	text, err := os.ReadFile("testdata/records-schema-1.jsonl")
	must(t, err)
	return slices.Collect(bytes.Lines(text))
}

func newCollector() *Collector { return NewCollector(Query{}, gate.New(new(config.Config), nil)) }

func collect(messages ...[]byte) *Collector {
	c := newCollector()
	for _, m := range messages {
		c.Add(m)
	}
	return c
}

func summary(c *Collector) string {
	var text strings.Builder
	for _, result := range c.Report(gate.OnError, time.Time{}, nil).Results {
		r := result.Report
		fmt.Fprintf(&text, "%s: %d packets, %d streams, %d calls, %d gateways", r.Input.Name, r.Input.Packets, len(r.Streams), len(r.Calls), len(r.Gateways))
		for _, f := range r.Findings {
			if f.Severity > report.Info {
				fmt.Fprintf(&text, "; %s x%d", f.Rule, f.Count)
			}
		}
		if result.Err != nil {
			fmt.Fprint(&text, "; ", result.Err)
		}
	}
	return text.String()
}

const whole = "lab: 1306 packets, 4 streams, 1 calls, 2 gateways; gateway.frame-altered x19"

func TestStoredRecordsGiveTheReportOfTheirCapture(t *testing.T) {
	lines := stored(t)
	later := bytes.Replace(lines[1], []byte(`"type":"status"`), []byte(`"type":"weather","sun":1`), 1)
	for name, c := range map[string]struct {
		messages [][]byte
		want     string
	}{
		"as written":          {lines, whole},
		"some sent again":     {slices.Concat(lines[:7], lines[2:], lines), whole},
		"among foreign lines": {slices.Concat([][]byte{[]byte("{}\nhello\n")}, lines), whole},
		"with a later type":   {slices.Concat(lines[:1], [][]byte{later}, lines[2:]), strings.Replace(whole, "1306", "1274", 1)},
		"while a call lasts":  {lines[:3], "lab: 33 packets, 1 streams, 0 calls, 0 gateways; gateway.frame-altered x1"},
		"with one lost":       {slices.Concat(lines[:2], lines[3:]), whole + "; 1 records of probe lab never reached the broker, or are no longer on it; the first is number 3 of run " + decoded(t, lines[0]).Run},
	} {
		if got := summary(collect(c.messages...)); !strings.HasPrefix(got, c.want) || name != "among foreign lines" && got != c.want {
			t.Errorf("%s: %s\nwant %s", name, got, c.want)
		}
	}
}

func TestAProbeThatFellSilentIsNamed(t *testing.T) {
	lines, later := stored(t), time.Date(2027, time.January, 1, 0, 0, 0, 0, time.UTC)
	if got := collect(lines[:3]...).Lapses(later); len(got) != 1 || !strings.HasPrefix(got[0], "probe lab has not been heard of since") {
		t.Errorf("got %q", got)
	}
	if got := collect(lines...).Lapses(later); got != nil {
		t.Errorf("a probe that was stopped: %q", got)
	}
}

// Whatever a broker holds gives a report.
func FuzzCollector(f *testing.F) {
	lines := stored(f)
	for i := range lines[1:] {
		f.Add(lines[i], lines[i+1])
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		if once, twice := summary(collect(first, second)), summary(collect(first, first, second)); once != twice && !strings.Contains(once, "no record") {
			t.Errorf("%s\nbut with a copy: %s", once, twice)
		}
	})
}
