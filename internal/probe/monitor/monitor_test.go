package monitor

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/probe/evidence"
	"uplens/internal/probe/record"
	"uplens/internal/report/config"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start fills in the options that a test leaves out.
func start(t testing.TB, opts Options) *Monitor {
	t.Helper()
	opts.Probe, opts.Idle, opts.Notice = "lab", 10*time.Second, t.Logf
	if opts.Config == nil {
		opts.Config = new(config.Config)
	}
	if opts.Output == nil {
		opts.Output = io.Discard
	}
	m, err := New(opts)
	must(t, err)
	return m
}

func recordsOf(t *testing.T, opts Options, c *synth.Capture) (m *Monitor, all []record.Record) {
	t.Helper()
	var lines bytes.Buffer
	opts.Output = &lines
	m = start(t, opts)
	must(t, m.Run(c.Source()))
	for line := range bytes.Lines(lines.Bytes()) {
		var r record.Record
		if must(t, json.Unmarshal(line, &r)); r.Seq != uint64(len(all)+1) || r.Probe != "lab" {
			t.Fatalf("line %d is %s", len(all)+1, line)
		}
		all = append(all, r)
	}
	return m, all
}

func get(m *Monitor, path string) (status int, body string) {
	w := httptest.NewRecorder()
	m.handler().ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w.Code, w.Body.String()
}

func wantMetrics(t *testing.T, m *Monitor, lines ...string) {
	t.Helper()
	_, page := get(m, "/metrics")
	for _, line := range lines {
		if !strings.Contains(page, "\nuplens_"+line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
}

// markerless is a call whose A omits every marker but the first. A talkspurt begins each second.
func markerless(index, seconds int) *synth.Capture {
	script := strings.Repeat(synth.Talk(7, 30)+synth.Pause(20), seconds)
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Index: index, Script: script, Back: script, Signalling: synth.SIP})
	for _, p := range c.AB.Onsets()[1:] {
		p.Marker = false
	}
	return c
}

func TestAFaultThatRepeatsMakesOneRecordAMinute(t *testing.T) {
	m, records := recordsOf(t, Options{MaxPeers: 8}, markerless(0, 150))
	var got []string
	var packets uint64
	for _, r := range records {
		switch r.Type {
		case record.TypeFinding:
			got = append(got, fmt.Sprintf("%s %v %d/%d", r.Finding.Rule, r.Finding.Sender, r.Finding.Count, r.Finding.Total))
		case record.TypeStream:
			got = append(got, fmt.Sprintf("stream %d with %d", r.Stream.ID, len(r.Findings)))
		case record.TypeCall:
			got = append(got, fmt.Sprintf("call of %v", r.Call.Streams))
		case record.TypeStatus:
			packets += r.Status.Packets
		case record.TypeEvidence:
			t.Error("evidence without a folder")
		}
	}
	const fault = "rtp.marker-missing 192.0.2.1:10000 "
	want := []string{fault + "1/1", fault + "62/63", fault + "60/123", fault + "26/149", "stream 1 with 1", "stream 2 with 0", "call of [1 2]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	sent := len(markerless(0, 150).Packets)
	if last := records[len(records)-1]; last.Status == nil || last.Status.State != record.Stopped || packets != uint64(sent) {
		t.Errorf("the statuses count %d packets of %d, and the last record is %+v", packets, sent, last)
	}
	wantMetrics(t, m, `findings_total{rule="rtp.marker-missing",severity="error"} 1`, `breaches_total{rule="rtp.marker-missing"} 149`,
		`peer_findings_total{peer="192.0.2.1",rule="rtp.marker-missing",severity="error"} 1`, `streams_ended_total{profile="rtp"} 2`,
		`calls_ended_total 1`, `streams 0`, fmt.Sprint("packets_total ", sent))
}

func TestAHealthyCallGivesNoFindingAndNoEvidence(t *testing.T) {
	dir := t.TempDir()
	c := synth.Gateway(synth.Leg{Format: dissect.IuUPAMR}, synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP})
	_, records := recordsOf(t, Options{Evidence: evidenceIn(dir)}, c)
	count := map[record.Type]int{}
	for _, r := range records {
		count[r.Type]++
	}
	if files, _ := os.ReadDir(dir); count[record.TypeFinding] != 0 || count[record.TypeStream] != 4 || len(files) != 0 {
		t.Errorf("%v, and %d files", count, len(files))
	}
}

func evidenceIn(dir string) evidence.Options {
	return evidence.Options{Dir: dir, Quota: 1 << 20, Buffer: evidence.MinBuffer, Window: 2 * time.Second}
}

func TestAWaivedFindingIsMarkedAndSavesNoEvidence(t *testing.T) {
	cfg, err := config.Parse("uplens.yaml", []byte("version: 1\nwaivers: [{rule: rtp.marker-missing, select: ':10002', reason: known}]\n"))
	must(t, err)
	m, records := recordsOf(t, Options{Config: cfg, Evidence: evidenceIn(t.TempDir())}, synth.Join(markerless(0, 2), markerless(1, 2)))
	var got []string
	for _, r := range records {
		if f := r.Finding; f != nil {
			got = append(got, fmt.Sprintf("%v %q", f.Sender, f.Waived))
		} else if e := r.Evidence; e != nil {
			got = append(got, fmt.Sprintf("stream %d reproduces: %t", *e.Stream, e.Reproduces))
		}
	}
	if want := []string{`192.0.2.1:10000 ""`, `192.0.2.1:10002 "known"`, "stream 1 reproduces: true"}; !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
	wantMetrics(t, m, `findings_total{rule="rtp.marker-missing",severity="waived"} 1`, "evidence_files_total 1")
}

