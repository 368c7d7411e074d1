package tui

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/tui/internal/canvas"
)

type integer interface{ ~int | ~int64 | ~uint64 }

func number[T integer](n T) string { return strconv.FormatInt(int64(n), 10) }

// grouped writes a count with its thousands apart. Frame numbers go without, as they are typed.
func grouped[T integer](n T) string {
	text := number(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func count[T integer](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

func joined[T any](items []T) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = fmt.Sprint(item)
	}
	return strings.Join(words, ", ")
}

// phrases is the parts of a sentence that are worth saying.
type phrases []string

func (p *phrases) add(n uint64, format string) {
	if n > 0 {
		*p = append(*p, fmt.Sprintf(format, grouped(n)))
	}
}

func (p phrases) span() canvas.Span { return canvas.Plain.Of(strings.Join(p, ", ")) }

func baseName(name string) string {
	if name == "" {
		return ""
	}
	return filepath.Base(name)
}

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", report.Millis(d)) }

// bar pictures a share from 0 to 1.
func bar(share float64, width int) canvas.Line {
	n := min(max(int(share*float64(width)+0.5), 0), width)
	return canvas.Line{canvas.Accent.Of(strings.Repeat("■", n)), canvas.Faint.Of(strings.Repeat("·", width-n))}
}

var severityTones = [...]canvas.Tone{report.Info: canvas.Accent, report.Warning: canvas.Wary, report.Error: canvas.Grave}

// severityMark is a severity in one column.
func severityMark(s report.Severity) canvas.Span {
	return severityTones[s].Of(string(" iWE"[s]))
}

func severityOf(f *report.Finding) canvas.Span {
	if f.Excused() {
		return canvas.Faint.Of("waived")
	}
	return severityTones[f.Severity].Of(f.Severity.String())
}

func route(s *report.Stream) string { return fmt.Sprintf("%v → %v", s.Src, s.Dst) }

func streamTitle(s *report.Stream) string { return "Stream " + number(s.ID) }

// streamSubtitle follows a streamTitle.
func streamSubtitle(s *report.Stream) canvas.Span {
	return canvas.Plain.Sprintf("  %s  %v on %v", route(s), s.Format, s.Profile)
}

func lossOf(s *report.Stream) string {
	switch loss := s.LossPercent(); {
	case s.Lost == 0:
		return "0"
	case loss < 0.05:
		return "<0.1%"
	default:
		return fmt.Sprintf("%.1f%%", loss)
	}
}

func mosOf(s *report.Stream) string {
	if s.MOS == nil {
		return "-"
	}
	return fmt.Sprintf("%.1f", *s.MOS)
}

func gatewayText(g *report.Gateway) canvas.Span {
	text := fmt.Sprintf("%v, stream %d → %d: ", g.Host, g.In, g.Out)
	if g.Transcodes {
		return canvas.Plain.Of(text + "transcodes, so its frames cannot be compared")
	}
	p := phrases{text + count(g.Frames, "frame") + " in"}
	p.add(g.Dropped, "%s dropped")
	p.add(g.Altered, "%s altered")
	p.add(g.Inserted, "%s inserted")
	p.add(g.Remarked, "%s with the wrong quality")
	if len(p) == 1 {
		p.add(g.Forwarded, "%s out intact")
	}
	p.add(g.Requests, number(g.RequestsPassed)+" of %s rate requests passed on")
	return append(p, fmt.Sprintf("delay %.2f ms (at most %.2f)", g.Delay.Mean, g.Delay.Max)).span()
}
