package spool

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// openAlone opens a file that no other process has open in this way.
func openAlone(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	if err = windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, new(windows.Overlapped)); err == nil {
		return f, nil
	}
	if f.Close(); errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		err = errInUse
	}
	return nil, err
}
