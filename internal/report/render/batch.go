package render

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

var resultColumns = []column[*gate.Result]{
	{title: "input", text: func(r *gate.Result) string { return r.Report.Input.Name }},
	{title: "packets", number: true, text: func(r *gate.Result) string { return words.Number(r.Report.Input.Packets) }},
	{title: "streams", number: true, text: func(r *gate.Result) string { return words.Number(r.Tally.Streams) }},
	{
		title: "verdict",
		text:  func(r *gate.Result) string { return verdicts[r.Tally.Verdict].word },
		tone:  func(r *gate.Result) tone { return verdicts[r.Tally.Verdict].tone },
	},
	{title: "findings", sparse: true, text: func(r *gate.Result) string { return describeTally(r.Tally) }},
}

// senderRow sums up one rule and sender over all the inputs of a run.
type senderRow struct {
	senderKey
	names            report.Names
	inputs, findings int
	times            uint64
	last             *gate.Result
}

type senderKey struct {
	severity report.Severity
	rule     report.RuleID
	sender   netip.Addr
}

var senderColumns = []column[*senderRow]{
	{
		title: "severity",
		text:  func(r *senderRow) string { return r.severity.String() },
		tone:  func(r *senderRow) tone { return toneOf(r.severity) },
	},
	{title: "rule", text: func(r *senderRow) string { return string(r.rule) }},
	{title: "sender", text: func(r *senderRow) string { return r.names.Host(r.sender) }},
	{title: "inputs", number: true, text: func(r *senderRow) string { return words.Number(r.inputs) }},
	{title: "findings", number: true, text: func(r *senderRow) string { return words.Number(r.findings) }},
	{title: "count", number: true, text: func(r *senderRow) string { return words.Number(r.times) }},
}

func senderRows(run *gate.Run) (rows []*senderRow) {
	index := map[senderKey]*senderRow{}
	for _, res := range run.Results {
		for _, f := range res.Report.Findings {
			if !gate.OnWarning.Flags(f) {
				continue
			}
			key := senderKey{f.Severity, f.Rule, f.Sender.Addr()}
			row := index[key]
			if row == nil {
				row = &senderRow{senderKey: key, names: res.Report.Names}
				index[key], rows = row, append(rows, row)
			}
			if row.last != res {
				row.last, row.inputs = res, row.inputs+1
			}
			row.findings, row.times = row.findings+1, row.times+f.Count
		}
	}
	slices.SortFunc(rows, func(a, b *senderRow) int {
		return cmp.Or(cmp.Compare(b.severity, a.severity), cmp.Compare(b.findings, a.findings),
			cmp.Compare(a.rule, b.rule), a.sender.Compare(b.sender))
	})
	return rows
}
