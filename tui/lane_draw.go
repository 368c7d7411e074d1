package tui

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/internal/report/words"
	"uplens/internal/view/browse"
	"uplens/layers"
	"uplens/tui/internal/canvas"
)

// symbol is how a timeline shows something. Where several share a column, the highest rank shows.
type symbol struct {
	glyph rune
	tone  canvas.Tone
	name  string
	rank  int
}

var (
	modeBars = []rune("▁▂▃▄▅▆▇█▓")

	frameSymbols = map[browse.CellKind]symbol{
		browse.NoData:     {'·', canvas.Faint, "NO_DATA", 1},
		browse.Data:       {'=', canvas.Good, "data", 10},
		browse.Speech:     {'■', canvas.Good, "speech", 10},
		browse.Unreadable: {'?', canvas.Faint, "not decoded", 30},
		browse.Lost:       {'x', canvas.Grave, "lost", 32},
	}
	sidSymbols = [...]symbol{
		dissect.SIDPlain:   {'s', canvas.Accent, "SID", 2},
		dissect.SIDUpdate:  {'u', canvas.Accent, "SID_UPDATE", 3},
		dissect.SIDFirst:   {'f', canvas.Accent, "SID_FIRST", 4},
		dissect.SIDInvalid: {'z', canvas.Wary, "invalid SID", 5},
	}
	// shortNames fit beside the glyph of a frame at the deepest zoom.
	shortNames = map[string]string{"SID_FIRST": "first", "SID_UPDATE": "upd", "invalid SID": "inval", "NO_DATA": "none", "not decoded": " ", "speech": " "}
	badSymbol  = symbol{'░', canvas.Wary, "bad", 31}

	markerSymbol  = symbol{'M', canvas.Strong, "marker", 40}
	eventSymbol   = symbol{'D', canvas.Strong, "DTMF", 41}
	controlSymbol = symbol{'◆', canvas.Strong, "control", 42}
	requestSymbol = symbol{'C', canvas.Heading, "new CMR", 43}
	rateSymbol    = symbol{'R', canvas.Heading, "Rate Control", 44}

	tfoSymbols = [...]symbol{
		browse.TFOSID:    {',', canvas.Accent, "TFO SID", 33},
		browse.TFOSpeech: {'t', canvas.Good, "TFO speech", 34},
		browse.TFOBad:    {'b', canvas.Wary, "bad TFO frame", 35},
	}

	findingSymbols = [...]symbol{
		report.Info:    {'i', canvas.Accent, "info", 39},
		report.Warning: {'W', canvas.Wary, "warning", 50},
		report.Error:   {'E', canvas.Grave, "error", 51},
	}
)

// frameSymbol has rank 0 for a cell that is no frame. Of several modes the lowest shows, so that no dip is missed.
func frameSymbol(c *browse.Cell, stream layers.Codec) symbol {
	switch id := cmp.Or(c.Codec, stream); {
	case c.Bad && c.Kind != browse.NoData:
		return badSymbol
	case c.Kind == browse.SID:
		return sidSymbols[c.SID]
	case c.Kind == browse.Speech && codec.Of(id).Modes.Has(c.Mode):
		return symbol{modeBars[min(int(c.Mode), len(modeBars)-1)], canvas.Good, id.FrameName(c.Mode), 22 - int(c.Mode)}
	}
	return frameSymbols[c.Kind]
}

// carriesCMR tells a frame that came with a payload header.
func carriesCMR(c *browse.Cell) bool { return c.Kind <= browse.NoData }

// signalSymbol takes the CMR that was in force before the cell.
func signalSymbol(c *browse.Cell, request layers.FrameType) symbol {
	switch {
	case c.Kind == browse.RateControl:
		return rateSymbol
	case c.Kind == browse.Control:
		return controlSymbol
	case c.Kind == browse.Event:
		return eventSymbol
	case carriesCMR(c) && c.Request != request:
		return requestSymbol
	case c.Marker:
		return markerSymbol
	}
	return tfoSymbols[c.TFO]
}

// slot is what one column of a lane holds.
type slot struct {
	frame, signal, finding symbol
	label                  rune // stands in for the frame's glyph, where there is room for its name
	jitter                 time.Duration
}

func raise(s *symbol, to symbol) {
	if to.rank > s.rank {
		*s = to
	}
}

func (l lane) slots(a axis) []slot {
	const lookBack = 50 // cells, for a long frame and the CMR in force
	slots, id := make([]slot, a.columns), l.stream.Format.Codec()
	first, request := max(l.search(a.from)-lookBack, 0), layers.FrameTypeNoData
	if first > 0 {
		request = l.Cells[first].Request
	}
	for i, end := first, l.search(a.time(a.columns)); i < end; i++ {
		c := &l.Cells[i]
		frame, signal := frameSymbol(c, id), signalSymbol(c, request)
		if carriesCMR(c) {
			request = c.Request
		}
		from := a.column(c.Time)
		to := max(a.column(c.Time+c.Duration), from+1)
		if from >= 0 {
			raise(&slots[from].signal, signal)
			raise(&slots[from].finding, findingSymbols[c.Severity])
		}
		var label []rune
		if name := cmp.Or(shortNames[frame.name], frame.name); frame.rank > 0 && to-from >= labelledFrame-1 {
			label = []rune(fmt.Sprintf("%c %-*.*s", frame.glyph, to-from, to-from-2, name))
		}
		for x := max(from, 0); x < min(to, a.columns); x++ {
			if s := &slots[x]; frame.rank > s.frame.rank && label != nil {
				s.label = label[x-from]
			}
			raise(&slots[x].frame, frame)
			slots[x].jitter = max(slots[x].jitter, c.Jitter)
		}
	}
	l.markEpisodes(slots, a)
	return slots
}

