package render

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// How much a report lists without Verbose.
const (
	briefCalls   = 3
	briefPaths   = 4 // of a call
	briefNodes   = 3 // for each rule
	briefStreams = 20
	briefLines   = 12
)

func (p *page) run(run *gate.Run) {
	for _, res := range run.Results {
		if !run.Batch {
			p.result(res)
		} else if p.Verbose || res.Tally != (gate.Tally{Verdict: gate.Pass, Streams: res.Tally.Streams}) {
			p.result(res)
			p.blank()
		}
	}
	if run.Batch {
		p.batch(run)
	}
	p.section("Unused waivers", each(run.Summary.UnusedWaivers, describeWaiver))
	p.section("In the baseline, and not seen again", each(run.Summary.Gone, describeFault))
	p.blank()
	v := verdictOf(run)
	p.lead(v.tone, v.word, ": "+describeRun(run))
}

func (p *page) result(res *gate.Result) {
	r := res.Report
	if res.Err != nil && r.Input.Packets == 0 {
		p.lead(grave, "unreadable", ": "+res.Err.Error())
		return
	}
	p.lead(strong, r.Input.Name, ": "+describeInput(r))
	if res.Err != nil {
		p.lead(grave, "incomplete", ": "+res.Err.Error())
	}
	p.opening(openingOf(r, p.limit(math.MaxInt, briefCalls)))
	for _, e := range entriesOf(r, p.limit(math.MaxInt, briefNodes), p.limit(math.MaxInt, 1)) {
		p.entry(r, e)
	}
	p.nodes(r)
	p.section("Gateways", gatewayLines(r))
	p.streams(r)
	p.section("Not checked", doubtLines(r))
	if in := &r.Input; p.Verbose || len(r.Streams) == 0 || len(in.Skipped) > 0 || in.Dropped > 0 {
		p.section("Packets", contentLines(in))
	}
	if len(r.Streams) == 0 {
		p.prose().section("What to try", adviceLines(r))
	}
}

func (p *page) section(title string, lines []string) {
	if len(lines) > 0 {
		p.heading(title)
		some(p, lines, briefLines, p.item)
	}
}

// opening writes what the listeners of the worst calls heard.
func (p *page) opening(o opening) {
	for _, c := range o.calls {
		p.heading(c.title)
		some(p, c.sentences(), briefPaths, p.item)
	}
	if o.tally != "" {
		p.blank()
		p.wrap(0, 2, o.tally)
	}
}

// entry writes a cause whole, so that it can be cut out and sent to its node's vendor.
func (p *page) entry(r *report.Report, e entry) {
	label, t := standing(e.Findings[0])
	p.blank()
	p.lead(t, label, " "+e.title())
	p.facts(e.facts(r))
	if p.Verbose {
		for _, f := range e.Findings[1:] {
			p.blank()
			p.facts(findingFacts(r.Names, f, r.Stream(f.StreamID())))
		}
	}
}

func (p *page) facts(facts []fact) {
	for _, f := range facts {
		p.field(2, f.Label, f.Text)
	}
}

func (p *page) streams(r *report.Report) {
	if len(r.Streams) == 0 {
		return
	}
	rows := worstFirst(streamRows(r))
	shown := rows[:p.limit(len(rows), briefStreams)]
	p.heading("Streams")
	writeTable(p, "  ", briefStreamColumns, shown)
	p.more(len(rows) - len(shown))
	if p.Verbose {
		for _, s := range rows {
			p.heading(s.title())
			for _, f := range s.facts() {
				p.prose().field(2, fmt.Sprintf("%-15s", f.Label), f.Text)
			}
		}
		return
	}
	p.section("RTCP", rtcpLines(r))
	var digits, reactions, tandems []string
	for _, s := range r.Streams {
		if s.DTMF != "" {
			digits = append(digits, fmt.Sprintf("stream %d: %s", s.ID, s.DTMF))
		}
		if tfo := words.TFO(s); tfo != "" {
			tandems = append(tandems, fmt.Sprintf("stream %d: %s", s.ID, tfo))
		}
		if s.Reaction > 0 {
			reactions = append(reactions, fmt.Sprintf("stream %d: %s", s.ID, describeReaction(s)))
		}
	}
	p.section("Reaction time", reactions)
	p.section("DTMF", digits)
	p.section("TFO", tandems)
}

// rtcpLines puts the worst loss first, and the streams without any on one line.
func rtcpLines(r *report.Report) []string {
	var lossy []*report.Stream
	var whole []report.StreamID
	for _, s := range r.Streams {
		switch {
		case s.RTCP == nil:
		case s.RTCP.Lost == 0 && s.Lost == 0:
			whole = append(whole, s.ID)
		default:
			lossy = append(lossy, s)
		}
	}
	slices.SortStableFunc(lossy, func(a, b *report.Stream) int { return cmp.Compare(b.RTCP.Lost, a.RTCP.Lost) })
	lines := each(lossy, func(s *report.Stream) string { return fmt.Sprintf("stream %d: %s", s.ID, words.RTCP(s)) })
	if len(whole) > 0 {
		lines = append(lines, streamList(whole)+": no loss at the receiver, and none in this capture")
	}
	return lines
}

func (p *page) batch(run *gate.Run) {
	p.lead(strong, "Inputs", "")
	writeTable(p, "  ", resultColumns, run.Results)
	if rows := senderRows(run); len(rows) > 0 {
		p.heading("Warnings and errors by rule and sender")
		n := p.limit(len(rows), 2*briefStreams)
		writeTable(p, "  ", senderColumns, rows[:n])
		p.more(len(rows) - n)
	}
}

func each[T any](items []T, describe func(T) string) []string {
	lines := make([]string, len(items))
	for i, item := range items {
		lines[i] = describe(item)
	}
	return lines
}
