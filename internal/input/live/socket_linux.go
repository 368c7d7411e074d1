package live

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"uplens/internal/input/capture"
)

var errDown = errors.New("the interface is down")

// socket is an AF_PACKET socket. It outlives its interface, and can be bound to the next of that name.
type socket struct {
	fd       int // -1 once closed
	options  Options
	link     capture.LinkType
	filtered bool
}

// linkState is what the kernel says of an interface. All is zero when there is none of that name.
type linkState struct {
	exists, up, carrier bool
	index               int
	link                capture.LinkType
}

func newSocket(o Options) (*socket, error) {
	probe, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot look for interface %s: %w", o.Interface, err)
	}
	state := stateOf(probe, o.Interface)
	unix.Close(probe)
	if !state.exists {
		return nil, fmt.Errorf("there is no interface %q; uplens -D lists them", o.Interface)
	}
	kind := unix.SOCK_DGRAM // the kernel takes off a link header that we could not read
	if state.link == capture.LinkEthernet {
		kind = unix.SOCK_RAW
	}
	fd, err := unix.Socket(unix.AF_PACKET, kind|unix.SOCK_CLOEXEC, 0) // protocol 0: nothing comes before attach
	switch {
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("no permission to capture on %s; grant it once with: sudo setcap cap_net_raw+ep %s", o.Interface, program())
	case err != nil:
		return nil, fmt.Errorf("cannot capture on %s: %w", o.Interface, err)
	}
	return &socket{fd: fd, options: o, link: state.link}, nil
}

func program() string {
	if path, err := os.Executable(); err == nil {
		return path
	}
	return "$(command -v uplens)"
}

func (s *socket) state() linkState { return stateOf(s.fd, s.options.Interface) }

// stateOf asks through a socket, so the answer is for that socket's network namespace.
func stateOf(fd int, name string) linkState {
	if name == Any {
		return linkState{exists: true, up: true, carrier: true, link: capture.LinkSLL2}
	}
	req, err := unix.NewIfreq(name)
	if err != nil || unix.IoctlIfreq(fd, unix.SIOCGIFINDEX, req) != nil {
		return linkState{}
	}
	state := linkState{exists: true, index: int(req.Uint32()), link: capture.LinkSLL2}
	if unix.IoctlIfreq(fd, unix.SIOCGIFHWADDR, req) != nil {
		return linkState{}
	}
	switch req.Uint16() {
	case unix.ARPHRD_ETHER, unix.ARPHRD_LOOPBACK:
		state.link = capture.LinkEthernet
	case unix.ARPHRD_NONE, unix.ARPHRD_RAWIP:
		state.link = capture.LinkRaw
	}
	if unix.IoctlIfreq(fd, unix.SIOCGIFFLAGS, req) != nil {
		return linkState{}
	}
	state.up, state.carrier = req.Uint16()&unix.IFF_UP != 0, req.Uint16()&unix.IFF_RUNNING != 0
	return state
}

// attach starts the flow of packets from an interface that is up.
func (s *socket) attach(state linkState) error {
	name := s.options.Interface
	if state.link != s.link {
		return fmt.Errorf("interface %s has come back with another link type", name)
	}
	if !s.filtered { // not sooner: tcpdump compiles only for an interface that is up
		program, err := kernelFilter(s.options.Filter, name, s.link)
		if err != nil {
			return err
		}
		if err := s.setFilter(program); err != nil {
			return fmt.Errorf("the kernel refuses the capture filter (%d instructions): %w", len(program), err)
		}
		s.filtered = true
	}
	if name != Any && !s.options.NoPromiscuous {
		req := unix.PacketMreq{Ifindex: int32(state.index), Type: unix.PACKET_MR_PROMISC}
		if err := unix.SetsockoptPacketMreq(s.fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP, &req); err != nil {
			return fmt.Errorf("cannot make %s promiscuous: %w", name, err)
		}
	}
	all := binary.NativeEndian.Uint16([]byte{0, unix.ETH_P_ALL})
	if err := unix.Bind(s.fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: state.index}); err != nil {
		return fmt.Errorf("cannot capture on %s: %w", name, err)
	}
	return nil
}

func (s *socket) setFilter(program []unix.SockFilter) error {
	if len(program) > unix.BPF_MAXINSNS {
		return fmt.Errorf("its limit is %d", unix.BPF_MAXINSNS)
	}
	return unix.SetsockoptSockFprog(s.fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER,
		&unix.SockFprog{Len: uint16(len(program)), Filter: &program[0]})
}

// mute keeps all further packets out. Should that fail, the drain still ends when the ring is next empty.
func (s *socket) mute() { _ = s.setFilter([]unix.SockFilter{reject}) }

// wait sleeps until a block is handed over, the time is up or the interface goes down.
func (s *socket) wait(timeout time.Duration) error {
	fds := []unix.PollFd{{Fd: int32(s.fd), Events: unix.POLLIN}}
	_, err := unix.Poll(fds, int(timeout/time.Millisecond)+1)
	if err == nil && fds[0].Revents&unix.POLLERR != 0 {
		var code int
		if code, err = unix.GetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_ERROR); err == nil && code != 0 {
			err = unix.Errno(code)
		}
	}
	switch {
	case err == nil, errors.Is(err, unix.EINTR):
		return nil
	case errors.Is(err, unix.ENETDOWN):
		return errDown
	}
	return fmt.Errorf("cannot capture on %s: %w", s.options.Interface, err)
}

func (s *socket) close() error {
	if s.fd < 0 {
		return nil
	}
	fd := s.fd
	s.fd = -1
	return unix.Close(fd)
}
