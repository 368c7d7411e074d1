package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// Calls lists the calls of a report as Text, JSON or CSV. Verbose text has each call's messages.
func Calls(w io.Writer, format Format, r *report.Report, opts Options) error {
	return buffered(w, func(out sink) error {
		switch format {
		case JSON:
			j := newJSONWriter(out)
			writeArray(j, r.Calls, j.call)
			return j.end()
		case CSV:
			return writeCSV(out, csvCallColumns, callRows(r))
		}
		if len(r.Calls) > 0 {
			newPage(out, opts).calls(r)
		}
		return nil
	})
}

// callRow is a call with its streams, and the findings on them or on its signalling.
type callRow struct {
	*report.Call
	streams []streamRow
	tally   gate.Tally
	hearing diagnosis.Hearing // empty without a path
}

func callRows(r *report.Report) []*callRow {
	streams := map[report.StreamID]streamRow{}
	for _, s := range streamRows(r) {
		streams[s.ID] = s
	}
	tallies := make(map[*report.Call]gate.Tally, len(r.Calls))
	for f, c := range r.CallsOf(r.Findings) {
		t := tallies[c]
		t.Count(f)
		tallies[c] = t
	}
	hearings := make(map[*report.Call]diagnosis.Hearing, len(r.Calls))
	for _, c := range diagnosis.Conversations(r) {
		hearings[c.Call] = c.Hearing
	}
	rows := make([]*callRow, len(r.Calls))
	for i, c := range r.Calls {
		row := &callRow{Call: c, tally: tallies[c], hearing: hearings[c]}
		for _, id := range c.Streams {
			if s, ok := streams[id]; ok {
				row.streams = append(row.streams, s)
			}
		}
		rows[i] = row
	}
	return rows
}

// legs names each pair of endpoints once, with an arrow for each way that media went.
func (c *callRow) legs() []string {
	var legs []string
	done := map[[2]string]int{}
	for _, s := range c.streams {
		src, dst := s.Src.String(), s.Dst.String()
		if i, ok := done[[2]string{dst, src}]; ok {
			legs[i] = strings.Replace(legs[i], " -> ", " <-> ", 1)
		} else if _, ok := done[[2]string{src, dst}]; !ok {
			done[[2]string{src, dst}] = len(legs)
			legs = append(legs, fmt.Sprintf("%s -> %s %v", s.names.Src(s.Src), s.names.Dst(s.Dst), s.Carries()))
		}
	}
	return legs
}

func (c *callRow) state() string {
	hidesAnswer := slices.Equal(c.Protocols, []string{"RSL"}) // it sets up a channel, and knows nothing of the call
	switch {
	case c.Released && (c.Answered || hidesAnswer):
		return "ended"
	case c.Answered:
		return "answered"
	case hidesAnswer:
		return "set up"
	}
	return "unanswered"
}

// end is that of its signalling or its media, whichever is later.
func (c *callRow) end() report.Seconds {
	end := c.End
	for _, s := range c.streams {
		end = max(end, s.End)
	}
	return end
}

func spaced[T any](items []T) string {
	return strings.Join(each(items, func(item T) string { return fmt.Sprint(item) }), " ")
}

// shorten keeps one long name from widening a whole table.
func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return text
}

var callColumns = []column[*callRow]{
	{title: "id", number: true, text: func(c *callRow) string { return words.Number(c.ID) }},
	{title: "start", number: true, text: func(c *callRow) string { return seconds(c.Start) }},
	{title: "time", text: func(c *callRow) string { return words.TimeOfDay(c.StartTime) }},
	{title: "length", number: true, text: func(c *callRow) string { return seconds(c.end() - c.Start) }},
	{title: "from", sparse: true, text: func(c *callRow) string { return shorten(c.From, 24) }},
	{title: "to", sparse: true, text: func(c *callRow) string { return shorten(c.To, 24) }},
	{title: "imsi", sparse: true, text: func(c *callRow) string { return c.IMSI }},
	{title: "signalling", text: func(c *callRow) string { return words.Join(c.Protocols) }},
	{title: "name", text: func(c *callRow) string { return shorten(c.Name, 60) }},
	{title: "state", text: (*callRow).state},
	{title: "cause", sparse: true, text: func(c *callRow) string { return shorten(c.ReleaseCause, 40) }},
	{
		title: "heard", sparse: true,
		text: func(c *callRow) string { return string(c.hearing) },
		tone: func(c *callRow) tone { return hearingTones[c.hearing] },
	},
	{title: "streams", text: func(c *callRow) string { return words.List(c.Streams, 8) }},
	{
		title: "findings",
		text:  func(c *callRow) string { return cmp.Or(describeTally(c.tally), "none") },
		tone:  func(c *callRow) tone { return toneOf(c.tally.Worst()) },
	},
	{title: "legs", text: func(c *callRow) string { return words.List(c.legs(), 4) }},
}

