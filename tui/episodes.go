package tui

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// episodeSymbols stand in for the frames of a lane, or for the lack of any.
var episodeSymbols = map[report.EpisodeKind]symbol{
	report.LoneFrames: {':', canvas.Wary, "lone frames", 1}, // only between the frames, which stay in sight
	report.Muted:      {'-', canvas.Wary, "silence", 29},
	report.Outage:     frameSymbols[browse.Lost],
	report.LateFrames: {'L', canvas.Wary, "late", 33},
	report.Dropout:    {'!', canvas.Grave, "dropout", 34},
}

func spanOf(e report.Episode) (from, to time.Duration) {
	return e.Start.Duration(), (e.Start + report.Seconds(e.Length/1000)).Duration()
}

// spanOf lets a stall last until its first frame, which the lane shows where it arrived if that was very late.
func (l lane) spanOf(e report.Episode) (from, to time.Duration) {
	from, to = spanOf(e)
	if next := l.search(to); e.Kind == report.LateFrames && next < len(l.Cells) && l.Cells[next].Frame == e.Frame {
		to = l.Cells[next].Time
	}
	return from, to
}

// heardUntil is when a stream ends for its listener: with its last packet, or with a dropout that follows it.
func heardUntil(s *report.Stream) time.Duration {
	end := s.End.Duration()
	for _, e := range s.Heard {
		_, to := spanOf(e)
		end = max(end, to)
	}
	return end
}

// markEpisodes draws what the listener got in place of speech.
func (l lane) markEpisodes(slots []slot, a axis) {
	for _, e := range l.stream.Heard {
		from, to := l.spanOf(e)
		mark, end := episodeSymbols[e.Kind], min(max(a.column(to), a.column(from)+1), len(slots))
		for x := max(a.column(from), 0); x < end; x++ {
			// Where a frame takes whole columns, one that was sent is no part of a gap.
			sent := a.step <= frameTime && slots[x].frame.rank > 0 && (e.Kind == report.Dropout || e.Kind == report.Outage)
			if !sent && mark.rank > slots[x].frame.rank {
				slots[x].frame, slots[x].label = mark, 0
			}
		}
	}
}

// episodeAt returns the episode that covers a moment, or nil.
func (l lane) episodeAt(t time.Duration) *report.Episode {
	for i, e := range l.stream.Heard {
		if from, to := l.spanOf(e); from <= t && t < to {
			return &l.stream.Heard[i]
		}
	}
	return nil
}

func (d *digest) episodeText(e *report.Episode) canvas.Line {
	mark := episodeSymbols[e.Kind]
	text := " from " + words.TimeOfDay(d.report.Input.TimeAt(e.Start)) + " for " + words.Length(e.Length)
	if e.After != "" {
		text += ", just after " + e.After
	}
	return canvas.Line{mark.tone.Of(mark.name), canvas.Plain.Of(text)}
}

// describeHeard adds the course of the MOS, and each stretch without the speech that was due.
func (d *digest) describeHeard(p *canvas.Page, s *report.Stream, ascii bool) {
	if len(s.MOSCourse) > 0 {
		worst := slices.MinFunc(s.MOSCourse, func(a, b report.MOSPoint) int { return cmp.Compare(a.MOS, b.MOS) })
		p.Item("MOS", canvas.Accent.Of(mosCourse(s, ascii)),
			canvas.Plain.Sprintf(" lowest %.1f, from %s", worst.MOS, words.TimeOfDay(d.report.Input.TimeAt(worst.Start))))
	}
	label := "Heard"
	for i := range s.Heard {
		p.Item(label, d.episodeText(&s.Heard[i])...)
		label = ""
	}
}

// mosCourse draws the MOS from the stream's start to its end, as bars from 1 to 4.5.
func mosCourse(s *report.Stream, ascii bool) string {
	const least, best, width = 1, 4.5, 32
	var bars strings.Builder
	ramp, course := rampOf(ascii), s.MOSCourse
	a := fitted(course[0].Start.Duration(), heardUntil(s), width)
	for i, point := range course {
		until := width
		if i+1 < len(course) {
			until = a.column(course[i+1].Start.Duration())
		}
		each := max(until-a.column(point.Start.Duration()), 1) // so that no dip is missed
		height := int(math.Round((point.MOS - least) / (best - least) * float64(len(ramp)-1)))
		bars.WriteString(strings.Repeat(string(ramp[min(max(height, 0), len(ramp)-1)]), each))
	}
	return bars.String()
}
