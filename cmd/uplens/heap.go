package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The heap may grow by this much between two collections, or by this share if that is more.
const (
	heapRoom        = 40 << 20
	heapRoomPercent = 10
)

// paceCollector replaces Go's default, which collects a small heap too often and lets a large one double.
// An analysis keeps most of what it allocates. GOGC overrules it.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
	// The next collection frees this object, whose cleanup then sets the pace anew.
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}

func gcPercent(live uint64) int {
	const leastHeap = 4 << 20 // the runtime's first goal, which it scales by the percentage too
	return int(max(100*heapRoom/max(live, leastHeap), heapRoomPercent))
}
