//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(path, text string) error {
	return Write(path, 0o600, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// holds checks a file's content and the number of entries in its directory.
func holds(t *testing.T, path, want string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	check(t, err)
	all, err := os.ReadDir(filepath.Dir(path))
	check(t, err)
	if string(got) != want || len(all) != entries {
		t.Fatalf("%s holds %q, beside %v; want %q", path, got, all, want)
	}
}

func TestReplacesOnlyOnCommitAndNeverWidens(t *testing.T) {
	path := filepath.Join(t.TempDir(), strings.Repeat("n", 255))
	check(t, put(path, "good"))
	f, err := Create(path, 0o666)
	check(t, err)
	fmt.Fprint(f, "better")
	holds(t, path, "good", 2)
	check(t, f.Commit())
	f.Abort()
	holds(t, path, "better", 1)
	if info, _ := os.Stat(path); info.Mode() != 0o600 {
		t.Fatal(info.Mode())
	}
}

func TestFailureKeepsTheGoodFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report")
	check(t, put(path, "good"))
	if err := Write(path, 0o600, func(io.Writer) error { return io.ErrNoProgress }); !errors.Is(err, io.ErrNoProgress) {
		t.Fatal(err)
	}
	holds(t, path, "good", 1)

	var limit syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := put(path, strings.Repeat("x", 2<<20))
	check(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))
	if fmt.Sprint(err) != "cannot write "+path+": file too large" {
		t.Fatal(err)
	}
	holds(t, path, "good", 1)
}

func TestFollowsLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("a/b", 0o700))
	check(t, os.Symlink("a/b", "short"))
	check(t, os.Symlink("short/../real", "link"))
	for _, text := range []string{"dangling", "existing"} {
		check(t, put("link", text))
		holds(t, "a/real", text, 2)
	}
}

func TestErrorsNameThePathAndTheCause(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Symlink("loop", "loop"))
	causes := map[string]string{
		"no/such": "no such file or directory", ".": "it is a directory", "": "the name is empty",
		"loop": "too many levels of symbolic links",
	}
	if _, err := os.Stat("/dev/full"); err == nil {
		causes["/dev/full"] = "no space left on device"
	}
	for path, cause := range causes {
		if err := put(path, "x"); fmt.Sprint(err) != "cannot write "+path+": "+cause {
			t.Errorf("%q: %v", path, err)
		}
	}
}

func TestDescriptorIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(path)
	check(t, err)
	defer log.Close()
	fmt.Fprint(log, "1")
	check(t, put(fmt.Sprint("/dev/fd/", log.Fd()), "2"))
	fmt.Fprint(log, "3")
	holds(t, path, "123", 1)
}

func TestFIFOStaysAFIFO(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	check(t, syscall.Mkfifo(path, 0o600))
	done := make(chan error)
	go func() { done <- put(path, "through") }()
	holds(t, path, "through", 1)
	check(t, <-done)
	if info, _ := os.Stat(path); info.Mode()&fs.ModeNamedPipe == 0 {
		t.Fatal(info.Mode())
	}
}
