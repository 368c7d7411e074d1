package check

import (
	"testing"
	"time"

	"uplens/internal/analysis/engine"
)

func TestProgressLine(t *testing.T) {
	for want, p := range map[string]engine.Progress{
		"[======                  ]  25%  900 packets, 6s left": {Packets: 900, Read: 1, Size: 4},
		"[========================] 100%  900 packets, 0s left": {Packets: 900, Read: 5, Size: 4},
		"900 packets in 2s": {Packets: 900, Read: 1},
	} {
		if got := progressLine(p, 2*time.Second); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
