// Package live captures packets from network interfaces on Linux, without cgo.
package live

import (
	"fmt"
	"net"
	"net/netip"
	"strings"

	"uplens/internal/input/capture"
)

// Any is the name that stands for all interfaces at once.
const Any = "any"

// Options say what to capture.
type Options struct {
	Interface     string
	Filter        string // in tcpdump's language; needs tcpdump installed
	NoPromiscuous bool
	// Reconnect waits for an interface that is down or goes away, where the capture would otherwise
	// end. The interface must still exist at the start.
	Reconnect  bool
	BufferSize int // of the kernel's ring, in octets; 0 means 32 MiB
}

// Source is a capture.Source on an interface. Next returns capture.ErrIdle after about 100 ms without
// a packet. Close belongs on the goroutine that calls Next; others stop it through the context.
type Source interface {
	capture.Source
	// Up reports whether the interface is up and has a carrier. Any goroutine may call it.
	Up() bool
}

// Interface is something to capture on.
type Interface struct {
	Name      string
	Up        bool
	Carrier   bool
	Addresses []netip.Addr
}

// String gives the interface as one line of a listing.
func (i Interface) String() string {
	words := []string{"down"}
	switch {
	case i.Name == Any:
		words[0] = "all interfaces at once"
	case i.Up && i.Carrier:
		words[0] = "up"
	case i.Up:
		words[0] = "no carrier"
	}
	for _, a := range i.Addresses {
		words = append(words, a.String())
	}
	return fmt.Sprintf("%-16s %s", i.Name, strings.Join(words, "  "))
}

// Interfaces lists the machine's interfaces, and Any last. It needs no privilege.
func Interfaces() ([]Interface, error) {
	all, err := net.Interfaces()
	if err != nil {
		return nil, fmt.Errorf("cannot list the interfaces: %w", err)
	}
	var list []Interface
	for _, in := range all {
		i := Interface{Name: in.Name, Up: in.Flags&net.FlagUp != 0, Carrier: in.Flags&net.FlagRunning != 0}
		addresses, _ := in.Addrs() // they only help to recognise the interface
		for _, a := range addresses {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				i.Addresses = append(i.Addresses, prefix.Addr())
			}
		}
		list = append(list, i)
	}
	return append(list, Interface{Name: Any, Up: true, Carrier: true}), nil
}
