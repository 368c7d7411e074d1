package e2e

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	_ "uplens/session" // so that the go command has fetched all that the program needs
)

func TestAnotherModuleImportsTheLayersAndTheChecker(t *testing.T) {
	t.Parallel()
	checkout, err := filepath.Abs(root)
	must(t, err)
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/outside")))
	// With the checkout's own requirements, nothing has to be fetched.
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		if name == "go.mod" {
			data = []byte(strings.Replace(string(data), "module uplens", "module example.com/outside", 1) +
				"\nrequire uplens v0.0.0\nreplace uplens => " + strconv.Quote(checkout) + "\n")
		}
		must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	cmd := goCommand("run", ".", filepath.Join(checkout, "samples", "mgw-oa-be.pcap"))
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=", "GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	if want := "[Mux CompressedRTP IuUP] RFCI 2\npassed: false\ngateway.frame-altered 19\n"; err != nil || !strings.HasPrefix(string(out), want) {
		t.Errorf("%v\n%s\nwant:\n%s", err, out, want)
	}
}
