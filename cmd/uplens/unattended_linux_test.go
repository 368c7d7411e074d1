package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"uplens/internal/probe/fleet/natstest"
)

const gatewayCall = "../../samples/mgw-oa-be.pcap"

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contentOf(t *testing.T, path string) []byte {
	content, err := os.ReadFile(path)
	succeed(t, err)
	return content
}

func TestAMonitorEndsATornLineBeforeItsFirstRecord(t *testing.T) {
	const torn = `{"schema":1,"ty`
	path := putFile(t, filepath.Join(t.TempDir(), "records.jsonl"), []byte(torn))
	for range 2 {
		uplens(t, "monitor", "--probe", "lab", "-r", gatewayCall, "-o", path).want(t, exitClean)
	}
	if text := string(contentOf(t, path)); !strings.HasPrefix(text, torn+"\n{") || strings.Contains(text, "\n\n") {
		t.Errorf("%.200s", text)
	}
}

func TestSIGTERMEndsAMonitorWhoseOutputIsBlocked(t *testing.T) {
	r, w := openPipe(t)
	_, err := unix.FcntlInt(w.Fd(), unix.F_SETPIPE_SZ, 4096)
	succeed(t, err)
	cmd := program(t, "monitor", "--probe", "lab", "-r", gatewayCall)
	cmd.Stdout = w
	succeed(t, cmd.Start())
	_, err = r.Read(make([]byte, 1))
	succeed(t, err)
	succeed(t, cmd.Process.Signal(syscall.SIGTERM))
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	finish(t, cmd).want(t, exitTrouble, "cannot write the records: the output is blocked")
}

func TestAHangupLeavesNoPartOfAFile(t *testing.T) {
	dir := t.TempDir()
	r, w := openPipe(t)
	cmd := program(t, "check", "-w", filepath.Join(dir, "saved.pcapng"), "-")
	cmd.Stdin = r
	succeed(t, cmd.Start())
	_, err := w.Write(contentOf(t, gatewayCall))
	succeed(t, err)
	for deadline := time.Now().Add(time.Minute); largestIn(dir) == 0 && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	succeed(t, cmd.Process.Signal(syscall.SIGHUP))
	w.Close()
	finish(t, cmd)
	if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != "saved.pcapng" {
		t.Errorf("left %v", left)
	}
}

func TestExtractNamesATemporaryFolderThatTakesNothing(t *testing.T) {
	dir, call := t.TempDir(), contentOf(t, gatewayCall)
	for _, selection := range [][]string{{"--call", "2"}, {"-Y", "frame.number > 5000"}} {
		// Long enough for the reading to end before the capture does.
		packets := bytes.Repeat(call[24:], 20)
		cmd := program(t, append([]string{"extract", "-", "-w", filepath.Join(dir, "call.pcapng")}, selection...)...)
		cmd.Stdin = io.MultiReader(bytes.NewReader(call), bytes.NewReader(packets))
		cmd.Env = append(cmd.Env, "TMPDIR="+filepath.Join(dir, "absent"))
		finish(t, cmd).want(t, exitTrouble, "cannot write a temporary file")
	}
}

func TestFleetAnswersFromAMonitorsSummaries(t *testing.T) {
	url := natstest.New(t, natstest.JetStream(t)...).URL
	written := uplens(t, "monitor", "--probe", "lab", "-r", gatewayCall, "--nats", url, "--spool", t.TempDir()).want(t, exitClean).stdout
	if strings.Contains(written, `"type":"summary"`) {
		t.Error("summaries are among the records")
	}
	uplens(t, "fleet", "--nats", url, "--summary", "--format", "json").want(t, exitFindings, `"rule":"gateway.frame-altered"`, `"count":19`)
	uplens(t, "fleet", "--nats", url, "--summary", "--sender", ":4000").want(t, exitTrouble, "summaries are by node")
}
