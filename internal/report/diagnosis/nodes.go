package diagnosis

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"uplens/internal/report"
)

// leastSilence is what a silence is taken to cost, in ms, however short: some have no length that a capture shows.
const leastSilence = 1000

// Node is one host, with the measures of what it sends and the faults that begin there.
type Node struct {
	Address netip.Addr
	Name    string // from the config, or empty
	// Streams holds those that it sends, and Received counts those sent to it.
	Streams  []*report.Stream
	Received int
	// LossPercent and LatePercent leave out what it only passes on, and what only the capture lost.
	LossPercent, LatePercent float64
	// MOS is the mean over its streams, by packets. It and WorstMOS are nil where none has a MOS.
	MOS, WorstMOS *float64
	// Transit is the delay in ms of the frames that it forwards, or nil where it is seen to forward none.
	Transit *report.MeanMax
	// Faults holds the warnings and errors that begin there, the most harmful first, and Findings counts their findings.
	Faults   []*Cause
	Findings int
	// Harm is the speech that those cost, in ms.
	Harm float64
}

// Nodes returns a row for each host that sends or receives media or is at fault, the most harmful first.
func Nodes(r *report.Report) (nodes []*Node) {
	byAddress := map[netip.Addr]*Node{}
	at := func(host netip.Addr) *Node {
		if byAddress[host] == nil {
			byAddress[host] = &Node{Address: host, Name: r.Names[host]}
			nodes = append(nodes, byAddress[host])
		}
		return byAddress[host]
	}
	for _, s := range r.Streams {
		sender := at(s.Src.Addr())
		sender.Streams = append(sender.Streams, s)
		at(s.Dst.Addr()).Received++
	}
	for _, c := range Causes(r) {
		if c.Node.IsValid() && isFault(c.Findings[0]) {
			at(c.Node).blame(c)
		}
	}
	forwarded := map[netip.Addr][]*report.Gateway{}
	for _, g := range r.Gateways {
		forwarded[g.Host] = append(forwarded[g.Host], g)
	}
	own := OwnOf(r)
	for _, n := range nodes {
		n.measure(own)
		n.Transit = transit(forwarded[n.Address])
	}
	slices.SortFunc(nodes, compareNodes)
	return nodes
}

func (n *Node) blame(c *Cause) {
	n.Faults, n.Findings = append(n.Faults, c), n.Findings+len(c.Findings)
	for _, f := range c.Findings {
		switch {
		case f.EffectOf != "":
		case f.Impact == report.Silence:
			n.Harm += max(f.Extent, leastSilence)
		case f.Impact == report.Damage:
			n.Harm += f.Extent
		}
	}
}

func (n *Node) measure(own Own) {
	var lost, sent, late, playable, rated uint64
	var sum float64
	for _, s := range n.Streams {
		lost, sent = lost+own.Lost(s), sent+s.Sent()
		late, playable = late+own.Late(s), playable+s.Frames.Playable()
		if s.MOS == nil {
			continue
		}
		sum, rated = sum+*s.MOS*float64(s.Sent()), rated+s.Sent()
		if n.WorstMOS == nil || *s.MOS < *n.WorstMOS {
			n.WorstMOS = s.MOS
		}
	}
	n.LossPercent, n.LatePercent = percent(lost, sent), percent(late, playable)
	if rated > 0 {
		n.MOS = new(math.Round(100*sum/float64(rated)) / 100)
	}
}

func percent(part, whole uint64) float64 {
	return thousandths(100 * float64(part) / float64(max(whole, 1)))
}

func thousandths(x float64) float64 { return math.Round(1000*x) / 1000 }

func transit(gateways []*report.Gateway) *report.MeanMax {
	var delay report.MeanMax
	var frames uint64
	for _, g := range gateways {
		delay.Mean, delay.Max = delay.Mean+g.Delay.Mean*float64(g.Forwarded), max(delay.Max, g.Delay.Max)
		frames += g.Forwarded
	}
	if frames == 0 {
		return nil
	}
	delay.Mean = thousandths(delay.Mean / float64(frames))
	return &delay
}

// compareNodes goes by the speech that a node costs, so that one which loses a quarter of every call stands before one with a single
// dropout; then by its worst fault, its loss and its size.
func compareNodes(a, b *Node) int {
	worst := func(n *Node) *report.Finding {
		if len(n.Faults) == 0 {
			return new(report.Finding)
		}
		return n.Faults[0].whole()
	}
	return cmp.Or(cmp.Compare(b.Harm, a.Harm), report.CompareHarm(worst(a), worst(b)), cmp.Compare(b.LossPercent, a.LossPercent),
		cmp.Compare(len(b.Streams), len(a.Streams)), a.Address.Compare(b.Address))
}
