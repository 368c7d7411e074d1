package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"uplens/internal/report"
)

const root = "../../.."

// maxStall is the longest delay that leaves the rules on timing unmoved.
const maxStall = 100 * time.Millisecond

var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "uplens-e2e"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// goCommand builds as this test was built, so that it shares the compiled packages and the race detector.
func goCommand(verb string, args ...string) *exec.Cmd {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = slices.Insert(args, 0, "-race")
	}
	return exec.Command("go", append([]string{verb, "-buildvcs=false", "-pgo=off"}, args...)...)
}

var build = sync.OnceValues(func() (string, error) {
	path := filepath.Join(scratch, "uplens")
	if out, err := goCommand("build", "-o", path, root+"/cmd/uplens").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return path, nil
})

// checker is a run of "uplens check --format json".
type checker struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func newChecker(t testing.TB, args ...string) *checker {
	t.Helper()
	program, err := build()
	must(t, err)
	c := &checker{Cmd: exec.CommandContext(t.Context(), program, append([]string{"check", "--format", "json", "--fail-on", "never"}, args...)...)}
	c.Stdout, c.Stderr, c.Env = &c.stdout, &c.stderr, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	return c
}

func (c *checker) report(t testing.TB) *report.Report {
	t.Helper()
	const noVoice = 3
	if err := c.Wait(); err != nil && c.ProcessState.ExitCode() != noVoice {
		t.Fatalf("%v: %v\n%s", c.Args, err, &c.stderr)
	}
	r := new(report.Report)
	must(t, json.Unmarshal([]byte(c.stdout.String()), r))
	return r
}

func (c *checker) interrupt(t testing.TB) *report.Report {
	t.Helper()
	must(t, c.Process.Signal(os.Interrupt))
	return c.report(t)
}

func checkFile(t testing.TB, path string) *report.Report {
	t.Helper()
	c := newChecker(t, path)
	must(t, c.Start())
	return c.report(t)
}

// verdict is what a report says, less the times.
func verdict(r *report.Report) string {
	lines := []string{fmt.Sprintf("%d packets, truncated: %t, %d calls", r.Input.Packets, r.Input.Truncated, len(r.Calls))}
	for _, s := range r.Streams {
		lines = append(lines, fmt.Sprintf("stream %d %v>%v %v %v: %d packets, %d lost, %+v", s.ID, s.Src, s.Dst, s.Format, s.Profile, s.Packets, s.Lost, s.Frames))
	}
	for _, f := range r.Findings {
		lines = append(lines, fmt.Sprintf("%v %s: %d at %v", f.Severity, f.Rule, f.Count, f.Frames))
	}
	return strings.Join(lines, "\n")
}

// unlessStalled repeats an attempt for as long as it measures that the machine kept its packets
// waiting: uplens is right to report those as late.
func unlessStalled(t *testing.T, attempt func(try int) (stall time.Duration)) {
	t.Helper()
	for try := range 5 {
		stall := attempt(try)
		if stall <= maxStall {
			return
		}
		t.Logf("packets were held up by %v", stall)
	}
	t.Skip("the machine is too busy to send packets on time")
}
