package render

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
)

// strictSchema is the published schema, but refuses the keys that it does not describe.
func strictSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	text := bytes.ReplaceAll(must(os.ReadFile("../../../docs/report.schema.json")),
		[]byte(`"properties":`), []byte(`"additionalProperties": false, "properties":`))
	c := jsonschema.NewCompiler()
	if err := c.AddResource("report", must(jsonschema.UnmarshalJSON(bytes.NewReader(text)))); err != nil {
		t.Fatal(err)
	}
	return must(c.Compile("report"))
}

func TestReportsFitTheSchema(t *testing.T) {
	schema := strictSchema(t)
	validate := func(text string) error {
		return schema.Validate(must(jsonschema.UnmarshalJSON(strings.NewReader(text))))
	}
	runs := map[string]*gate.Run{"single": single(fixture("x")), "batch": batch("x"), "nothing": conclude(gate.Never)}
	for _, path := range must(filepath.Glob("../../../samples/*.pcap*")) {
		src := must(capture.Open(path))
		r := must(engine.Run(t.Context(), src, engine.Options{}))
		diagnosis.Explain(r)
		runs[path] = single(r)
		src.Close()
	}
	for name, run := range runs {
		if err := validate(check(t, JSON, run, Options{})); err != nil {
			t.Errorf("%s does not fit docs/report.schema.json: %v", name, err)
		}
	}
	if validate(strings.Replace(check(t, JSON, batch("x"), Options{}), `"lost":2`, `"lost":2,"new":1`, 1)) == nil {
		t.Error("the schema takes anything")
	}
}

func TestStreamedJSONHoldsTheWholeReport(t *testing.T) {
	want := fixture("x")
	want.Streams, want.Calls, want.Findings = want.Streams[:1], want.Calls[:1], want.Findings[2:4]
	got := new(report.Report)
	if err := json.Unmarshal([]byte(check(t, JSON, single(want), Options{})), got); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("%v\n%s", err, must(json.Marshal(got)))
	}
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
}

// readJUnit returns each case as "class name state", having checked the counts that the file claims.
func readJUnit(t *testing.T, text string) (cases []string) {
	t.Helper()
	var doc struct {
		junitCounts
		Suites []struct {
			junitCounts
			Cases []struct {
				Class string                     `xml:"classname,attr"`
				Name  string                     `xml:"name,attr"`
				State struct{ XMLName xml.Name } `xml:",any"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	if err := xml.Unmarshal([]byte(text), &doc); err != nil {
		t.Fatal(err, text)
	}
	all := map[string]int{}
	for _, suite := range doc.Suites {
		n := map[string]int{}
		for _, c := range suite.Cases {
			state := c.State.XMLName.Local
			n[state]++
			all[state]++
			cases = append(cases, strings.TrimSpace(c.Class+" "+c.Name+" "+state))
		}
		if suite.junitCounts != (junitCounts{len(suite.Cases), n["failure"], n["error"], n["skipped"]}) {
			t.Errorf("a suite claims %+v and holds %v", suite.junitCounts, n)
		}
	}
	if doc.junitCounts != (junitCounts{len(cases), all["failure"], all["error"], all["skipped"]}) {
		t.Errorf("the file claims %+v and holds %v", doc.junitCounts, all)
	}
	return cases
}

func TestJUnitHasACaseForEachStreamAndRule(t *testing.T) {
	want := []string{
		"a_pcap.capture readable", "a_pcap.capture has voice", "a_pcap.capture nodes system-out", "a_pcap.capture capture.dropped system-out",
		"a_pcap.stream-1 rtp.sequence-gap failure", "a_pcap.stream-1 iuup.header-crc", "a_pcap.stream-1 iuup.rfci-unknown skipped",
		"a_pcap.stream-2 amr.padding skipped", "a_pcap.stream-2 amr.mode-jump skipped", "a_pcap.stream-2 rtp.marker-missing failure",
		"a_pcap.capture readable error", ".capture readable", ".capture has voice error", "config.waivers waiver on line 3 skipped",
	}
	if got := readJUnit(t, check(t, JUnit, batch("a.pcap"), Options{})); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	for level, state := range map[gate.FailOn]string{gate.OnError: "system-out", gate.Never: "failure"} {
		got := readJUnit(t, check(t, JUnit, conclude(level, &gate.Result{Report: fixture("a")}), Options{Verbose: true}))
		if !slices.Contains(got, "a.stream-1 rtp.sequence-gap "+state) || !slices.Contains(got, "a.stream-1 mux.length skipped") {
			t.Errorf("%s: %q", level, got)
		}
	}
}

func BenchmarkTwentyThousandStreams(b *testing.B) {
	run := single(trunk(20_000))
	for _, format := range checkFormats {
		b.Run(string(format), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := Check(io.Discard, format, run, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
