package track

import (
	"math"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/stats"
)

const (
	firstWidth   = 2 * time.Second
	maxStretches = 64
)

// course divides a stream into stretches of one width, which doubles whenever they become too many.
type course struct {
	start, width time.Duration
	// end is that of the last stretch.
	end       time.Duration
	stretches []stretch
}

// stretch holds lengths of speech. What came includes what was spoilt, by being bad or late.
type stretch struct {
	came, spoilt, dropped, lost time.Duration
	runs                        int
}

func (c *course) hear(at, length time.Duration, good bool) {
	if at >= c.end {
		c.extend(at)
	}
	now := &c.stretches[len(c.stretches)-1]
	now.came += length
	if !good {
		now.spoilt, now.runs = now.spoilt+length, now.runs+1
	}
}

func (c *course) extend(to time.Duration) {
	if c.width == 0 {
		c.start, c.width = to, firstWidth
	}
	for (to-c.start)/c.width >= maxStretches {
		c.widen()
	}
	for len(c.stretches) <= int((to-c.start)/c.width) {
		c.stretches = append(c.stretches, stretch{})
	}
	c.end = c.start + time.Duration(len(c.stretches))*c.width
}

func (c *course) widen() {
	for i, s := range c.stretches {
		c.stretches[i] = stretch{}
		c.stretches[i/2].add(s)
	}
	c.stretches, c.width = c.stretches[:(len(c.stretches)+1)/2], 2*c.width
}

func (s *stretch) add(t stretch) {
	*s = stretch{s.came + t.came, s.spoilt + t.spoilt, s.dropped + t.dropped, s.lost + t.lost, s.runs + t.runs}
}

func (c *course) miss(kind report.EpisodeKind, from, length time.Duration) {
	for i := range c.stretches {
		s, start := &c.stretches[i], c.start+time.Duration(i)*c.width
		part := min(from+length, start+c.width) - max(from, start)
		if part <= 0 {
			continue
		}
		s.runs++
		switch kind {
		case report.Outage:
			s.lost += part
		case report.LateFrames:
			s.spoilt += part
		default:
			s.dropped += part
		}
	}
}

// points returns the MOS of each stretch that differs from the one before, or nil where none does.
func (c *course) points(in stats.Impairments) (points []report.MOSPoint) {
	if !slices.ContainsFunc(c.stretches, func(s stretch) bool { return s.runs > 0 }) {
		return nil
	}
	for i, s := range c.stretches {
		due, missed := s.came+s.dropped+s.lost, s.spoilt+s.dropped+s.lost
		if due == 0 {
			continue
		}
		in.Loss, in.MeanBurst = min(float64(missed)/float64(due), 1), float64(missed/media.FrameTime)/float64(max(s.runs, 1))
		if mos, ok := roundedMOS(in); ok && (points == nil || mos != points[len(points)-1].MOS) {
			points = append(points, report.MOSPoint{Start: report.SecondsOf(c.start + time.Duration(i)*c.width), MOS: mos})
		}
	}
	if len(points) == 1 {
		return nil
	}
	return points
}

func roundedMOS(in stats.Impairments) (float64, bool) {
	mos, ok := stats.MOS(in)
	return math.Round(100*mos) / 100, ok
}