func TestPeersBeyondTheCapShareALabel(t *testing.T) {
	m, _ := recordsOf(t, Options{MaxPeers: 1}, markerless(0, 2))
	wantMetrics(t, m, `peer_streams_total{peer="192.0.2.1"} 1`, `peer_streams_total{peer="other"} 1`)
}

func TestTextFromPacketsStaysText(t *testing.T) {
	c := markerless(0, 1)
	for _, p := range c.Signalling {
		p.Message.Head = strings.Replace(p.Message.Head, "Call-ID: ", "Call-ID: \u009b2J\u202e", 1)
	}
	_, records := recordsOf(t, Options{}, c)
	if r := records[len(records)-2]; r.Call == nil || strings.ContainsAny(r.Call.Name, "\u009b\u202e") || !strings.Contains(r.Call.Name, "2J") {
		t.Errorf("%+v", r.Call)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAnOutputThatFailsEndsTheRun(t *testing.T) {
	if err := start(t, Options{Output: fullDisk{}}).Run(site(math.MaxInt)); err == nil || !strings.Contains(err.Error(), "cannot write the records: no space left") {
		t.Error(err)
	}
}

type uplink struct{ UplinkStatus }

func (uplink) Send([]byte)            {}
func (u uplink) Status() UplinkStatus { return u.UplinkStatus }

func TestHealth(t *testing.T) {
	up, down := func() bool { return true }, func() bool { return false }
	for want, opts := range map[string]Options{
		"200 ok":                    {Up: up, Uplink: uplink{}}, // records may wait for a broker
		"503 the interface is down": {Up: down},
		"the spool is full":         {Up: up, Uplink: uplink{UplinkStatus{Trouble: errors.New("the spool is full")}}},
	} {
		if status, body := get(start(t, opts), "/healthz"); !strings.Contains(fmt.Sprint(status, " ", body), want) {
			t.Errorf("%d %s, want %s", status, body, want)
		}
	}
	stalled := start(t, Options{Up: up})
	stalled.pulse.Store(&pulse{at: time.Now().Add(-2 * stalledAfter)})
	wantMetrics(t, stalled, "healthy 0")
}

func TestTheManualDashboardAndAlertsNameTheMetricsThatExist(t *testing.T) {
	m, _ := recordsOf(t, Options{Up: func() bool { return true }, Uplink: uplink{}, Evidence: evidenceIn(t.TempDir())}, markerless(0, 2))
	_, page := get(m, "/metrics")
	names := regexp.MustCompile(`uplens_[a-z_]+`)
	served := names.FindAllString(page, -1)
	for _, file := range []string{"deploy/grafana-dashboard.json", "deploy/prometheus-alerts.yaml", "monitor.md"} {
		text, err := os.ReadFile("../../../docs/" + file)
		must(t, err)
		named := names.FindAllString(string(text), -1)
		for _, name := range named {
			if !slices.Contains(served, name) {
				t.Errorf("%s names %s", file, name)
			}
		}
		for _, family := range regexp.MustCompile(`# TYPE (uplens_\w+)`).FindAllStringSubmatch(page, -1) {
			if file == "monitor.md" && !slices.Contains(named, family[1]) {
				t.Errorf("%s lacks %s", file, family[1])
			}
		}
	}
}

// site has so many calls, of which one begins every two seconds.
func site(calls int) capture.Source {
	return synth.Merge(func(yield func(*synth.Capture) bool) {
		for i := range calls {
			if !yield(shortCall(i)) {
				return
			}
		}
	})
}

// shortCall is call i of a site. Some are faulty, and some go through a gateway.
func shortCall(i int) *synth.Capture {
	leg := synth.Leg{Format: dissect.AMRBE, Index: i, Start: time.Duration(i) * 2 * time.Second, Slots: 50, Signalling: synth.SIP}
	if i%4 == 0 {
		return synth.Gateway(synth.Leg{Format: dissect.IuUPAMR, Index: i, Start: leg.Start, Slots: 50}, leg)
	}
	c := synth.New(leg)
	if i%4 == 1 {
		c.AB[3].EditPayload = synth.Resize(-1)
	}
	return c
}

// gauged measures the live heap whenever its source has yielded another quarter of an hour.
type gauged struct {
	capture.Source
	due   capture.Time
	heaps []uint64
}

func (g *gauged) Next(p *capture.Packet) error {
	err := g.Source.Next(p)
	if p.Time >= g.due {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		g.heaps, g.due = append(g.heaps, stats.HeapAlloc), p.Time+capture.Time(15*time.Minute)
	}
	return err
}

// BenchmarkSoak runs two hours of calls that start and end, and compares the live heap at the end with
// that after half an hour.
func BenchmarkSoak(b *testing.B) {
	for b.Loop() {
		src := &gauged{Source: site(3610)}
		must(b, start(b, Options{Evidence: evidenceIn(b.TempDir()), MaxPeers: 8}).Run(src))
		b.Log("live heap at each quarter of an hour:", src.heaps)
		b.ReportMetric(float64(src.heaps[len(src.heaps)-1])/float64(src.heaps[2]), "end/start")
	}
}
