package live

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"uplens/internal/dev/netnstest"
	"uplens/internal/input/capture"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got  %v\nwant %v", got, want)
	}
}

// datagram is IPv4 and UDP to the given port, with a number as its payload.
func datagram(port uint16, number uint32) []byte {
	b := []byte("\x45\x00\x00\x20\x00\x00\x00\x00\x40\x11\x00\x00\xc0\x00\x02\x01\xc0\x00\x02\x02\x0f\xa0")
	return binary.BigEndian.AppendUint32(append(binary.BigEndian.AppendUint16(b, port), 0, 12, 0, 0), number)
}

func frame(tags string, port uint16, number uint32) []byte {
	return append([]byte("\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01"+tags+"\x08\x00"), datagram(port, number)...)
}

// start opens a capture. finish stops it and gives the packets not yet read.
func start(t *testing.T, ns *netnstest.Namespace, o Options) (src Source, finish func() []capture.Packet) {
	t.Helper()
	if _, err := exec.LookPath("tcpdump"); err != nil && o.Filter != "" {
		t.Skip("tcpdump is not installed")
	}
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	if o.BufferSize == 0 {
		o.BufferSize = 4 << 20
	}
	var err error
	ns.Do(func() { src, err = Open(ctx, o) })
	check(t, err)
	t.Cleanup(func() { check(t, src.Close()) })
	return src, func() []capture.Packet {
		cancel()
		return readUntil(t, src, io.EOF)
	}
}

func readUntil(t *testing.T, src Source, end error) (all []capture.Packet) {
	t.Helper()
	for {
		var p capture.Packet
		switch err := src.Next(&p); {
		case errors.Is(err, end):
			return all
		case !errors.Is(err, capture.ErrIdle):
			check(t, err)
			p.Data = slices.Clone(p.Data)
			all = append(all, p)
		}
	}
}

func contents(packets []capture.Packet) (all [][]byte) {
	for _, p := range packets {
		all = append(all, p.Data)
	}
	return all
}

func TestFramesArriveAsSent(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	src, finish := start(t, ns, Options{Interface: netnstest.Receiver})
	ns.AwaitCapture()
	equal(t, strings.Contains(ns.Run("ip", "-d", "link", "show", netnstest.Receiver), "promiscuity 1"), true)
	var idle capture.Packet
	equal(t, src.Ready(), false)
	equal(t, src.Next(&idle), capture.ErrIdle)
	sent := [][]byte{
		frame("", 1, 1), frame("\x81\x00\xa0\x64", 2, 2), frame("\x81\x00\x00\x00", 3, 3),
		frame("\x88\xa8\x00\x05\x81\x00\x00\x06", 4, 4), append(frame("", 5, 5), make([]byte, 60000)...),
	}
	ns.Send(sent...)
	got := finish()
	equal(t, contents(got), sent)
	for i, p := range got {
		equal(t, p, capture.Packet{Number: uint64(i + 1), Time: p.Time, Link: capture.LinkEthernet, Data: sent[i], Length: len(sent[i])})
		equal(t, p.Time >= idle.Time && p.Time-idle.Time < 600e9, true)
	}
}

func TestFilters(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, filter string
		want         []byte
	}{
		{netnstest.Receiver, "udp dst portrange 2-3", []byte{2, 3}},
		{netnstest.Receiver, "vlan 100 and udp", []byte{3}},
		{Any, "inbound and udp[11] & 1 = 0 and dst host 192.0.2.2", []byte{2}},
		{Any, "udp port 1", []byte{1, 1}}, // on both ends of the pair
	} {
		ns := netnstest.New(t)
		_, finish := start(t, ns, Options{Interface: c.name, Filter: c.filter})
		ns.Send(frame("", 1, 1), frame("", 2, 2), frame("\x81\x00\x00\x64", 3, 3))
		var got []byte
		for _, p := range finish() {
			got = append(got, p.Data[len(p.Data)-1])
		}
		equal(t, got, c.want)
	}
}

