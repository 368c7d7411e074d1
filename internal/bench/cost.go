package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"slices"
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

// measure returns the median of each cost over several runs, with the output thrown away.
func measure(runs int, program string, args ...string) (cost, error) {
	var cpus, walls []time.Duration
	var peaks []float64
	for range max(runs, 1) {
		// A child's own account of its peak starts from that of its parent, which has built the loads. GNU time is small.
		cmd := exec.Command("/usr/bin/time", append([]string{"-f", "\n%M", program}, args...)...)
		var notices strings.Builder
		cmd.Stderr = &notices
		start := time.Now()
		if err := cmd.Run(); err != nil {
			return cost{}, fmt.Errorf("%s under GNU time: %w\n%s", program, err, &notices)
		}
		cpus, walls = append(cpus, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()), append(walls, time.Since(start))
		words := strings.Fields(notices.String())
		peak, err := strconv.ParseFloat(words[len(words)-1], 64)
		if err != nil {
			return cost{}, err
		}
		peaks = append(peaks, peak/1024)
	}
	return cost{median(cpus), median(walls), median(peaks)}, nil
}

func median[T cmp.Ordered](all []T) T {
	slices.Sort(all)
	return all[len(all)/2]
}
