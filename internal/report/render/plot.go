package render

import (
	"fmt"
	"html"
	"html/template"
	"math"
	"slices"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/series"
	"uplens/internal/sys/plaintext"
	"uplens/layers"
)

// A plot's geometry, in the units of its view box.
const (
	plotLeft     = 170
	plotWidth    = 900
	plotMargin   = 20
	laneHeight   = 16
	jitterHeight = 48
)

// plot draws lanes from the top down, on one time axis.
type plot struct {
	*series.Series
	svg  strings.Builder
	top  float64 // of the next lane
	unit float64 // the width of a sample
}

func drawPlot(s streamRow, data *series.Series) template.HTML {
	p := &plot{Series: data, top: 4, unit: plotWidth / float64(len(data.Samples))}
	p.findings(s)
	p.modes()
	for _, lane := range []struct {
		mark        series.Marks
		name, class string
	}{
		{series.Speech, "speech or data", "speech"}, {series.SID, "SID", "sid"}, {series.NoData, "NO_DATA", "sid"},
		{series.Event, "DTMF", "cmr"}, {series.Control, "Iu UP control", "cmr"}, {series.Bad, "bad frames", "lost"},
	} {
		p.sparseLane(lane.name, lane.class, func(s series.Sample) bool { return s.Marks&lane.mark != 0 })
	}
	if s.Frames.Speech+s.Frames.Data == 0 {
		p.sparseLane("packets", "speech", func(s series.Sample) bool { return s.Marks != 0 })
	}
	p.lane("lost", "lost", func(s series.Sample) bool { return s.Lost > 0 })
	p.jitter()
	p.axis()
	return template.HTML(fmt.Sprintf(`<svg viewBox="0 0 %d %.0f" role="img" aria-label="Stream %d over time">%s</svg>`,
		plotLeft+plotWidth+plotMargin, p.top, s.ID, p.svg.String()))
}

func (p *plot) x(sample int) float64 { return plotLeft + float64(sample)*p.unit }

func (p *plot) label(y float64, text string) {
	fmt.Fprintf(&p.svg, `<text x="%d" y="%.0f" text-anchor="end">%s</text>`, plotLeft-8, y, html.EscapeString(plaintext.Line(text)))
}

// begin names a lane and returns its top.
func (p *plot) begin(name string) float64 {
	top := p.top
	p.top += laneHeight
	p.label(top+12, name)
	fmt.Fprintf(&p.svg, `<path class="lane" d="M%d %.0fh%dv%dh-%[3]dz"/>`, plotLeft, top+1, plotWidth, laneHeight-2)
	return top
}

func (p *plot) lane(name, class string, on func(series.Sample) bool) {
	p.bars(class, p.begin(name)+3, laneHeight-6, on)
}

// sparseLane draws a lane only if it would not be empty.
func (p *plot) sparseLane(name, class string, on func(series.Sample) bool) {
	if slices.ContainsFunc(p.Samples, on) {
		p.lane(name, class, on)
	}
}

// bars draws one bar for each run of samples.
func (p *plot) bars(class string, top, height float64, on func(series.Sample) bool) {
	fmt.Fprintf(&p.svg, `<path class="%s" d="`, class)
	for i := 0; i < len(p.Samples); i++ {
		from := i
		for i < len(p.Samples) && on(p.Samples[i]) {
			i++
		}
		if i > from {
			fmt.Fprintf(&p.svg, "M%.1f %.0fH%.1fv%.0fH%.1[1]fz", p.x(from), top, p.x(i), height)
		}
	}
	p.svg.WriteString(`"/>`)
}

func (p *plot) findings(s streamRow) {
	for _, f := range s.findings {
		if len(f.Frames) == 0 {
			continue
		}
		_, class := keyOf(f).label()
		top, last := p.begin(string(f.Rule)), -1
		for _, frame := range f.Frames {
			if i := p.Index(frame); i != last {
				last = i
				fmt.Fprintf(&p.svg, `<path class="mark %s" d="M%.1f %.0fl-5 -10h10z"><title>frame %d</title></path>`,
					class, p.x(i)+p.unit/2, top+13, frame)
			}
		}
		if x := p.x(last) + 12; f.Count > uint64(len(f.Frames)) && len(f.Frames) >= report.MaxFrames && x < plotLeft+plotWidth-60 {
			fmt.Fprintf(&p.svg, `<text x="%.0f" y="%.0f">and %d more</text>`, x, top+12, f.Count-uint64(len(f.Frames)))
		}
	}
}

// modes draws the highest mode on top, and then the modes that the stream asked for.
func (p *plot) modes() {
	var all layers.ModeSet
	for _, s := range p.Samples {
		all |= s.Modes | s.CMR
	}
	for _, m := range slices.Backward(all.List()) {
		p.sparseLane("speech "+p.Codec.FrameName(m), "speech", func(s series.Sample) bool { return s.Modes.Has(m) })
	}
	for _, m := range slices.Backward(all.List()) {
		p.sparseLane("CMR "+p.Codec.FrameName(m), "cmr", func(s series.Sample) bool { return s.CMR.Has(m) })
	}
}

func (p *plot) jitter() {
	scale := 1.0
	for _, s := range p.Samples {
		scale = max(scale, roundUp(float64(s.Jitter)))
	}
	top := p.top + 4
	p.top = top + jitterHeight
	p.label(top+10, fmt.Sprintf("%g ms", scale))
	p.label(top+jitterHeight/2+4, "jitter")
	p.label(p.top, "0")
	fmt.Fprintf(&p.svg, `<path class="lane" d="M%d %.0fh%dv%dh-%[3]dz"/><polyline class="jitter" points="`, plotLeft, top, plotWidth, jitterHeight)
	for i, s := range p.Samples {
		if s.Marks != 0 {
			fmt.Fprintf(&p.svg, "%.0f,%.1f ", p.x(i)+p.unit/2, p.top-jitterHeight*float64(s.Jitter)/scale)
		}
	}
	p.svg.WriteString(`"/>`)
}

func (p *plot) axis() {
	start, length := p.Start.Seconds(), p.Step.Seconds()*float64(len(p.Samples))
	step := roundUp(length / 10)
	places := max(0, -int(math.Floor(math.Log10(step))))
	for n := math.Ceil(start / step); n*step <= start+length && n+1 > n; n++ {
		x := plotLeft + plotWidth*(n*step-start)/length
		fmt.Fprintf(&p.svg, `<path class="tick" d="M%.1f 4V%.0f"/><text x="%.1[1]f" y="%.0[3]f" text-anchor="middle">%[4]s s</text>`,
			x, p.top+4, p.top+16, decimal(n*step, places))
	}
	p.top += 22
}

// roundUp returns the next of 1, 2 and 5 times a power of ten.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if x <= factor*power {
			return factor * power
		}
	}
	return 10 * power
}