func TestAnyIsSLL2WithTheTagPutBack(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	_, finish := start(t, ns, Options{Interface: Any})
	ns.Send(frame("\x81\x00\x00\x64", 1, 1))
	got := finish()
	equal(t, len(got), 2)
	var in *net.Interface
	ns.Do(func() { in, _ = net.InterfaceByName(netnstest.Receiver) })
	header := []byte{0x81, 0, 0, 0, 0, 0, 0, byte(in.Index), 0, 1, unix.PACKET_OTHERHOST, 6, 2, 0, 0, 0, 0, 1, 0, 0}
	equal(t, got[1].Data, slices.Concat(header, []byte{0, 0x64, 8, 0}, datagram(1, 1)))
	equal(t, got[1].Link, capture.LinkSLL2)
}

func TestLoopbackHasNoDoubles(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	_, onLoopback := start(t, ns, Options{Interface: "lo"})
	_, onAny := start(t, ns, Options{Interface: Any})
	ns.Do(func() {
		conn, err := net.ListenPacket("udp4", "127.0.0.1:0")
		check(t, err)
		defer conn.Close()
		_, err = conn.WriteTo([]byte("once"), conn.LocalAddr())
		check(t, err)
		_, _, err = conn.ReadFrom(make([]byte, 4))
		check(t, err)
	})
	equal(t, []int{len(onLoopback()), len(onAny())}, []int{1, 1})
}

func TestTunIsRawIP(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	var fd int
	ns.Do(func() {
		var err error
		if fd, err = unix.Open("/dev/net/tun", unix.O_RDWR|unix.O_CLOEXEC, 0); err != nil {
			t.Skip(err)
		}
		req, _ := unix.NewIfreq("tun0")
		req.SetUint16(unix.IFF_TUN | unix.IFF_NO_PI)
		check(t, unix.IoctlIfreq(fd, unix.TUNSETIFF, req))
	})
	defer unix.Close(fd)
	ns.Run("ip", "link", "set", "tun0", "up")
	_, finish := start(t, ns, Options{Interface: "tun0", Filter: "udp dst port 2"})
	for port := range uint16(3) {
		_, err := unix.Write(fd, datagram(port, 0))
		check(t, err)
	}
	got := finish()
	equal(t, contents(got), [][]byte{datagram(2, 0)})
	equal(t, got[0].Link, capture.LinkRaw)
}

func TestDropsAreReportedAtTheGap(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	src, finish := start(t, ns, Options{Interface: netnstest.Receiver, BufferSize: 1})
	var sent uint32
	send := func(n int) {
		var frames [][]byte
		for range n {
			frames = append(frames, append(frame("", 1, sent), make([]byte, 1000)...))
			sent++
		}
		ns.Send(frames...)
	}
	send(2000)
	equal(t, src.Ready() && src.Summary().Dropped > 0, true)
	got := readUntil(t, src, capture.ErrIdle)
	send(2000)
	got = append(got, finish()...)
	var next, placed uint64
	for _, p := range got {
		next, placed = next+p.Dropped, placed+p.Dropped
		equal(t, uint64(binary.BigEndian.Uint32(p.Data[42:])), next)
		next++
	}
	equal(t, placed > 0, true)
	equal(t, src.Summary().Dropped, uint64(int(sent)-len(got)))
}

func TestInterfaceThatGoesDownEndsTheCapture(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	src, _ := start(t, ns, Options{Interface: netnstest.Receiver})
	ns.Send(frame("", 1, 1))
	ns.Run("ip", "link", "set", netnstest.Receiver, "down")
	equal(t, len(readUntil(t, src, io.EOF)), 1)
	equal(t, src.Summary().Damage, "interface veth1 went down or was removed")
}

