package wrap

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var (
	flow4 = Flow{netip.MustParseAddrPort("192.0.2.1:40000"), netip.MustParseAddrPort("192.0.2.2:40002"), 46}
	flow6 = Flow{netip.MustParseAddrPort("[2001:db8::1]:40000"), netip.MustParseAddrPort("[2001:db8::2]:40002"), 46}
)

func TestAppendUDP(t *testing.T) {
	// 45b8 + 001e + 4011 + c000 + 0201 + c000 + 0202 = 2 09ea, which folds to 09ec.
	const want = "ee" + "00005e00530200005e0053010800" + "45b8001e000000004011f613c0000201c0000202" + "9c409c42000a0000" + "0102"
	if got := hex.EncodeToString(AppendUDP([]byte{0xee}, flow4, []byte{1, 2})); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAppendUDPAllocatesNothing(t *testing.T) {
	b, payload := make([]byte, 0, 200), make([]byte, 44)
	if n := testing.AllocsPerRun(100, func() { AppendUDP(AppendUDP(b, flow4, payload), flow6, payload) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestNew(t *testing.T) {
	n, err := New(0, GTPU, IPv4, VLAN, SLL2)
	if err != nil || n.Link() != 276 || n.String() != "IP in GTP-U in IPv4 in VLAN in SLL2" {
		t.Errorf("got %v, %v", n, err)
	}
	for _, layers := range [][]Layer{{GTPU}, {VXLAN, IPv4}, {SLL, Ethernet}, {Fragments, ESP}} {
		if _, err := New(0, layers...); err == nil {
			t.Errorf("%v was accepted", layers)
		}
	}
}

func TestRandomUsesEveryLayer(t *testing.T) {
	var seen [layerCount]bool
	for seed := range uint64(500) {
		for _, s := range Random(seed).steps {
			seen[s.Layer] = true
		}
	}
	if l := slices.Index(seen[:], false); l >= 0 {
		t.Errorf("%v is never used", Layer(l))
	}
}

// pcapng collects frames, each packet's on an interface of its own.
type pcapng struct {
	bytes.Buffer
	interfaces, frames uint32
}

func (w *pcapng) block(kind uint32, fields []uint32, data []byte) {
	data = append(slices.Clone(data), make([]byte, -len(data)&3)...)
	size := uint32(12 + 4*len(fields) + len(data))
	for _, part := range []any{kind, size, fields, data, size} {
		_ = binary.Write(w, binary.LittleEndian, part) // a Buffer takes all
	}
}

// add returns the index of the packet's last frame.
func (w *pcapng) add(n *Nesting, frame []byte) int {
	if w.interfaces == 0 {
		w.block(0x0a0d0d0a, []uint32{0x1a2b3c4d, 1, 1<<32 - 1, 1<<32 - 1}, nil)
	}
	w.block(1, []uint32{uint32(n.Link()), 0}, nil)
	for _, f := range n.Wrap(frame[EthernetLen:]) {
		w.block(6, []uint32{w.interfaces, 0, 0, uint32(len(f)), uint32(len(f))}, f)
		w.frames++
	}
	w.interfaces++
	return int(w.frames) - 1
}

// tshark gives the innermost value of each field, a line for each frame.
func tshark(t *testing.T, w *pcapng, options string, fields ...string) []string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	args := strings.Fields("-n -r - -T fields -E occurrence=l -E separator=, " + options + " -e " + strings.Join(fields, " -e "))
	cmd := exec.CommandContext(t.Context(), "tshark", args...)
	cmd.Stdin = w
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(out), "\n")
}

func TestTsharkAcceptsChecksums(t *testing.T) {
	var w pcapng
	plain, odd := nest(0, []Layer{Ethernet}), []byte("odd")
	for _, f := range []Flow{flow4, flow6} {
		w.add(plain, AppendUDP(nil, f, odd))
		w.add(plain, AppendTCP(nil, f, Segment{Seq: 7, Flags: 0x18, Payload: odd}))
		w.add(plain, AppendSCTP(nil, f, 9, []byte{11, 0, 0, 4}))
	}
	got := tshark(t, &w, "-o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -o tcp.check_checksum:TRUE -o sctp.checksum:CRC-32C",
		"ip.checksum.status", "udp.checksum.status", "tcp.checksum.status", "sctp.checksum.status", "ip.dsfield.dscp", "ipv6.tclass.dscp")
	// Status 1 is good, and 3 not present.
	if want := []string{"1,3,,,46,", "1,,1,,46,", "1,,,1,46,", ",1,,,,46", ",,1,,,46", ",,,1,,46", ""}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTsharkUnwrapsRandomNestings(t *testing.T) {
	var w pcapng
	wants, names := map[int]string{}, map[int]string{}
	for seed := range uint64(1500) {
		n := Random(seed)
		for i, s := range n.steps {
			s.count = uint32(seed) * 16 // keeps the fragments of different nestings apart
			if s.Layer == ESP || s.Layer == ESPInUDP {
				s.variant %= 2 // tshark tries the two shortest ICVs, and no IV
			}
			if s.Layer == VLAN && i > 0 && n.steps[i-1].Layer == SNAP && s.pick(0, 3) == 1 {
				s.variant = 0 // tshark reads no 802.3 length after an 802.1ad tag
			}
		}
		payload := fmt.Appendf(nil, "payload number %d", seed)
		last := w.add(n, AppendUDP(nil, [...]Flow{flow4, flow6}[seed%2], payload))
		wants[last], names[last] = fmt.Sprintf("40000,40002,%x,", payload), fmt.Sprint("seed ", seed, ", ", n)
	}
	got := tshark(t, &w, "-o esp.enable_null_encryption_decode_heuristic:TRUE", "udp.srcport", "udp.dstport", "udp.payload", "_ws.malformed")
	for i, want := range wants {
		if strings.HasSuffix(names[i], "FCS") { // tshark can take an FCS for a wrong PPPoE length
			got[i] = strings.TrimSuffix(got[i], "_ws.malformed")
		}
		if got[i] != want {
			t.Errorf("%s: got %q, want %q", names[i], got[i], want)
		}
	}
}

func BenchmarkAppendUDP(b *testing.B) {
	frame, payload := make([]byte, 0, 100), make([]byte, 44)
	for b.Loop() {
		AppendUDP(frame, flow4, payload)
	}
}
