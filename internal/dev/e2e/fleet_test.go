package e2e

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/dev/synth"
	"uplens/internal/probe/fleet/natstest"
	"uplens/internal/report"
)

// process is the program at work in a namespace. What it prints can be read meanwhile.
type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr string // files
}

func startProgram(t testing.TB, ns *netnstest.Namespace, args ...string) *process {
	t.Helper()
	program, err := build()
	must(t, err)
	dir := t.TempDir()
	p := &process{t, exec.CommandContext(t.Context(), program, args...), filepath.Join(dir, "stdout"), filepath.Join(dir, "stderr")}
	stdout, err := os.Create(p.stdout)
	must(t, err)
	defer stdout.Close()
	stderr, err := os.Create(p.stderr)
	must(t, err)
	defer stderr.Close()
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Env = stdout, stderr, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	ns.Start(p.cmd)
	return p
}

func (p *process) read(file string) string {
	p.t.Helper()
	text, err := os.ReadFile(file)
	must(p.t, err)
	return string(text)
}

// await returns once a file of the process holds a text so many times.
func (p *process) await(file, text string, times int) {
	p.t.Helper()
	for start := time.Now(); strings.Count(p.read(file), text) < times; time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			p.t.Fatalf("%v did not print %q %d times:\n%s%s", p.cmd.Args, text, times, p.read(p.stdout), p.read(p.stderr))
		}
	}
}

// wait checks the exit status, and returns the standard output.
func (p *process) wait(status int) string {
	p.t.Helper()
	if err := p.cmd.Wait(); p.cmd.ProcessState.ExitCode() != status {
		p.t.Fatalf("%v: %v, want exit status %d\n%s%s", p.cmd.Args, err, status, p.read(p.stdout), p.read(p.stderr))
	}
	return p.read(p.stdout)
}

func (p *process) signal(s syscall.Signal, status int) string {
	p.t.Helper()
	must(p.t, p.cmd.Process.Signal(s))
	return p.wait(status)
}

// site is a machine with a mirror port, and a link to the broker.
type site struct {
	t             *testing.T
	name, broker  string
	ns            *netnstest.Namespace
	spool, config string
	plant         func(*synth.Capture)

	monitor        *process
	calls, packets int
}

func newSite(t *testing.T, centre *netnstest.Namespace, name string, subnet byte, plant func(*synth.Capture)) *site {
	s := &site{t: t, name: name, ns: netnstest.New(t), spool: t.TempDir(), config: filepath.Join(t.TempDir(), "uplens.yaml"), plant: plant}
	address := func(host byte) netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{198, 18, subnet, host}), 24)
	}
	centre.Connect(s.ns, name, address(1), address(2))
	s.broker = fmt.Sprintf("nats://%v:4222", address(1).Addr())
	// However late a busy machine sends the packets, the findings are the planted ones.
	must(t, os.WriteFile(s.config, []byte("version: 1\nthresholds: {drift: 10m}\n"), 0o600))
	s.start()
	return s
}

func (s *site) start() {
	s.monitor = startProgram(s.t, s.ns, "monitor", "-i", netnstest.Receiver, "--capture-buffer", "16M",
		"--probe", s.name, "--nats", s.broker, "--spool", s.spool, "--config", s.config)
	s.monitor.await(s.monitor.stdout, `"state":"running"`, 1)
}

// call puts a call with the site's fault on the mirror port.
func (s *site) call() {
	s.calls++
	script := strings.Repeat(synth.Talk(7, 8)+synth.Pause(4), 3)
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Index: s.calls, Script: script, Back: script, Signalling: synth.SIP})
	s.plant(c)
	path := filepath.Join(s.t.TempDir(), "call.pcap")
	must(s.t, os.WriteFile(path, c.Pcap(), 0o600))
	s.packets += s.ns.Replay(path, 0)
}

func fleetReports(t *testing.T, text string) []*report.Report {
	t.Helper()
	var run struct{ Reports []*report.Report }
	must(t, json.Unmarshal([]byte(text), &run))
	return run.Reports
}

// digest gives a line to each probe, with its errors and warnings.
func digest(reports []*report.Report) string {
	var lines []string
	for _, r := range reports {
		var found []string
		for _, f := range r.Findings {
			if f.Severity > report.Info {
				found = append(found, fmt.Sprintf("%s %v x%d", f.Rule, f.Sender, f.Count))
			}
		}
		slices.Sort(found)
		lines = append(lines, fmt.Sprintf("%s: %d streams, %d calls: %s", r.Input.Name, len(r.Streams), len(r.Calls), strings.Join(found, ", ")))
	}
	return strings.Join(lines, "\n")
}

