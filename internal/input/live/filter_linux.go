package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"uplens/internal/input/capture"
)

const compileTimeout = 20 * time.Second // tcpdump may have host names to look up

// Offsets at which a filter reads what the kernel knows about a packet (linux/filter.h).
const (
	ancillary    = 0xfffff000
	adProtocol   = ancillary + 0
	adPacketType = ancillary + 4
	adInterface  = ancillary + 8
	adHardware   = ancillary + 28
)

const (
	loadWord    = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS
	loadHalf    = unix.BPF_LD | unix.BPF_H | unix.BPF_ABS
	loadByte    = unix.BPF_LD | unix.BPF_B | unix.BPF_ABS
	jumpIfEqual = unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K
)

var (
	accept = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: capture.MaxPacket}
	reject = unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}

	// noLoopbackDoubles goes before every filter: loopback shows each packet going out and coming in.
	noLoopbackDoubles = []unix.SockFilter{
		{Code: loadWord, K: adHardware},
		{Code: jumpIfEqual, K: unix.ARPHRD_LOOPBACK, Jf: 3},
		{Code: loadWord, K: adPacketType},
		{Code: jumpIfEqual, K: unix.PACKET_OUTGOING, Jf: 1},
		reject,
	}

	// sll2Fields maps a load from the SLL2 header to the kernel's value for that field.
	sll2Fields = map[unix.SockFilter]uint32{
		{Code: loadHalf, K: 0}:  adProtocol,
		{Code: loadWord, K: 4}:  adInterface,
		{Code: loadHalf, K: 8}:  adHardware,
		{Code: loadByte, K: 10}: adPacketType,
	}

	// systemTcpdumps are the only ones that may borrow our capability.
	systemTcpdumps = []string{"/usr/bin/tcpdump", "/usr/sbin/tcpdump", "/sbin/tcpdump", "/bin/tcpdump"}
)

// kernelFilter gives the program for a socket of the given link type.
func kernelFilter(expression, name string, link capture.LinkType) (program []unix.SockFilter, err error) {
	switch {
	case strings.TrimSpace(expression) == "":
		program = []unix.SockFilter{accept}
	case link == capture.LinkEthernet:
		// For the interface, not for a file: only then does "vlan" look for a tag that the kernel stripped.
		program, err = compile(expression, "-i", name, "-y", "EN10MB")
	default:
		if program, err = compile(expression, "-i", Any, "-y", "LINUX_SLL2"); err == nil {
			err = withoutSLL2(program)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("capture filter %q: %w", expression, err)
	}
	return slices.Concat(noLoopbackDoubles, program), nil
}

func compile(expression string, target ...string) ([]unix.SockFilter, error) {
	ctx, cancel := context.WithTimeout(context.Background(), compileTimeout)
	defer cancel()
	cmd := tcpdump(ctx, slices.Concat(target, []string{"-p", "-ddd", "--", expression}))
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	switch lines := strings.Split(strings.TrimSpace(complaint.String()), "\n"); {
	case err == nil:
		return parseProgram(string(out))
	case errors.Is(err, exec.ErrNotFound):
		return nil, errors.New("tcpdump is needed to compile it, and is not installed")
	case ctx.Err() != nil:
		return nil, fmt.Errorf("tcpdump gave no answer in %v", compileTimeout)
	case complaint.Len() > 0:
		return nil, errors.New(strings.TrimPrefix(lines[len(lines)-1], "tcpdump: "))
	}
	return nil, fmt.Errorf("tcpdump: %w", err)
}

// tcpdump opens the interface to compile, so it needs the capability that setcap gave to us alone.
// A program found through PATH, or an environment chosen by the user, never gets it.
func tcpdump(ctx context.Context, args []string) *exec.Cmd {
	for _, path := range systemTcpdumps {
		if _, err := os.Stat(path); err == nil {
			cmd := exec.CommandContext(ctx, path, args...)
			cmd.Env = []string{}
			if os.Geteuid() != 0 {
				cmd.SysProcAttr = &syscall.SysProcAttr{AmbientCaps: []uintptr{unix.CAP_NET_RAW}}
			}
			return cmd
		}
	}
	return exec.CommandContext(ctx, "tcpdump", args...)
}

// parseProgram reads the output of tcpdump -ddd: a count, then one instruction a line.
func parseProgram(text string) ([]unix.SockFilter, error) {
	errOutput := errors.New("tcpdump -ddd printed no filter program")
	lines := strings.Split(strings.TrimSpace(text), "\n")
	if len(lines) < 2 || lines[0] != fmt.Sprint(len(lines)-1) {
		return nil, errOutput
	}
	program := make([]unix.SockFilter, len(lines)-1)
	for i := range program {
		in := &program[i]
		var k int64 // some versions print it with a sign
		if _, err := fmt.Sscan(lines[i+1], &in.Code, &in.Jt, &in.Jf, &k); err != nil {
			return nil, errOutput
		}
		in.K = uint32(k)
	}
	return program, nil
}

// withoutSLL2 adapts a program that expects an SLL2 header to the kernel, where the packet has none yet.
func withoutSLL2(program []unix.SockFilter) error {
	const classMask, modeMask = 0x07, 0xe0
	for i := range program {
		in := &program[i]
		class, mode := in.Code&classMask, in.Code&modeMask
		if class != unix.BPF_LD && class != unix.BPF_LDX || int32(in.K) < 0 ||
			mode != unix.BPF_ABS && mode != unix.BPF_IND && mode != unix.BPF_MSH {
			continue
		}
		if in.K >= sll2Len {
			in.K -= sll2Len
		} else if field, ok := sll2Fields[*in]; ok {
			in.K = field
		} else {
			return errors.New("it reads the link header, which only an Ethernet interface offers to a filter")
		}
	}
	return nil
}
