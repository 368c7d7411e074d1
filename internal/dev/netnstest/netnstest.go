// Package netnstest gives a test a private network namespace, so that its packets reach nobody else.
package netnstest

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"testing"
	"time"

	"uplens/internal/input/capture"
)

// The ends of the veth pair: what is sent on Sender arrives on Receiver.
const (
	Sender   = "veth0"
	Receiver = "veth1"
)

// Namespace has lo and a veth pair, all up and silent. Its methods fail the test on an error.
type Namespace struct {
	t      testing.TB
	handle *os.File
}

// New makes a namespace that lasts as long as the test. It skips the test without Linux, the
// privilege or iproute2.
func New(t testing.TB) *Namespace {
	t.Helper()
	if _, err := exec.LookPath("ip"); err != nil {
		t.Skip("iproute2 is not installed")
	}
	handle, err := create()
	if err != nil {
		t.Skipf("cannot make a network namespace: %v", err)
	}
	t.Cleanup(func() { handle.Close() })
	ns := &Namespace{t, handle}
	ns.Run("ip", "link", "set", "lo", "up")
	ns.AddPair()
	return ns
}

// AddPair makes the veth pair. A test calls it only after deleting the first one.
func (ns *Namespace) AddPair() {
	ns.t.Helper()
	ns.Run("ip", "link", "add", Sender, "type", "veth", "peer", "name", Receiver)
	for _, name := range []string{Sender, Receiver} {
		// Two ways to keep IPv6 from announcing itself, since a container may forbid the first.
		ns.Do(func() { _ = os.WriteFile("/proc/sys/net/ipv6/conf/"+name+"/disable_ipv6", []byte("1"), 0) })
		ns.Do(func() { _ = exec.Command("ip", "link", "set", name, "addrgenmode", "none").Run() })
		ns.Run("ip", "link", "set", name, "mtu", "65535", "up")
	}
	ns.AwaitCarrier()
}

// Connect joins two namespaces by a further veth pair, whose ends have this name and these addresses.
func (ns *Namespace) Connect(other *Namespace, name string, own, theirs netip.Prefix) {
	ns.t.Helper()
	there := fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), other.handle.Fd())
	ns.Run("ip", "link", "add", name, "type", "veth", "peer", "name", name, "netns", there)
	for end, address := range map[*Namespace]netip.Prefix{ns: own, other: theirs} {
		end.Run("ip", "address", "add", address.String(), "dev", name)
		end.Run("ip", "link", "set", name, "up")
	}
}

// AwaitCarrier returns once the pair carries packets, which is a moment after both ends are set up.
func (ns *Namespace) AwaitCarrier() {
	ns.t.Helper()
	running := func(name string) bool {
		in, err := net.InterfaceByName(name)
		return err == nil && in.Flags&net.FlagRunning != 0
	}
	ns.Do(func() {
		for start := time.Now(); !running(Sender) || !running(Receiver); time.Sleep(5 * time.Millisecond) {
			if time.Since(start) > 10*time.Second {
				ns.t.Fatal("the veth pair has no carrier")
			}
		}
	})
}

// Do calls f inside the namespace, on this goroutine. Sockets and processes that f opens stay in the
// namespace; goroutines that it starts are outside.
func (ns *Namespace) Do(f func()) {
	ns.t.Helper()
	leave, err := enter(ns.handle)
	ns.check(err)
	defer func() { ns.check(leave()) }()
	f()
}

// Run runs a command inside the namespace and returns its output.
func (ns *Namespace) Run(name string, args ...string) string {
	ns.t.Helper()
	var out []byte
	var err error
	ns.Do(func() { out, err = exec.Command(name, args...).CombinedOutput() })
	if err != nil {
		ns.t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return string(out)
}

// Start starts cmd inside the namespace. It is killed if it outlives the test.
func (ns *Namespace) Start(cmd *exec.Cmd) {
	ns.t.Helper()
	ns.Do(func() { ns.check(cmd.Start()) })
	ns.t.Cleanup(func() { _ = cmd.Process.Kill() })
}

// AwaitCapture returns once some program is capturing on Receiver or on all interfaces.
func (ns *Namespace) AwaitCapture() {
	ns.t.Helper()
	ns.Do(func() {
		for start := time.Now(); !capturing(); time.Sleep(5 * time.Millisecond) {
			if time.Since(start) > 30*time.Second {
				ns.t.Fatal("nothing is capturing")
			}
		}
	})
}

// Send puts Ethernet frames on Sender.
func (ns *Namespace) Send(frames ...[]byte) {
	ns.t.Helper()
	w := ns.sender()
	defer w.Close()
	for _, frame := range frames {
		_, err := w.Write(frame)
		ns.check(err)
	}
}

// Replay puts the packets of an Ethernet capture on Sender and returns their number. Speed 1 keeps
// the capture's pace, 2 doubles it, and 0 is as fast as possible.
func (ns *Namespace) Replay(path string, speed float64) (sent int) {
	ns.t.Helper()
	r, err := capture.Open(path)
	ns.check(err)
	defer r.Close()
	w := ns.sender()
	defer w.Close()
	var p capture.Packet
	var first capture.Time
	for start := time.Now(); r.Next(&p) == nil; sent++ {
		if p.Link != capture.LinkEthernet {
			ns.check(errors.New(path + " is not an Ethernet capture"))
		}
		if sent == 0 {
			first = p.Time
		}
		if speed > 0 {
			time.Sleep(time.Duration(float64(p.Time-first)/speed) - time.Since(start))
		}
		_, err := w.Write(p.Data)
		ns.check(err)
	}
	return sent
}

func (ns *Namespace) sender() (w io.WriteCloser) {
	ns.t.Helper()
	var err error
	ns.Do(func() { w, err = openSender() })
	ns.check(err)
	return w
}

func (ns *Namespace) check(err error) {
	ns.t.Helper()
	if err != nil {
		ns.t.Fatal(err)
	}
}
