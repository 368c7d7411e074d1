package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/netnstest"
	"uplens/internal/dev/synth"
)

const asProgram = "UPLENS_TEST_AS_PROGRAM"

func init() {
	if os.Getenv(asProgram) != "" {
		main()
	}
}

// program is uplens as a process of its own, for tests of signals and descriptors.
func program(t *testing.T, args ...string) *exec.Cmd {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), asProgram+"=1", "GORACE=atexit_sleep_ms=0")
	cmd.Stdout, cmd.Stderr = new(strings.Builder), new(strings.Builder)
	return cmd
}

// finish waits for a program, which it starts if need be.
func finish(t *testing.T, cmd *exec.Cmd) (o outcome) {
	t.Helper()
	wait := cmd.Wait
	if cmd.Process == nil {
		wait = cmd.Run
	}
	if err := wait(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	if text, ok := cmd.Stdout.(*strings.Builder); ok {
		o.stdout = text.String()
	}
	if text, ok := cmd.Stderr.(*strings.Builder); ok {
		o.stderr = text.String()
	}
	o.status = exitStatus(cmd.ProcessState.ExitCode())
	return o
}

func openPipe(t *testing.T) (r, w *os.File) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close(); w.Close() })
	return r, w
}

func TestAClosedPipeAndAFullDiskAreErrors(t *testing.T) {
	const clean = "../../samples/gst-pcma.pcap"
	r, w := openPipe(t)
	r.Close()
	cmd := program(t, "check", clean)
	cmd.Stdout = w
	finish(t, cmd).want(t, exitTrouble, "cannot write standard output: broken pipe")
	uplens(t, "check", "-o", "/dev/full", clean).want(t, exitTrouble, "cannot write /dev/full: no space left on device")
	uplens(t, "check", "-w", "/dev/full", clean).want(t, exitTrouble, "cannot write /dev/full: no space left on device")
}

func TestCtrlCOnAPipeGivesTheReportAndAWholeFile(t *testing.T) {
	dir, sent := t.TempDir(), markerMissing(synth.Leg{}).Pcap()
	saved := filepath.Join(dir, "saved.pcapng")
	r, w := openPipe(t)
	cmd := program(t, "check", "-w", saved, "-")
	cmd.Stdin = r
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(sent); err != nil {
		t.Fatal(err)
	}
	// pcapng is the larger, so by this size most packets have been read.
	for deadline := time.Now().Add(time.Minute); largestIn(dir) < len(sent); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the packets were not saved")
		}
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	head, _, _ := strings.Cut(finish(t, cmd).want(t, exitFindings, "rtp.marker-missing").stdout, "\n")
	uplens(t, "check", saved).want(t, exitFindings, strings.TrimPrefix(head, "standard input"), "FAIL: 1 error in 2 streams")
}

func largestIn(dir string) (size int) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			size = max(size, int(info.Size()))
		}
	}
	return size
}

func TestDurationEndsASilentPipe(t *testing.T) {
	r, w := openPipe(t)
	if _, err := w.Write(new(synth.Capture).Pcap()); err != nil {
		t.Fatal(err)
	}
	cmd := program(t, "check", "--duration", "50ms", "-")
	cmd.Stdin = r
	finish(t, cmd).want(t, exitNoVoice, "no packets")
}

func TestCheckOnAnInterface(t *testing.T) {
	ns := netnstest.New(t)
	r, w := openPipe(t)
	cmd := program(t, "check", "-i", netnstest.Receiver, "--format", "json")
	cmd.Stderr = w
	ns.Start(cmd)
	w.Close()
	if line, _ := bufio.NewReader(r).ReadString('\n'); !strings.Contains(line, "capturing on veth1") {
		t.Fatal(line)
	}
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: "7777 7777 F..U. 7777", OneWay: true})
	c.AB.Onsets()[1].Marker = false
	ns.Replay(putFile(t, filepath.Join(t.TempDir(), "call.pcap"), c.Pcap()), 1)
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	finish(t, cmd).want(t, exitFindings, `"name":"veth1"`, `"rule":"rtp.marker-missing"`)
	uplens(t, "-D").want(t, exitClean, "any")
}
