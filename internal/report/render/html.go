package render

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"iter"
	"slices"
	"sync"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
	"uplens/internal/report/series"
	"uplens/internal/report/words"
	"uplens/internal/sys/plaintext"
)

// How much a page holds, so that a browser still opens it. The inputs of a run share these.
const (
	pagePlots    = 200
	pageRows     = 2000
	pageFindings = 100 // for each rule
	pageCalls    = 12
)

// PlotsFor returns how many streams of each input get a plot, in a run of this many inputs.
func PlotsFor(inputs int) int { return share(pagePlots, inputs) }

func share(total, inputs int) int { return max(total/max(inputs, 1), 8) }

//go:embed report.html.tmpl
var pageSource string

// The template escapes markup; "text" spells out what is invisible.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{"text": plaintext.Line}).Parse(pageSource))
})

type htmlPage struct {
	Title, Verdict, Summary string
	Tone                    tone
	Inputs, Senders         *htmlTable
	Lists                   []htmlList
	Results                 iter.Seq[htmlResult]
}

type htmlResult struct {
	Anchor, Name, Summary, Error string
	Heard                        []htmlCall
	Tally                        string
	Causes                       []htmlCause
	Nodes, Streams, Calls        *htmlTable
	Gateways                     htmlList
	Lists                        []htmlList
	Details                      iter.Seq[htmlStream]
}

type htmlCause struct {
	Label, Title string
	Tone         tone
	htmlFinding  // the worst, with the facts of the whole cause
	Others       []htmlFinding
	More         int
}

type htmlFinding struct {
	Facts []fact
	Link  string
}

type htmlStream struct {
	Anchor, Title, Findings string
	Tone                    tone
	Plot                    template.HTML
	Facts                   []fact
}

type htmlList struct {
	Title string
	Lines []string
	More  int
}

func newHTMLList(title string, lines []string) htmlList {
	n := min(len(lines), pageFindings)
	return htmlList{title, lines[:n], len(lines) - n}
}

type htmlTable struct {
	Head []htmlCell
	Rows [][]htmlCell
	More int
}

type htmlCell struct {
	Text, Link string
	Number     bool
	Tone       tone
}

// newHTMLTable returns nil for no rows. A row's first cell links to the anchor that link gives, if any.
func newHTMLTable[T any](columns []column[T], rows []T, most int, link func(T) string) *htmlTable {
	if len(rows) == 0 {
		return nil
	}
	t := &htmlTable{More: max(len(rows)-most, 0)}
	rows = rows[:len(rows)-t.More]
	columns, _ = fit(columns, rows)
	for _, c := range columns {
		t.Head = append(t.Head, htmlCell{Text: c.title, Number: c.number})
	}
	for _, row := range rows {
		cells := make([]htmlCell, len(columns))
		for i, c := range columns {
			cells[i] = htmlCell{Text: c.text(row), Number: c.number, Tone: c.toneOf(row)}
		}
		if link != nil {
			cells[0].Link = link(row)
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func writeHTML(w io.Writer, run *gate.Run, opts Options) error {
	v := verdictOf(run)
	page := htmlPage{
		Title: words.Count(len(run.Results), "input"), Verdict: v.word, Tone: v.tone, Summary: describeRun(run),
		Lists: []htmlList{
			newHTMLList("Unused waivers", each(run.Summary.UnusedWaivers, describeWaiver)),
			newHTMLList("In the baseline, and not seen again", each(run.Summary.Gone, describeFault)),
		},
	}
	anchor := func(res *gate.Result) string { return fmt.Sprint("input-", slices.Index(run.Results, res)+1) }
	if run.Batch {
		page.Inputs = newHTMLTable(resultColumns, run.Results, len(run.Results), anchor)
		page.Senders = newHTMLTable(senderColumns, senderRows(run), pageRows, nil)
	} else {
		page.Title = run.Results[0].Report.Input.Name
	}
	page.Results = func(yield func(htmlResult) bool) {
		for _, res := range run.Results {
			if !yield(newHTMLResult(res, anchor(res), len(run.Results), opts.Plots[res.Report])) {
				return
			}
		}
	}
	return pageTemplate().Execute(w, page)
}

func newHTMLResult(res *gate.Result, anchor string, inputs int, plots *series.Collector) htmlResult {
	r := res.Report
	rows := worstFirst(streamRows(r))
	detailed, anchors := pickDetailed(rows, PlotsFor(inputs), plots), map[report.StreamID]string{}
	for _, s := range detailed {
		anchors[s.ID] = fmt.Sprintf("%s-stream-%d", anchor, s.ID)
	}
	h := htmlResult{
		Anchor: anchor, Name: r.Input.Name, Summary: describeInput(r),
		Streams:  newHTMLTable(streamColumns, rows, share(pageRows, inputs), func(s streamRow) string { return anchors[s.ID] }),
		Calls:    newHTMLTable(callColumns, callRows(r), share(pageRows, inputs), nil),
		Nodes:    newHTMLTable(nodeColumns, diagnosis.Nodes(r), share(pageRows, inputs), nil),
		Gateways: newHTMLList("Gateways", gatewayLines(r)),
		Lists:    []htmlList{newHTMLList("Not checked", doubtLines(r)), newHTMLList("Packets", contentLines(&r.Input))},
	}
	if res.Err != nil {
		if h.Error = res.Err.Error(); r.Input.Packets == 0 {
			h.Summary = ""
		}
	} else if len(rows) == 0 {
		h.Lists = append(h.Lists, newHTMLList("What to try", adviceLines(r)))
	}
	o := openingOf(r, share(pageCalls, inputs))
	h.Heard, h.Tally = newHTMLCalls(r, o, anchors), o.tally
	room := share(pageFindings, inputs)
	listed := map[report.RuleID]int{}
	for _, e := range entriesOf(r, room, room) {
		c := newHTMLCause(r, e, max(room-listed[e.Rule], 1), anchors)
		h.Causes = append(h.Causes, c)
		listed[e.Rule] += 1 + len(c.Others)
	}
	h.Details = func(yield func(htmlStream) bool) {
		for _, s := range detailed {
			d := htmlStream{
				Anchor: anchors[s.ID], Title: s.title(),
				Findings: describeTally(s.tally()), Tone: toneOf(s.worst()), Facts: s.facts(),
			}
			if data := plots.Of(s.Stream); data != nil {
				d.Plot = drawPlot(s, data)
			}
			if !yield(d) {
				return
			}
		}
	}
	return h
}

// pickDetailed takes the streams that have a plot, and the worst of the rest.
func pickDetailed(rows []streamRow, most int, plots *series.Collector) (picked []streamRow) {
	for i, s := range rows {
		if plots.Of(s.Stream) != nil || i < most && (len(rows) <= most || plots == nil || s.worst() > report.Info) {
			picked = append(picked, s)
		}
	}
	return picked
}

func newHTMLCause(r *report.Report, e entry, most int, anchors map[report.StreamID]string) htmlCause {
	first := e.Findings[0]
	h := htmlCause{Title: e.title(), htmlFinding: htmlFinding{e.facts(r), anchors[first.StreamID()]}, More: max(len(e.Findings)-most, 0)}
	h.Label, h.Tone = standing(first)
	for _, f := range e.Findings[1 : len(e.Findings)-h.More] {
		h.Others = append(h.Others, htmlFinding{findingFacts(r.Names, f, r.Stream(f.StreamID())), anchors[f.StreamID()]})
	}
	return h
}
