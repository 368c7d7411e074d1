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

// command is a program and its arguments.
type command []string

// measure runs the command once, with the output thrown away.
func (c command) measure() (cost, error) {
	// A child's own account of its peak starts from that of its parent, which has built the loads. GNU time is small.
	cmd := exec.Command("/usr/bin/time", append([]string{"-f", "\n%M"}, c...)...)
	var notices strings.Builder
	cmd.Stderr = &notices
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%s under GNU time: %w\n%s", c[0], err, &notices)
	}
	wall, words := time.Since(start), strings.Fields(notices.String())
	peak, err := strconv.ParseFloat(words[len(words)-1], 64)
	return cost{cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), wall, peak / 1024}, err
}

// race returns the median costs of two commands. They take turns, so that a busy spell of the machine slows both.
func race(rounds int, quick, slow command) (quickCost, slowCost cost, err error) {
	turns := []command{quick, quick, slow, quick}
	const slowTurn = 2
	var quicks, slows []cost
	for i := range max(rounds, 1) * len(turns) {
		turn := i % len(turns)
		c, err := turns[turn].measure()
		switch {
		case err != nil:
			return cost{}, cost{}, err
		case turn == slowTurn:
			slows = append(slows, c)
		default:
			quicks = append(quicks, c)
		}
	}
	return medians(quicks), medians(slows), nil
}

func medians(all []cost) cost {
	return cost{
		cpu:  median(all, func(c cost) time.Duration { return c.cpu }),
		wall: median(all, func(c cost) time.Duration { return c.wall }),
		peak: median(all, func(c cost) float64 { return c.peak }),
	}
}

func median[T cmp.Ordered](all []cost, of func(cost) T) T {
	slices.SortFunc(all, func(a, b cost) int { return cmp.Compare(of(a), of(b)) })
	return of(all[len(all)/2])
}
