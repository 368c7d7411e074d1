package fleet

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/circuit"
	"uplens/internal/probe/record"
	"uplens/internal/report"
	"uplens/internal/report/gate"
)

// silentAfter is when a probe that has not said that it stopped is missed.
const silentAfter = 3 * record.StatusEvery

// Report returns a run with a result for each probe, and one for a failure to read the broker, which may be nil.
// Later records do not change it.
func (c *Collector) Report(level gate.FailOn, now time.Time, failure error) *gate.Run {
	c.mu.Lock()
	defer c.mu.Unlock()
	var results []*gate.Result
	for _, name := range slices.Sorted(maps.Keys(c.probes)) {
		if res := c.probes[name].result(&c.query, c.gate, now); res != nil {
			results = append(results, res)
		}
	}
	for _, name := range c.query.Probes {
		if !slices.ContainsFunc(results, func(res *gate.Result) bool { return res.Report.Input.Name == name }) {
			results = append(results, gate.Unread(name, nil))
		}
	}
	if failure == nil && c.foreign > 0 {
		failure = fmt.Errorf("%d lines on the broker are no records of schema %d", c.foreign, record.Schema)
	}
	if failure != nil {
		results = append(results, gate.Unread("broker", failure))
	}
	run := c.gate.Conclude(results, level)
	run.Batch = true
	return run
}

// result returns nil for a probe that has nothing for the query.
func (p *probe) result(q *Query, g *gate.Gate, now time.Time) *gate.Result {
	b := builder{Report: &report.Report{Schema: report.Schema, Input: p.input}, start: p.first, unfinished: map[report.StreamID]bool{}}
	unlisted, inProgress, gap := p.unlisted, 0, p.gap()
	for _, r := range p.runs {
		for _, s := range r.ended {
			if s.began().Before(b.start) {
				b.start = s.began()
			}
		}
	}
	for _, r := range p.runs {
		b.addRun(r, len(q.Senders) > 0)
		if inProgress += len(r.open); len(q.Senders) == 0 || p.summarised {
			unlisted += max(r.inProgress-len(r.open), 0)
		}
	}
	for _, sum := range p.folded.Sorted() {
		b.Findings = append(b.Findings, b.finding(sum))
	}
	if gap == nil && (p.first.IsZero() || len(q.Senders) > 0 && len(b.Streams)+len(b.Findings) == 0) {
		return nil
	}
	report.SortFindings(b.Findings)
	g.Name(b.Report)
	in := &b.Input
	in.Name, in.Container = p.name, "probe"
	if !p.first.IsZero() {
		in.Start, in.Duration = capture.Time(b.start.UnixNano()), report.SecondsOf(p.last.Sub(b.start))
	}
	if len(q.Senders) == 0 && len(q.Rules) == 0 { // else the paths would lack streams or findings
		b.explain()
	}
	note := func(count int, text string) {
		if count > 0 {
			in.Notes = append(in.Notes, fmt.Sprintf("%s: %d.", text, count))
		}
	}
	if p.summarised {
		note(unlisted, "Streams of all senders, whose findings are summed by rule and node")
	} else {
		note(inProgress, "Streams that had not ended, of which only the findings are known")
		note(unlisted-p.unlisted, "Streams that had not ended and had no finding, which are counted and not listed")
		note(p.unlisted, fmt.Sprintf("Streams beyond the first %d with findings and without, whose findings are summed by rule and sender", maxListed))
	}
	for _, lapse := range p.lapses(q, now) {
		in.Notes = append(in.Notes, "The probe "+lapse+".")
	}
	return &gate.Result{Report: b.Report, Err: gap, Unlisted: unlisted, Partial: unlisted+inProgress > 0}
}

// Lapses names the probes that have not been watching, which a report without findings would not show.
func (c *Collector) Lapses(now time.Time) (all []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(c.probes)) {
		for _, lapse := range c.probes[name].lapses(&c.query, now) {
			all = append(all, "probe "+name+" "+lapse)
		}
	}
	return all
}

func (p *probe) lapses(q *Query, now time.Time) (all []string) {
	end := now
	if !q.Until.IsZero() && q.Until.Before(now) {
		end = q.Until
	}
	for i, r := range p.runs {
		heard := r.heard.UTC().Format(time.RFC3339)
		switch last := i == len(p.runs)-1; {
		case r.state == record.Stopped:
		case !last && q.covers(r.heard, r.heard):
			all = append(all, "broke off after "+heard+" and started again")
		case last && end.Sub(r.heard) > silentAfter:
			all = append(all, "has not been heard of since "+heard)
		case last && r.state == record.Down && q.Until.IsZero():
			all = append(all, "is waiting for its interface, which is down")
		}
	}
	return all
}

// FindingLine puts the record of a finding on one line, for those who follow the fleet.
func FindingLine(r *record.Record) string {
	f := r.Finding
	line := fmt.Sprintf("%s %s %v %s", r.Time.UTC().Format(time.RFC3339), r.Probe, f.Severity, f.Rule)
	if f.Excused() {
		line += " (excused)"
	}
	if f.Sender.IsValid() {
		line += " from " + circuit.End(f.Sender)
	}
	if f.InheritedFrom != nil {
		line += fmt.Sprintf(" (inherited from stream %d)", *f.InheritedFrom)
	} else if f.Impact.Heard() {
		line += fmt.Sprintf(" (%v)", f.Impact)
	}
	if f.Count < f.Total {
		return fmt.Sprintf("%s: %d more, %d in all", line, f.Count, f.Total)
	}
	return fmt.Sprintf("%s: expected %s; seen %s", line, f.Expected, f.Seen)
}