// legend is the symbols that were drawn.
type legend map[symbol]bool

func (g legend) put(c canvas.Canvas, x, y int, s symbol) {
	if s.rank > 0 {
		g[s] = true
		c.Put(x, y, s.tone, s.glyph)
	}
}

func (g legend) lines(c canvas.Canvas) []canvas.Line {
	var symbols []symbol
	for s := range g {
		symbols = append(symbols, s)
	}
	slices.SortFunc(symbols, func(a, b symbol) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.name, b.name)) })
	lines := []canvas.Line{nil}
	for _, s := range symbols {
		entry := canvas.Line{s.tone.Of(string(s.glyph)), canvas.Faint.Of(" " + s.name)}
		if line := &lines[len(lines)-1]; len(*line) == 0 {
			*line = entry
		} else if line.Width()+2+entry.Width() <= c.W {
			*line = append(append(*line, canvas.Plain.Of("  ")), entry...)
		} else {
			lines = append(lines, entry)
		}
	}
	return lines
}

// drawLane draws a title, the frames and, on one row or two as there is room, the signals and the findings.
func (g legend) drawLane(c canvas.Canvas, l lane, route string, slots []slot, chosen bool) {
	mark, tone := " ", canvas.Plain
	if chosen {
		mark, tone = "›", canvas.Heading
	}
	title := canvas.Line{tone.Of(mark + streamTitle(l.stream)), canvas.Faint.Of("  " + route + "  " + formatOf(l.stream))}
	switch {
	case l.Err != nil:
		title = append(title, canvas.Grave.Of("  "+l.Err.Error()))
	case l.Busy:
		title = append(title, canvas.Wary.Of("  reading…"))
	case l.Dropped > 0:
		title = append(title, canvas.Wary.Of("  only the latest frames"))
	}
	c.Line(0, 0, title...)
	c = c.Inset()
	for x, s := range slots {
		if g.put(c, x, 1, s.frame); s.label != 0 {
			c.Put(x, 1, s.frame.tone, s.label)
		}
		if c.H < 4 {
			raise(&s.signal, s.finding)
		}
		g.put(c, x, 2, s.signal)
		if c.H >= 4 {
			g.put(c, x, 3, s.finding)
		}
	}
}

// drawRuler marks round times along the axis.
func drawRuler(c canvas.Canvas, a axis) {
	const apart = 12 // columns, at least
	tick := time.Millisecond
	for i := 0; tick < apart*a.step; i++ {
		tick = tick * [...]time.Duration{4, 5, 4}[i%3] / 2 // 1, 2, 5, 10
	}
	c.Repeat(0, 0, a.columns, canvas.Faint, '─')
	for t := a.from.Truncate(tick); t < a.time(a.columns); t += tick {
		if label := fmt.Sprintf("┬%gs", float64(t.Milliseconds())/1000); t >= a.from && a.column(t)+canvas.Width(label) <= c.W {
			c.Text(a.column(t), 0, canvas.Faint, label)
		}
	}
}

// rampOf gives the eight heights of a plot.
func rampOf(ascii bool) []rune {
	if ascii {
		return []rune("__..--##")
	}
	return []rune("▁▂▃▄▅▆▇█")
}

// drawJitter plots a lane's jitter under a title that gives the scale.
func drawJitter(c canvas.Canvas, l lane, slots []slot) {
	peak := time.Duration(0)
	for _, s := range slots {
		peak = max(peak, s.jitter)
	}
	top := max(peak, time.Millisecond)
	c.Text(0, 0, canvas.Faint, fmt.Sprintf("Jitter of stream %d, 0 to %s", l.stream.ID, millis(top)))
	ramp, rows := rampOf(c.ASCII()), c.H-1
	for x, s := range slots {
		if s.frame.rank == 0 || s.frame == episodeSymbols[report.Dropout] {
			continue
		}
		eighths := max(int(s.jitter*time.Duration(8*rows)/top), 1)
		for y := rows; y > 0 && eighths > 0; y, eighths = y-1, eighths-8 {
			c.Put(x, y, canvas.Accent, ramp[min(eighths, 8)-1])
		}
	}
}

// describeCell says in words what a cell holds.
func describeCell(c *browse.Cell, stream layers.Codec) string {
	requests, requested := c.Request != layers.FrameTypeNoData, cmp.Or(c.RequestCodec, stream).FrameName(c.Request)
	good := *c
	good.Bad = false
	p := []string{frameSymbol(&good, stream).name}
	switch c.Kind {
	case browse.Lost:
		return fmt.Sprintf("lost, before frame %d", c.Frame)
	case browse.RateControl:
		p[0] = "Rate Control"
		if requests {
			p = append(p, "up to "+requested)
		}
	case browse.Control:
		p[0] = "control PDU"
	case browse.Event:
		p[0] = "event " + c.Key.String()
	case browse.Speech:
		if codec.Of(stream).Modes != 0 {
			p[0] = "speech " + p[0]
		}
	}
	if c.Bad {
		p = append(p, "marked bad")
	}
	if c.TFO != browse.NoTFO {
		p = append(p, tfoSymbols[c.TFO].name)
	}
	if c.Marker {
		p = append(p, "marker")
	}
	if carriesCMR(c) && requests {
		p = append(p, "CMR "+requested)
	}
	return fmt.Sprintf("frame %d: %s, jitter %s", c.Frame, words.Join(p), millis(c.Jitter))
}
