package tui

import (
	"cmp"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/tui/internal/canvas"
)

func grouped[T words.Integer](n T) string { return words.Grouped(n).String() }

func count[T words.Integer](n T, noun string) string { return words.Count(words.Grouped(n), noun) }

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
	if f.InheritedFrom != nil {
		return canvas.Faint.Of("inherited")
	}
	return severityTones[f.Severity].Of(f.Severity.String())
}

var impactTones = [...]canvas.Tone{report.NoImpact: canvas.Faint, report.Risk: canvas.Accent, report.Damage: canvas.Wary, report.Silence: canvas.Grave}

func impactOf(i report.Impact) canvas.Span {
	if i <= report.NoImpact {
		return canvas.Faint.Of("unheard")
	}
	return impactTones[i].Of(i.String())
}

func (d *digest) nodeName(node netip.Addr) string {
	if !node.IsValid() {
		return "the capture"
	}
	return d.report.Names.Host(node)
}

func titleOf(f *report.Finding) string { return cmp.Or(ruleOf(f).Title, f.Seen) }

func (d *digest) route(s *report.Stream) string {
	return d.report.Names.Src(s.Src) + " → " + d.report.Names.Dst(s.Dst)
}

// clock gives a moment of the capture as a time of day in UTC.
func (d *digest) clock(at report.Seconds) string {
	return d.report.Input.TimeAt(at).Format(time.TimeOnly)
}

func streamTitle(s *report.Stream) string { return "Stream " + words.Number(s.ID) }

// streamSubtitle follows a streamTitle.
func (d *digest) streamSubtitle(s *report.Stream) canvas.Span {
	return canvas.Plain.Sprintf("  %s  %v on %v", d.route(s), s.Carries(), s.Profile)
}

func lossOf(s *report.Stream) string { return percentOf(s.LossPercent()) }

func percentOf(percent float64) string {
	switch {
	case percent == 0:
		return "0"
	case percent < 0.05:
		return "<0.1%"
	default:
		return fmt.Sprintf("%.1f%%", percent)
	}
}

func mosOf(s *report.Stream) string { return mosText(s.MOS) }

func mosText(mos *float64) string {
	if mos == nil {
		return "-"
	}
	return fmt.Sprintf("%.1f", *mos)
}

func (d *digest) gatewayText(g *report.Gateway) canvas.Span {
	return canvas.Plain.Sprintf("%v, stream %d → %d: %s", d.nodeName(g.Host), g.In, g.Out, words.Gateway[words.Grouped](g))
}