// Two sites each carry three calls: before the broker is killed, while it is away, and when it is back.
func TestAFleetLosesNothingAndCountsNothingTwice(t *testing.T) {
	t.Parallel()
	const findings, killed, callEnded = 1, -1, `"type":"call"`
	centre := netnstest.New(t)
	broker := natstest.NewIn(t, centre, natstest.JetStream(t)...)
	north := newSite(t, centre, "north", 1, func(c *synth.Capture) { c.AB.Onsets()[1].Marker, c.AB.Onsets()[2].Marker = false, false })
	south := newSite(t, centre, "south", 2, func(c *synth.Capture) { c.BA.At(15).EditPayload = synth.Resize(-1) })
	fleet := func(args ...string) *process {
		return startProgram(t, centre, append([]string{"fleet", "--nats", "nats://127.0.0.1:4222"}, args...)...)
	}
	round := func(callsOfTheRun int) (ended string) {
		north.call()
		south.call()
		north.monitor.await(north.monitor.stdout, callEnded, callsOfTheRun)
		south.monitor.await(south.monitor.stdout, callEnded, callsOfTheRun)
		return time.Now().Format(time.RFC3339Nano)
	}

	follower := fleet("--follow")
	first := round(1)
	follower.await(follower.stdout, "south error amr.length from 192.0.2.2:20002", 1)
	follower.await(follower.stdout, "north error rtp.marker-missing from 192.0.2.1:10002: 1 more, 2 in all", 1)

	broker.Kill()
	second := round(2)
	north.monitor.signal(syscall.SIGTERM, 0)
	north.monitor.await(north.monitor.stderr, "for the next start", 1)
	// The other site loses power, and with it the note of what the broker has confirmed.
	south.monitor.signal(syscall.SIGKILL, killed)
	must(t, os.Remove(filepath.Join(south.spool, "cursor")))
	north.start()
	south.start()

	broker.Start()
	round(1)
	follower.await(follower.stdout, "south error amr.length from 192.0.2.2:20006", 1)
	follower.await(follower.stdout, "north error rtp.marker-missing from 192.0.2.1:10006: 1 more, 2 in all", 1)
	north.monitor.signal(syscall.SIGTERM, 0)
	south.monitor.signal(syscall.SIGTERM, 0)
	followed := follower.signal(syscall.SIGINT, findings)
	for line, want := range map[string]int{"Z north error rtp.marker-missing": 6, "Z south error amr.length": 3, "\nFAIL: 6 errors": 1} {
		if got := strings.Count(followed, line); got != want {
			t.Errorf("following gave %q %d times, want %d:\n%s", line, got, want, followed)
		}
	}

	const (
		wholeNorth = "north: 6 streams, 3 calls: rtp.marker-missing 192.0.2.1:10002 x2, rtp.marker-missing 192.0.2.1:10004 x2, rtp.marker-missing 192.0.2.1:10006 x2"
		wholeSouth = "south: 6 streams, 3 calls: amr.length 192.0.2.2:20002 x1, amr.length 192.0.2.2:20004 x1, amr.length 192.0.2.2:20006 x1"
	)
	for args, want := range map[string]string{
		"":                         wholeNorth + "\n" + wholeSouth,
		"--probe south":            wholeSouth,
		"--rule amr.length":        "north: 6 streams, 3 calls: \n" + wholeSouth,
		"--sender 192.0.2.1:10004": "north: 1 streams, 1 calls: rtp.marker-missing 192.0.2.1:10004 x2\nsouth: 1 streams, 1 calls: ",
		"--since " + first + " --until " + second: "north: 2 streams, 1 calls: rtp.marker-missing 192.0.2.1:10004 x2\n" +
			"south: 2 streams, 1 calls: amr.length 192.0.2.2:20004 x1",
	} {
		reports := fleetReports(t, fleet(append(strings.Fields(args), "--format", "json")...).wait(findings))
		if got := digest(reports); got != want {
			t.Errorf("fleet %s:\n%s\nwant:\n%s", args, got, want)
		} else if args == "" && reports[0].Input.Packets != uint64(north.packets) {
			t.Errorf("north counts %d packets of %d", reports[0].Input.Packets, north.packets)
		}
	}

	text := fleet()
	if out := text.wait(findings); !strings.Contains(out, "FAIL: 6 errors in 12 streams; of 2 inputs, 2 failed") {
		t.Error(out)
	}
	if notices := text.read(text.stderr); !strings.Contains(notices, "probe south broke off") || strings.Contains(notices, "north") {
		t.Errorf("only south was killed: %s", notices)
	}
	var junit struct {
		Failures []struct{} `xml:"testsuite>testcase>failure"`
	}
	if must(t, xml.Unmarshal([]byte(fleet("--format", "junit").wait(findings)), &junit)); len(junit.Failures) != 6 {
		t.Errorf("JUnit has %d failures", len(junit.Failures))
	}
	page := fleet("--format", "html").wait(findings)
	for _, want := range []string{"north", "south", "192.0.2.1:10004", "amr.length", "</html>"} {
		if !strings.Contains(page, want) {
			t.Errorf("the HTML lacks %q", want)
		}
	}
}
