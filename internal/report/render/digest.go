package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// The arrangement of a report that the text and the HTML form share.

// streamRow is a stream with its findings.
type streamRow struct {
	*report.Stream
	findings []*report.Finding
	names    report.Names
}

func streamRows(r *report.Report) []streamRow {
	byStream := map[report.StreamID][]*report.Finding{}
	for _, f := range r.Findings {
		byStream[f.StreamID()] = append(byStream[f.StreamID()], f)
	}
	rows := make([]streamRow, len(r.Streams))
	for i, s := range r.Streams {
		rows[i] = streamRow{s, byStream[s.ID], r.Names}
	}
	return rows
}

func worstFirst(rows []streamRow) []streamRow {
	slices.SortStableFunc(rows, func(a, b streamRow) int { return cmp.Compare(b.worst(), a.worst()) })
	return rows
}

func (s streamRow) title() string {
	return fmt.Sprintf("%s (%s)", describeEnds(s.names, s.Stream), describeStream(s.Stream))
}

func (s streamRow) tally() gate.Tally { return gate.TallyOf(s.findings) }

func (s streamRow) worst() report.Severity { return s.tally().Worst() }

// fact is a labelled value.
type fact struct{ Label, Text string }

// facts is all that is known of a stream but its findings, without the empty values.
func (s streamRow) facts() []fact {
	o := &s.Outcomes
	packets := words.NonZero([]string{fmt.Sprintf("%d, in frames %d to %d", s.Packets, s.FirstFrame, s.LastFrame)}, s.Lost, "%d lost")
	packets = words.NonZero(words.NonZero(packets, s.Duplicates, "%d sent or captured again"), s.Reordered, "%d reordered")
	packets = words.NonZero(packets, s.Late, "%d frames late")
	if s.Muxed {
		packets = append(packets, "multiplexed")
	}
	var rfcis []string
	for _, rfc := range s.RFCIs {
		rfcis = append(rfcis, fmt.Sprintf("%d: %s %v", rfc.RFCI, rfc.Frame, rfc.Sizes))
	}
	if s.RFCIsInferred && len(rfcis) > 0 {
		rfcis[len(rfcis)-1] += " (inferred from lengths)"
	}
	all := []fact{
		{"format", fmt.Sprintf("%v, %s: %s", s.Carries(), s.Detection.Basis, s.Detection.Evidence)},
		{"profile", fmt.Sprintf("%v: %s", s.Profile, s.Detection.Profile)},
		{"packets", words.Join(packets)},
		{"frames", words.Frames[uint64](s.Stream)},
		{"modes", words.Join(words.ByCount[uint64](s.Modes, "%[2]s (%[1]d)"))},
		{"mode set", s.ModeSet},
		{"RFCIs", words.Join(rfcis)},
		{"jitter", fmt.Sprintf("%.2f ms on average, %.2f ms at most", s.Jitter.Mean, s.Jitter.Max)},
		{"RTCP", words.RTCP(s.Stream)},
		{"reaction", describeReaction(s.Stream)},
		{"DTMF", s.DTMF},
		{"TFO", words.TFO(s.Stream)},
		{"failed", words.Join(o.Failed)},
	}
	for _, d := range o.Inconclusive {
		all = append(all, fact{"inconclusive", fmt.Sprintf("%s: %s", d.Rule, d.Reason)})
	}
	for _, d := range o.Partial {
		all = append(all, fact{"in part", fmt.Sprintf("%s, not judged %s: %s", d.Rule, words.Count(d.Count, "time"), d.Reason)})
	}
	all = append(all, fact{"passed", words.Join(o.Passed)}, fact{"not applicable", words.Join(o.NotApplicable)})
	return slices.DeleteFunc(all, func(f fact) bool { return f.Text == "" })
}

// gatewayLines puts the gateways that did harm first.
func gatewayLines(r *report.Report) []string {
	harm := func(g *report.Gateway) uint64 {
		return min(1, g.Dropped+g.Altered+g.Inserted+g.Remarked+g.Requests-min(g.RequestsPassed, g.Requests))
	}
	var lines []string
	for _, g := range slices.SortedStableFunc(slices.Values(r.Gateways), func(a, b *report.Gateway) int { return cmp.Compare(harm(b), harm(a)) }) {
		lines = append(lines, describeGateway(r, g))
	}
	return lines
}

// doubtLines says what could not be checked and why, a line for each reason.
func doubtLines(r *report.Report) (lines []string) {
	type doubt struct {
		rules   []report.RuleID
		streams []report.StreamID
	}
	var reasons []string
	undecoded := map[string][]report.StreamID{}
	doubts := map[string]*doubt{}
	for _, s := range r.Streams {
		if s.Undecoded() {
			why := cmp.Or(s.WhyUndecoded(), "encrypted, or in none of the known formats (--decode-as names one)")
			undecoded[why] = append(undecoded[why], s.ID)
		}
		for _, d := range s.Outcomes.Inconclusive {
			if doubts[d.Reason] == nil {
				doubts[d.Reason], reasons = new(doubt), append(reasons, d.Reason)
			}
			sum := doubts[d.Reason]
			if !slices.Contains(sum.rules, d.Rule) {
				sum.rules = append(sum.rules, d.Rule)
			}
			if n := len(sum.streams); n == 0 || sum.streams[n-1] != s.ID {
				sum.streams = append(sum.streams, s.ID)
			}
		}
	}
	lines = slices.Clone(r.Input.Notes)
	for _, why := range slices.Sorted(maps.Keys(undecoded)) {
		lines = append(lines, "the payload of "+streamList(undecoded[why])+", or a part of it: "+why)
	}
	for _, reason := range reasons {
		d := doubts[reason]
		lines = append(lines, fmt.Sprintf("%s on %s: %s", words.Join(d.rules), streamList(d.streams), reason))
	}
	return lines
}

func streamList(ids []report.StreamID) string {
	return words.Plural("stream", len(ids)) + " " + words.List(ids, 6)
}

// contentLines accounts for the packets of the capture.
func contentLines(in *report.Input) []string {
	lines := words.NonZero(nil, in.Voice, "%d voice")
	lines = words.NonZero(lines, in.Signalling, "%d signalling")
	lines = words.NonZero(lines, in.Decrypted, "%d decrypted from ESP")
	lines = append(lines, words.ByCount[uint64](in.Skipped, "%d skipped: %s")...)
	return words.NonZero(lines, in.Dropped, "%d more were dropped by the kernel or the capturing tool")
}

// adviceLines says what to try with a capture that has no stream.
func adviceLines(r *report.Report) []string {
	return words.Advice(r, `"uplens calls" lists the calls that were signalled.`, `"uplens dump" shows the packets.`)
}
