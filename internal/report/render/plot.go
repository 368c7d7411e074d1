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
	"uplens/internal/report/words"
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
	mosHeight    = 42
	worstMOS     = 1
	bestMOS      = 4.5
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
	p.episodes(s.Heard)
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
	p.mos(s.MOSCourse)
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
		_, class := standing(f)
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

// at returns the place of a moment, or the nearest edge.
func (p *plot) at(moment report.Seconds) float64 {
	return plotLeft + min(max(p.unit*float64(moment.Duration()-p.Start)/float64(p.Step), 0), plotWidth)
}

// episodes gives each kind a lane, so that a dropout does not look like a pause.
func (p *plot) episodes(heard []report.Episode) {
	tops := map[report.EpisodeKind]float64{}
	for _, e := range heard {
		name := episodeNames[e.Kind]
		if tops[e.Kind] == 0 {
			tops[e.Kind] = p.begin(name)
		}
		left, length := p.at(e.Start), words.Length(e.Length)
		wide := max(p.at(e.Start+report.Seconds(e.Length/1000))-left, 2)
		fmt.Fprintf(&p.svg, `<rect class="episode" x="%.1f" y="%.0f" width="%.1f" height="%d"><title>%s of %s, at frame %d</title></rect>`,
			left, tops[e.Kind]+1, wide, laneHeight-2, name, length, e.Frame)
		if wide > 50 {
			fmt.Fprintf(&p.svg, `<text class="inside" x="%.1f" y="%.0f" text-anchor="middle">%s</text>`, left+wide/2, tops[e.Kind]+12, length)
		}
	}
}

var episodeNames = map[report.EpisodeKind]string{
	report.Dropout: "dropout", report.Outage: "run of loss", report.LateFrames: "late frames", report.Muted: "silence", report.LoneFrames: "lone frames",
}

// mos draws the course of the MOS as steps.
func (p *plot) mos(course []report.MOSPoint) {
	if len(course) == 0 {
		return
	}
	top := p.scale("MOS", mosHeight, fmt.Sprint(worstMOS), fmt.Sprint(bestMOS))
	y := func(mos float64) float64 { return top + mosHeight*max(bestMOS-mos, 0)/(bestMOS-worstMOS) }
	fmt.Fprintf(&p.svg, `<path class="mos" d="M%d %.1f`, plotLeft, y(course[0].MOS))
	for _, point := range course[1:] {
		fmt.Fprintf(&p.svg, "H%.1fV%.1f", p.at(point.Start), y(point.MOS))
	}
	fmt.Fprintf(&p.svg, `H%d"/>`, plotLeft+plotWidth)
}

// scale begins a lane for a curve, and returns its top.
func (p *plot) scale(name string, height float64, low, high string) float64 {
	top := p.top + 6
	p.top = top + height
	p.label(top+10, high)
	p.label(top+height/2+4, name)
	p.label(p.top, low)
	fmt.Fprintf(&p.svg, `<path class="lane" d="M%d %.0fh%dv%.0fh-%[3]dz"/>`, plotLeft, top, plotWidth, height)
	return top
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
	p.scale("jitter", jitterHeight, "0", fmt.Sprintf("%g ms", scale))
	p.svg.WriteString(`<polyline class="jitter" points="`)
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