// New columns go at the end.
var csvCallColumns = []column[*callRow]{
	callColumns[0],
	{title: "name", text: func(c *callRow) string { return c.Name }},
	{title: "protocols", text: func(c *callRow) string { return spaced(c.Protocols) }},
	{title: "start_s", number: true, text: func(c *callRow) string { return decimal(float64(c.Start), 3) }},
	{title: "end_s", number: true, text: func(c *callRow) string { return decimal(float64(c.End), 3) }},
	{title: "answered", text: func(c *callRow) string { return strconv.FormatBool(c.Answered) }},
	{title: "released", text: func(c *callRow) string { return strconv.FormatBool(c.Released) }},
	{title: "streams", text: func(c *callRow) string { return spaced(c.Streams) }},
	{title: "legs", text: func(c *callRow) string { return words.Join(c.legs()) }},
	{title: "errors", number: true, text: func(c *callRow) string { return words.Number(c.tally.Errors) }},
	{title: "warnings", number: true, text: func(c *callRow) string { return words.Number(c.tally.Warnings) }},
	{title: "heard", text: func(c *callRow) string { return string(c.hearing) }},
	{title: "summary", text: func(c *callRow) string { return strings.Join(c.Summary, " ") }},
	{title: "from", text: func(c *callRow) string { return c.From }},
	{title: "to", text: func(c *callRow) string { return c.To }},
	{title: "imsi", text: func(c *callRow) string { return c.IMSI }},
	{title: "start_time", text: func(c *callRow) string { return c.StartTime.Format(time.RFC3339Nano) }},
	{title: "release_cause", text: func(c *callRow) string { return c.ReleaseCause }},
}

func messageColumns(names report.Names) []column[report.Message] {
	return []column[report.Message]{
		{title: "frame", number: true, text: func(m report.Message) string { return words.Number(m.Frame) }},
		{title: "time", number: true, text: func(m report.Message) string { return decimal(float64(m.Time), 3) }},
		{title: "src", text: func(m report.Message) string { return names.Src(m.Src) }},
		{title: "dst", text: func(m report.Message) string { return names.Dst(m.Dst) }},
		{title: "protocol", text: func(m report.Message) string { return m.Protocol }},
		{title: "message", text: func(m report.Message) string { return m.Text() }},
	}
}

// ladder is a call's signalling, its Iu UP control PDUs, and the start and end of its media.
func (c *callRow) ladder() []report.Message {
	rungs := slices.Clone(c.Messages)
	for _, s := range c.streams {
		rungs = append(rungs,
			report.Message{Frame: s.FirstFrame, Time: s.Start, Src: s.Src, Dst: s.Dst, Protocol: "RTP", Label: fmt.Sprintf("stream %d starts: %v", s.ID, s.Format)})
		rungs = append(rungs, s.Control...)
		rungs = append(rungs,
			report.Message{Frame: s.LastFrame, Time: s.End, Src: s.Src, Dst: s.Dst, Protocol: "RTP", Label: fmt.Sprintf("stream %d ends", s.ID)})
	}
	slices.SortStableFunc(rungs, func(a, b report.Message) int { return cmp.Compare(a.Frame, b.Frame) })
	return rungs
}

// calls opens with the worst calls, where a listener missed something.
func (p *page) calls(r *report.Report) {
	for _, c := range openingOf(r, briefCalls).calls {
		if c.Call != nil && harmed(c.Conversation) {
			p.lead(strong, c.title, "")
			some(p, c.sentences(), briefPaths, p.item)
			p.blank()
		}
	}
	rows := callRows(r)
	writeTable(p, "", callColumns, rows)
	if p.Verbose {
		for _, c := range rows {
			p.heading(fmt.Sprintf("Call %d: %s", c.ID, c.Name))
			for _, sentence := range c.Summary {
				p.item(sentence)
			}
			writeTable(p, "  ", messageColumns(r.Names), c.ladder())
		}
	}
}
