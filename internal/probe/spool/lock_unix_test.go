//go:build unix

package spool

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestTheLockOfTheFirstReleaseStillExcludes(t *testing.T) {
	dir := folder(t, segment1, cursor1)
	cursor, err := os.Open(filepath.Join(dir, "cursor"))
	must(t, err)
	must(t, unix.Flock(int(cursor.Fd()), unix.LOCK_EX|unix.LOCK_NB))
	if _, err := Open(dir, 1<<20); !errors.Is(err, errInUse) {
		t.Errorf("while it is held: %v", err)
	}
	must(t, cursor.Close())
	must(t, open(t, dir, 1<<20).Close())
}
