package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/dev/synth"
	"uplens/internal/probe/record"
)

const metricsAddress = "127.0.0.1:9464"

// fetch asks the monitor of a namespace.
func fetch(t testing.TB, ns *netnstest.Namespace, path string) string {
	t.Helper()
	var conn net.Conn
	var err error
	ns.Do(func() { conn, err = net.Dial("tcp", metricsAddress) })
	must(t, err)
	defer conn.Close()
	_, err = fmt.Fprintf(conn, "%s %s HTTP/1.0\r\n\r\n", http.MethodGet, path)
	must(t, err)
	answer, err := io.ReadAll(conn)
	must(t, err)
	return string(answer)
}

func TestAMonitorOutlastsItsInterfaceAndTakesSignals(t *testing.T) {
	t.Parallel()
	ns, dir := netnstest.New(t), t.TempDir()
	config, log := filepath.Join(dir, "uplens.yaml"), filepath.Join(dir, "records")
	configure := func(more string) {
		must(t, os.WriteFile(config, []byte("version: 1\nthresholds: {drift: 10m}\n"+more), 0o600))
	}
	// call sends an unsignalled call, which only the end of the monitor ends, with one short payload.
	call := func(index int) {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Index: index, Slots: 40, NoDTX: true})
		c.AB.At(30).EditPayload = synth.Flip(synth.PayloadCRCBit)
		path := filepath.Join(dir, "call.pcap")
		must(t, os.WriteFile(path, c.Pcap(), 0o600))
		ns.Replay(path, 0)
	}
	serves := func(path string, texts ...string) {
		t.Helper()
		page := fetch(t, ns, path)
		for _, text := range texts {
			if !strings.Contains(page, text) {
				t.Errorf("%s lacks %q", path, text)
			}
		}
	}
	configure("")
	m := startProgram(t, ns, "monitor", "-i", netnstest.Receiver, "--capture-buffer", "16M", "--config", config, "-o", log,
		"--metrics", metricsAddress, "--evidence", filepath.Join(dir, "evidence"), "--evidence-window", "1s")
	m.await(m.stderr, "monitoring", 1)
	call(0)
	m.await(log, `"type":"evidence"`, 1)
	serves("/metrics", `uplens_findings_total{rule="iuup.payload-crc",severity="error"} 1`, "uplens_streams 2", "uplens_kernel_drops_total 0")
	if listening := ns.Run("ss", "-Hltun"); strings.Count(listening, "\n") != 1 || !strings.Contains(listening, metricsAddress) {
		t.Errorf("the namespace listens on:\n%s", listening)
	}

	ns.Run("ip", "link", "delete", netnstest.Receiver)
	m.await(m.stderr, "the interface is down", 1)
	serves("/healthz", "503", "the interface is down")
	ns.AddPair()
	m.await(m.stderr, "the interface is up", 1)
	serves("/healthz", "200 OK")

	configure("nonsense")
	must(t, m.cmd.Process.Signal(syscall.SIGHUP))
	m.await(m.stderr, "The old config stays", 1)
	serves("/metrics", "uplens_config_ok 0")
	configure("severities: {iuup.payload-crc: warning}\n")
	must(t, os.Rename(log, log+".1"))
	must(t, m.cmd.Process.Signal(syscall.SIGHUP))
	m.await(m.stderr, "reloaded", 1)
	call(1)
	m.await(log, `"type":"finding"`, 1)
	m.signal(syscall.SIGTERM, 0)

	var got []string
	for line := range strings.Lines(m.read(log+".1") + m.read(log)) {
		var r record.Record
		switch must(t, json.Unmarshal([]byte(line), &r)); {
		case r.Finding != nil && !r.Finding.Sender.IsValid():
			got = append(got, string(r.Finding.Rule))
		case r.Finding != nil:
			got = append(got, fmt.Sprint(r.Finding.Severity, " ", r.Finding.Sender))
		case r.Stream != nil:
			got = append(got, "stream")
		case r.Evidence != nil:
			if alone := verdict(checkFile(t, r.Evidence.File)); !strings.Contains(alone, "iuup.payload-crc: 1") {
				t.Errorf("the evidence gives:\n%s", alone)
			}
		}
	}
	if want := "error 192.0.2.1:10000, capture.dropped, warning 192.0.2.1:10002, stream, stream, stream, stream"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
	if files, _ := os.ReadDir(filepath.Join(dir, "evidence")); len(files) != 2 {
		t.Errorf("there are %d evidence files", len(files))
	}
}

// BenchmarkProbe sends signalled calls to a monitor at their own pace, and reads what they cost from its metrics.
func BenchmarkProbe(b *testing.B) {
	for _, calls := range []int{1000, 2000} {
		b.Run(fmt.Sprint(calls, " calls"), func(b *testing.B) {
			ns, path := netnstest.New(b), writeCalls(b, calls, synth.Leg{Format: dissect.AMRBE, Slots: 1500, Signalling: synth.SIP})
			for b.Loop() {
				m := startProgram(b, ns, "monitor", "-i", netnstest.Receiver, "--metrics", metricsAddress, "--evidence", b.TempDir())
				m.await(m.stderr, "monitoring", 1)
				began := time.Now()
				sent := float64(ns.Replay(path, 1))
				seconds, page := time.Since(began).Seconds(), fetch(b, ns, "/metrics")
				m.signal(syscall.SIGTERM, 0)
				metric := func(name string) float64 {
					value, err := strconv.ParseFloat(regexp.MustCompile(`\n` + name + ` (.+)`).FindStringSubmatch(page)[1], 64)
					must(b, err)
					return value
				}
				b.ReportMetric(sent/seconds, "packets/s")
				b.ReportMetric(metric("process_cpu_seconds_total")/seconds, "cores")
				b.ReportMetric(metric("process_resident_memory_bytes")/(1<<20), "MiB")
				b.ReportMetric(metric("uplens_kernel_drops_total"), "drops")
			}
		})
	}
}
