package route

import (
	"math/rand/v2"
	"net/netip"
	"testing"

	"uplens/internal/input/unwrap"
)

func TestFlowTableAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	hosts := [][2]netip.Addr{
		{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")},
		{netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("192.0.2.1")},
		{netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")},
		{netip.MustParseAddr("2001:db8::2"), netip.MustParseAddr("2001:db8::1")},
	}
	table, want := newFlowTable(), map[key]*flow{}
	table.seeds = [2]uint64{random.Uint64(), random.Uint64()}
	for step := range 50_000 {
		pair := hosts[random.IntN(len(hosts))]
		f := &flow{src: netip.AddrPortFrom(pair[0], uint16(random.IntN(40))), dst: netip.AddrPortFrom(pair[1], uint16(random.IntN(40)))}
		k := keyOf(f.src, f.dst)
		if got := table.find(f.src, f.dst); got != want[k] {
			t.Fatalf("step %d: %v to %v has the flow %p, want %p", step, f.src, f.dst, got, want[k])
		}
		ends := unwrap.Ends{Addrs: 0xc0000201_c0000202, Ports: uint32(f.src.Port())<<16 | uint32(f.dst.Port())}
		if pair == hosts[0] && table.findPlain(ends) != want[k] {
			t.Fatalf("step %d: the octets of %v to %v find another flow", step, f.src, f.dst)
		}
		if random.IntN(2) == 0 {
			table.add(f)
			want[k] = f
		} else {
			table.remove(f)
			delete(want, k)
		}
		if table.count != len(want) {
			t.Fatalf("step %d: %d flows, want %d", step, table.count, len(want))
		}
	}
}
