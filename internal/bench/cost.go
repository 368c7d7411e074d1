package main

import (
	"fmt"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// cost is what one run of a program takes.
type cost struct {
	cpu, wall time.Duration
	peak      float64 // MiB resident
}

func (c cost) String() string {
	return fmt.Sprintf("%.2f s, %.2f s, %.0f MiB", c.cpu.Seconds(), c.wall.Seconds(), c.peak)
}

// measure returns the least of each cost over several runs, with the output thrown away.
func measure(runs int, program string, args ...string) (best cost, err error) {
	for run := range max(runs, 1) {
		// A child's own account of its peak starts from that of its parent, which has built the loads. GNU time is small.
		cmd := exec.Command("/usr/bin/time", append([]string{"-f", "\n%M", program}, args...)...)
		var notices strings.Builder
		cmd.Stderr = &notices
		start := time.Now()
		if err := cmd.Run(); err != nil {
			return best, fmt.Errorf("%s under GNU time: %w\n%s", program, err, &notices)
		}
		c := cost{cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), wall: time.Since(start)}
		words := strings.Fields(notices.String())
		if c.peak, err = strconv.ParseFloat(words[len(words)-1], 64); err != nil {
			return best, err
		}
		if c.peak /= 1024; run == 0 {
			best = c
		}
		best = cost{min(best.cpu, c.cpu), min(best.wall, c.wall), min(best.peak, c.peak)}
	}
	return best, nil
}
