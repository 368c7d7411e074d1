package main

import "testing"

func TestTheHeapGrowsByItsRoomOrByATenth(t *testing.T) {
	for live, want := range map[uint64]int{0: 1000, 4 << 20: 1000, 40 << 20: 100, 200 << 20: 20, 400 << 20: 10, 4 << 30: 10} {
		if got := gcPercent(live); got != want {
			t.Errorf("with %d MiB live the heap may grow by %d%%, want %d%%", live>>20, got, want)
		}
	}
}
