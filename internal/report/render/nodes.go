package render

import (
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"slices"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// briefHosts is how many rows the table of nodes has in a report without Verbose.
const briefHosts = 10

// Nodes lists the hosts of a report as Text, JSON or CSV, the most harmful first.
func Nodes(w io.Writer, format Format, r *report.Report, opts Options) error {
	nodes := diagnosis.Nodes(r)
	return buffered(w, func(out sink) error {
		switch format {
		case JSON:
			j := newJSONWriter(out)
			writeArray(j, nodes, j.node)
			return j.end()
		case CSV:
			return writeCSV(out, csvNodeColumns, nodes)
		}
		if len(nodes) > 0 {
			writeTable(newPage(out, opts), "", nodeColumns, nodes)
		}
		return nil
	})
}

// worthATable reports whether there is a box to find: between two hosts, the streams say as much.
func worthATable(nodes []*diagnosis.Node) bool {
	return len(nodes) > 2 || slices.ContainsFunc(nodes, func(n *diagnosis.Node) bool { return len(n.Streams) > 1 })
}

func (p *page) nodes(r *report.Report) {
	if nodes := diagnosis.Nodes(r); worthATable(nodes) {
		shown := nodes[:p.limit(len(nodes), briefHosts)]
		p.heading("Nodes")
		writeTable(p, "  ", nodeColumns, shown)
		p.more(len(nodes) - len(shown))
	}
}

// nodeLines is the table of nodes for a place that has no columns.
func nodeLines(r *report.Report) []string {
	nodes := diagnosis.Nodes(r)
	if !worthATable(nodes) {
		return nil
	}
	return each(nodes[:min(len(nodes), briefHosts)], func(n *diagnosis.Node) string {
		var phrases []string
		for _, c := range nodeColumns[2:] {
			if text := c.text(n); text != "" {
				phrases = append(phrases, c.title+" "+text)
			}
		}
		return r.Names.Host(n.Address) + ": " + words.Join(phrases)
	})
}

type jsonFault struct {
	Rule     report.RuleID   `json:"rule"`
	Severity report.Severity `json:"severity"`
	Findings int             `json:"findings"`
	Count    uint64          `json:"count"`
	Excused  bool            `json:"excused,omitempty"`
}

func (j *jsonWriter) node(n *diagnosis.Node) {
	faults := make([]jsonFault, len(n.Faults))
	for i, c := range n.Faults {
		faults[i] = jsonFault{c.Rule, c.Findings[0].Severity, len(c.Findings), c.Breaches, c.Findings[0].Excused()}
	}
	j.value(struct {
		Address  netip.Addr      `json:"address"`
		Name     string          `json:"name"`
		Streams  int             `json:"streams"`
		Received int             `json:"streams_received"`
		Findings int             `json:"findings"`
		Loss     float64         `json:"loss_percent"`
		Late     float64         `json:"late_percent"`
		MOS      *float64        `json:"mos"`
		WorstMOS *float64        `json:"worst_mos"`
		Transit  *report.MeanMax `json:"transit_ms"`
		Harm     float64         `json:"harm_ms"`
		Faults   []jsonFault     `json:"faults"`
	}{n.Address, n.Name, len(n.Streams), n.Received, n.Findings, n.LossPercent, n.LatePercent, n.MOS, n.WorstMOS, n.Transit, n.Harm, faults})
}

type nodeColumn = column[*diagnosis.Node]

// percentage shows a share of what a node sends, and never rounds some to none.
func percentage(n *diagnosis.Node, percent float64) string {
	switch {
	case len(n.Streams) == 0:
		return ""
	case percent == 0:
		return "0%"
	case percent < 0.05:
		return "<0.1%"
	}
	return decimal(percent, 1) + "%"
}

func nodeMOS(n *diagnosis.Node) string {
	if n.MOS == nil {
		return ""
	}
	return decimal(*n.MOS, 1)
}

func nodeTransit(n *diagnosis.Node, unit string, places int) string {
	if n.Transit == nil {
		return ""
	}
	return decimal(n.Transit.Mean, places) + unit
}

func nodeFaults(n *diagnosis.Node) string {
	return cmp.Or(words.List(each(n.Faults, func(c *diagnosis.Cause) string {
		if why := excuse(c.Findings[0]); why != "" {
			return fmt.Sprintf("%s (%d, %s)", c.Rule, len(c.Findings), why)
		}
		return fmt.Sprintf("%s (%d)", c.Rule, len(c.Findings))
	}), 2), "none")
}

func nodeTone(n *diagnosis.Node) tone {
	var tally gate.Tally
	for _, c := range n.Faults {
		tally.Count(c.Findings[0])
	}
	return toneOf(tally.Worst())
}

var (
	addressColumn = nodeColumn{title: "address", text: func(n *diagnosis.Node) string { return circuit.Host(n.Address) }}
	nameColumn    = nodeColumn{title: "name", sparse: true, text: func(n *diagnosis.Node) string { return n.Name }}
	sentColumn    = nodeColumn{title: "streams", number: true, text: func(n *diagnosis.Node) string { return words.Number(len(n.Streams)) }}
)

var nodeColumns = []nodeColumn{
	addressColumn, nameColumn, sentColumn,
	{title: "loss", number: true, text: func(n *diagnosis.Node) string { return percentage(n, n.LossPercent) }},
	{title: "late", number: true, text: func(n *diagnosis.Node) string { return percentage(n, n.LatePercent) }},
	{title: "mos", number: true, text: nodeMOS},
	{title: "transit", number: true, sparse: true, text: func(n *diagnosis.Node) string { return nodeTransit(n, " ms", 1) }},
	{title: "faults", text: nodeFaults, tone: nodeTone},
}

// csvNodeColumns has the names of the JSON form. New columns go at the end.
var csvNodeColumns = []nodeColumn{
	addressColumn, nameColumn, sentColumn,
	{title: "streams_received", number: true, text: func(n *diagnosis.Node) string { return words.Number(n.Received) }},
	{title: "findings", number: true, text: func(n *diagnosis.Node) string { return words.Number(n.Findings) }},
	{title: "loss_percent", number: true, text: func(n *diagnosis.Node) string { return decimal(n.LossPercent, 3) }},
	{title: "late_percent", number: true, text: func(n *diagnosis.Node) string { return decimal(n.LatePercent, 3) }},
	{title: "mos", number: true, text: func(n *diagnosis.Node) string { return optional(n.MOS) }},
	{title: "worst_mos", number: true, text: func(n *diagnosis.Node) string { return optional(n.WorstMOS) }},
	{title: "transit_ms", number: true, text: func(n *diagnosis.Node) string { return nodeTransit(n, "", 3) }},
	{title: "harm_ms", number: true, text: func(n *diagnosis.Node) string { return decimal(n.Harm, 0) }},
	{title: "rules", text: func(n *diagnosis.Node) string {
		return spaced(slices.Compact(each(n.Faults, func(c *diagnosis.Cause) string { return string(c.Rule) })))
	}},
}
