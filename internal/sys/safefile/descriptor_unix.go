//go:build unix

package safefile

import (
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"
)

// descriptor recognises the name of one of our own open files, where /dev/stdout leads.
func descriptor(path string) (fd int, ok bool) {
	dir, name := filepath.Split(path)
	if dir != "/dev/fd/" && dir != "/proc/"+strconv.Itoa(os.Getpid())+"/fd/" {
		return 0, false
	}
	fd, err := strconv.Atoi(name)
	return fd, err == nil
}

// duplicate shares the descriptor's offset, which opening it by name would not.
func duplicate(fd int, name string) (*os.File, error) {
	fd, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}