func TestReconnect(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	set := func(state string) { ns.Run("ip", "link", "set", netnstest.Receiver, state) }
	up := func() { set("up"); ns.AwaitCarrier() }
	set("down")
	src, _ := start(t, ns, Options{Interface: netnstest.Receiver, Filter: "udp port 1", Reconnect: true})
	idle := func() (all []capture.Packet) {
		ns.Do(func() { all = readUntil(t, src, capture.ErrIdle) })
		return all
	}
	for round, c := range []struct{ away, back func() }{
		{func() {}, up},
		{func() { set("down") }, up},
		{func() { ns.Run("ip", "link", "del", netnstest.Receiver) }, ns.AddPair},
	} {
		c.away()
		idle()
		equal(t, src.Up(), false)
		c.back()
		idle()
		equal(t, src.Up(), true)
		ns.Send(frame("", 2, 2), frame("", 1, 1))
		got := idle()
		equal(t, contents(got), [][]byte{frame("", 1, 1)})
		equal(t, got[0].Resumes, round > 0)
	}
}

func TestOpenErrors(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	ns.Run("ip", "link", "set", netnstest.Sender, "down")
	for want, o := range map[string]Options{
		`no interface "eth9"; uplens -D`: {Interface: "eth9"},
		"interface veth0 is down":        {Interface: netnstest.Sender},
		`capture filter "udp port": `:    {Interface: "lo", Filter: "udp port"},
		`capture filter "-h": `:          {Interface: "lo", Filter: "-h"},
		`capture filter "link[12]=1": `:  {Interface: Any, Filter: "link[12]=1"},
	} {
		o.BufferSize = 1
		ns.Do(func() {
			if _, err := Open(t.Context(), o); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%+v: %v", o, err)
			}
		})
	}
}

func TestWithoutThePrivilege(t *testing.T) {
	result := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked: the thread ends with the goroutine
		var none [2]unix.CapUserData
		err := unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &none[0])
		if err == nil {
			_, err = Open(t.Context(), Options{Interface: "lo"})
		}
		result <- err
	}()
	if err := <-result; !strings.Contains(fmt.Sprint(err), "sudo setcap cap_net_raw+ep /") {
		t.Fatal(err)
	}
}

func TestReplayGivesTheFile(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	var file bytes.Buffer
	w, sent := capture.NewWriter(&file), [][]byte{frame("", 1, 1), frame("", 1, 2)}
	for i, f := range sent {
		check(t, w.Write(&capture.Packet{Time: capture.Time(i) * 1e9, Link: capture.LinkEthernet, Data: f}))
	}
	check(t, w.Finish(0))
	path := filepath.Join(t.TempDir(), "two.pcapng")
	check(t, os.WriteFile(path, file.Bytes(), 0o600))
	_, finish := start(t, ns, Options{Interface: netnstest.Receiver})
	equal(t, ns.Replay(path, 10), 2)
	equal(t, contents(finish()), sent)
}

func TestInterfaces(t *testing.T) {
	t.Parallel()
	ns := netnstest.New(t)
	ns.Run("ip", "link", "set", netnstest.Sender, "down")
	ns.Do(func() {
		list, err := Interfaces()
		check(t, err)
		text := strings.Join(strings.Fields(fmt.Sprint(list)), " ")
		for _, want := range []string{"[lo up 127.0.0.1", "veth0 down", "any all interfaces at once]"} {
			if !strings.Contains(text, want) {
				t.Errorf("%s lacks %q", text, want)
			}
		}
	})
}

func FuzzParseProgram(f *testing.F) {
	f.Add("4\n40 0 0 0\n21 0 1 2048\n6 0 0 262144\n6 0 0 0\n")
	f.Add("2\n48 0 0 -4048\n177 0 0 20\n")
	f.Fuzz(func(t *testing.T, text string) {
		if program, err := parseProgram(text); err == nil && withoutSLL2(program) == nil {
			equal(t, fmt.Sprint(len(program)), strings.Fields(text)[0])
		}
	})
}
