package netnstest

import (
	"io"
	"net"
	"os"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

const currentNamespace = "/proc/thread-self/ns/net"

func create() (*os.File, error) {
	leave, err := move(func() error { return unix.Unshare(unix.CLONE_NEWNET) })
	if err != nil {
		return nil, err
	}
	handle, err := os.Open(currentNamespace)
	if err := leave(); err != nil {
		return nil, err
	}
	return handle, err
}

func enter(handle *os.File) (leave func() error, err error) {
	return move(func() error { return unix.Setns(int(handle.Fd()), unix.CLONE_NEWNET) })
}

// move pins the goroutine to its thread while that is in another namespace. A thread that cannot
// return stays pinned, and ends with the goroutine.
func move(change func() error) (leave func() error, err error) {
	runtime.LockOSThread()
	home, err := os.Open(currentNamespace)
	if err == nil {
		if err = change(); err != nil {
			home.Close()
		}
	}
	if err != nil {
		runtime.UnlockOSThread()
		return nil, err
	}
	return func() error {
		defer home.Close()
		err := unix.Setns(int(home.Fd()), unix.CLONE_NEWNET)
		if err == nil {
			runtime.UnlockOSThread()
		}
		return err
	}, nil
}

func openSender() (io.WriteCloser, error) {
	in, err := net.InterfaceByName(Sender)
	if err != nil {
		return nil, err
	}
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.Bind(fd, &unix.SockaddrLinklayer{Ifindex: in.Index}); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), Sender), nil
}

// capturing looks for a running packet socket that takes every protocol from Receiver.
func capturing() bool {
	in, err := net.InterfaceByName(Receiver)
	if err != nil {
		return false
	}
	table, _ := os.ReadFile("/proc/thread-self/net/packet")
	for line := range strings.Lines(string(table)) {
		f := strings.Fields(line) // sk RefCnt Type Proto Iface R ...
		if len(f) > 5 && f[3] == "0003" && (f[4] == "0" || f[4] == strconv.Itoa(in.Index)) && f[5] == "1" {
			return true
		}
	}
	return false
}
