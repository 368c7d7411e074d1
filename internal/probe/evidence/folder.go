package evidence

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"sync/atomic"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/sys/safefile"
)

// ownName matches the files that count against the quota. No other is ever removed.
var ownName = regexp.MustCompile(`^\d{8}T\d{6}\.\d{3}Z_([a-z0-9.-]+)_stream-\d+(-\d+)?\.pcapng$`)

// block is the unit in which a file takes up a disk.
const block = 4096

// folder keeps files within a quota. The rule that takes the most room gives way first, so that
// a common fault does not wipe out the evidence of a rare one.
type folder struct {
	dir    string
	quota  int64
	size   atomic.Int64
	byRule map[report.RuleID]*ruleFiles
}

// ruleFiles is the files of one rule, oldest first.
type ruleFiles struct {
	files []stored
	size  int64
}

type stored struct {
	name string
	size int64
}

func openFolder(dir string, quota int64) (*folder, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return nil, err
	}
	trial, err := safefile.Create(filepath.Join(dir, "trial"), 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", dir, errors.Unwrap(err))
	}
	trial.Abort()
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{dir: dir, quota: quota, byRule: map[report.RuleID]*ruleFiles{}}
	for _, entry := range entries {
		if match := ownName.FindStringSubmatch(entry.Name()); match != nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				f.note(report.RuleID(match[1]), entry.Name(), info.Size())
			}
		}
	}
	return f, f.makeRoom(0)
}

func onDisk(size int64) int64 { return (size + block - 1) / block * block }

func (f *folder) note(rule report.RuleID, name string, size int64) {
	if f.byRule[rule] == nil {
		f.byRule[rule] = new(ruleFiles)
	}
	p, size := f.byRule[rule], onDisk(size)
	p.files, p.size = append(p.files, stored{name, size}), p.size+size
	f.size.Add(size)
}

func (f *folder) makeRoom(size int64) error {
	if size > f.quota {
		return fmt.Errorf("its %d octets exceed the quota", size)
	}
	for f.size.Load()+size > f.quota {
		largest := new(ruleFiles)
		for _, p := range f.byRule {
			if p.size > largest.size {
				largest = p
			}
		}
		oldest := largest.files[0]
		if err := os.Remove(filepath.Join(f.dir, oldest.name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		largest.files, largest.size = largest.files[1:], largest.size-oldest.size
		f.size.Add(-oldest.size)
	}
	return nil
}

// add saves a file that only its owner can read, and returns its path.
func (f *folder) add(rule report.RuleID, at capture.Time, stream report.StreamID, content []byte) (string, error) {
	size := int64(len(content))
	if err := f.makeRoom(onDisk(size)); err != nil {
		return "", err
	}
	stem := fmt.Sprintf("%s_%s_stream-%d", time.Unix(0, int64(at)).UTC().Format("20060102T150405.000Z"), rule, stream)
	name := stem + ".pcapng"
	for n := 2; f.has(name); n++ {
		name = fmt.Sprintf("%s-%d.pcapng", stem, n)
	}
	path := filepath.Join(f.dir, name)
	err := safefile.Write(path, 0o600, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	if err == nil {
		f.note(rule, name, size)
	}
	return path, err
}

func (f *folder) has(name string) bool {
	_, err := os.Lstat(filepath.Join(f.dir, name))
	return err == nil
}
