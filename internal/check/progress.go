package check

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"uplens/internal/analysis/engine"
)

const (
	progressDelay = 700 * time.Millisecond // a short run shows none
	progressEvery = 200 * time.Millisecond
	barWidth      = 24
)

// Terminal is where a long run shows its progress. With no Width it shows none.
type Terminal struct {
	io.Writer
	Width int
}

// progress is one line on a terminal that sums up running analyses.
type progress struct {
	stop    func()
	mu      sync.Mutex
	running map[*engine.Engine]bool
	done    engine.Progress // the Size of all the files, and what the analyses that have ended read
}

// showProgress draws until stop, which clears the line. The paths are all the files of the run.
func (t Terminal) showProgress(paths []string) *progress {
	p := &progress{stop: func() {}, running: map[*engine.Engine]bool{}}
	if t.Width == 0 {
		return p
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			p.done.Size += info.Size()
		}
	}
	quit := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { p.draw(t, t.Width-1, quit) })
	p.stop = func() {
		close(quit)
		drawing.Wait()
	}
	return p
}

// watch counts an analysis in, and returns what to call when it has ended.
func (p *progress) watch(e *engine.Engine) (ended func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.running[e] = true
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.running, e)
		addProgress(&p.done, e.Progress())
	}
}

func addProgress(sum *engine.Progress, p engine.Progress) {
	sum.Packets, sum.Read = sum.Packets+p.Packets, sum.Read+p.Read
}

func (p *progress) draw(w io.Writer, width int, quit <-chan struct{}) {
	start, shown := time.Now(), 0
	for wait := progressDelay; ; wait = progressEvery {
		select {
		case <-quit:
			if shown > 0 {
				fmt.Fprintf(w, "\r%*s\r", min(shown+len("^C"), width), "")
			}
			return
		case <-time.After(wait):
		}
		p.mu.Lock()
		sum := p.done
		for e := range p.running {
			addProgress(&sum, e.Progress())
		}
		if sum.Packets > 0 { // until then ssh may be asking for a password
			line := progressLine(sum, time.Since(start))
			shown = min(max(shown, len(line)), width)
			fmt.Fprintf(w, "\r%-*.*s", shown, shown, line)
		}
		p.mu.Unlock()
	}
}

func progressLine(p engine.Progress, elapsed time.Duration) string {
	if p.Size <= 0 || p.Read <= 0 {
		return fmt.Sprintf("%d packets in %v", p.Packets, elapsed.Round(time.Second))
	}
	share := min(float64(p.Read)/float64(p.Size), 1)
	left := time.Duration(float64(elapsed) * (1 - share) / share)
	return fmt.Sprintf("[%-*s] %3d%%  %d packets, %v left",
		barWidth, strings.Repeat("=", int(share*barWidth)), int(100*share), p.Packets, left.Round(time.Second))
}
