// Package change tells what differs between two sets of reports, node by node. It compares rates, and tests
// each difference against chance.
package change

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strconv"

	"uplens/internal/report"
)

const (
	// falseAlarms is the chance that any test of a comparison passes though nothing changed. The tests share it (Bonferroni).
	falseAlarms = 0.005
	// leastRatio is the factor by which a rate must move to matter.
	leastRatio = 1.5
	// longBreach, in ms, is the length from which breaches are too rare to be counted on a few calls.
	longBreach = 100
	// fewestAlike is how many streams, all hit on one side and all spared on the other, Fisher's exact test puts at 1 in 20.
	fewestAlike = 3
)

// Kind is the way in which something changed.
type Kind string

// The kinds. A measure is only ever worse or better.
const (
	New    Kind = "new"
	Worse  Kind = "worse"
	Better Kind = "better"
	Fixed  Kind = "fixed"
)

// Kinds lists them, worst first.
var Kinds = []Kind{New, Worse, Better, Fixed}

// Bad reports whether it is a change for the worse.
func (k Kind) Bad() bool { return k == New || k == Worse }

// Subject is a rule's id or a measure.
type Subject string

// The measures.
const (
	Loss    Subject = "loss"
	Late    Subject = "late"
	MOS     Subject = "mos"
	Jitter  Subject = "jitter"
	Gap     Subject = "longest_gap"
	Transit Subject = "transit"
)

// leastSteps has by how much each level must move to matter.
var leastSteps = map[Subject]float64{MOS: 0.5, Jitter: 5, Gap: 200, Transit: 5}

// Unit is what a change's figures count.
type Unit string

// The units.
const (
	Percent       Unit = "percent"
	PerPackets    Unit = "per 100 packets"
	PerStreams    Unit = "per 100 streams"
	Milliseconds  Unit = "ms"
	OpinionPoints Unit = "mos"
)

// Change is one difference at one node.
type Change struct {
	Node    netip.Addr `json:"node"`
	Name    string     `json:"name"`
	Subject Subject    `json:"subject"`
	Kind    Kind       `json:"change"`
	Old     float64    `json:"old"`
	New     float64    `json:"new"`
	Unit    Unit       `json:"unit"`
	// chance is the p-value; 0 for a fault that is so regular as to need no test.
	chance float64
}

// Figures gives the old and the new figure, with their unit.
func (c Change) Figures() string {
	figure := func(x float64) string {
		if x >= 1 {
			x = math.Round(10*x) / 10
		}
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	switch c.Unit {
	case Percent:
		return fmt.Sprintf("from %s%% to %s%%", figure(c.Old), figure(c.New))
	case OpinionPoints:
		return fmt.Sprintf("from %.1f to %.1f", c.Old, c.New)
	}
	return fmt.Sprintf("from %s to %s %s", figure(c.Old), figure(c.New), c.Unit)
}

func (c Change) String() string { return string(c.Subject) + " went " + c.Figures() }

// Diff is the result of a comparison.
type Diff struct {
	// Changes is by node, those with a change for the worse first.
	Changes []Change `json:"changes"`
	// Unsure holds the faults that only one side has, too rarely to rule out chance.
	Unsure []Change `json:"unsure"`
	// Nodes counts those on both sides.
	Nodes   int          `json:"nodes"`
	OnlyOld []netip.Addr `json:"only_old"`
	OnlyNew []netip.Addr `json:"only_new"`
	// Uncompared lists the rules with findings that the program behind the other side did not have.
	Uncompared []report.RuleID `json:"uncompared"`
	Names      report.Names    `json:"-"`
}

// Bad reports whether anything is new or worse.
func (d *Diff) Bad() bool {
	return slices.ContainsFunc(d.Changes, func(c Change) bool { return c.Kind.Bad() })
}

// Compare sets the later reports against the earlier. A node that only the earlier have is not fixed, but gone;
// the faults of one that only the later have are set against the earlier network as a whole.
func Compare(earlier, later []*report.Report) *Diff {
	before, after := samplesOf(earlier, later)
	d := &Diff{
		Changes: []Change{}, Unsure: []Change{}, OnlyOld: []netip.Addr{}, OnlyNew: []netip.Addr{}, Uncompared: []report.RuleID{},
		Names: before.names,
	}
	maps.Copy(d.Names, after.names)
	var tested []Change
	for _, node := range slices.SortedFunc(maps.Keys(after.hosts), netip.Addr.Compare) {
		a, b := before.hosts[node], after.hosts[node]
		joined := a == nil
		if joined {
			a, d.OnlyNew = before.whole, append(d.OnlyNew, node)
		} else {
			d.Nodes++
		}
		found := compareMeasures(a, b)
		for _, rule := range rulesOf(a, b) {
			if before.lacks(rule, after) || after.lacks(rule, before) {
				d.Uncompared = append(d.Uncompared, rule)
			} else if c := compareFault(rule, a, b); !joined {
				found = append(found, c)
			} else if c.Kind.Bad() {
				c.Kind, c.Old = New, 0
				found = append(found, c)
			}
		}
		for _, c := range found {
			c.Node, c.Name, c.Old, c.New = node, d.Names[node], rounded(c.Old), rounded(c.New)
			tested = append(tested, c)
		}
	}
	for _, node := range slices.SortedFunc(maps.Keys(before.hosts), netip.Addr.Compare) {
		if after.hosts[node] == nil {
			d.OnlyOld = append(d.OnlyOld, node)
		}
	}
	slices.Sort(d.Uncompared)
	d.Uncompared = slices.Compact(d.Uncompared)
	d.keep(tested)
	return d
}

// keep sorts the differences that were tested into changes and chance.
func (d *Diff) keep(tested []Change) {
	rank := func(c Change) int { return slices.Index(Kinds, c.Kind) }
	harmed := map[netip.Addr]int{}
	for _, c := range tested {
		switch {
		case c.Kind == "":
		case c.chance <= falseAlarms/float64(len(tested)):
			d.Changes = append(d.Changes, c)
			if c.Kind.Bad() {
				harmed[c.Node]++
			}
		case c.Kind == New || c.Kind == Fixed:
			d.Unsure = append(d.Unsure, c)
		}
	}
	slices.SortStableFunc(d.Changes, func(a, b Change) int {
		return cmp.Or(cmp.Compare(harmed[b.Node], harmed[a.Node]), a.Node.Compare(b.Node), cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Subject, b.Subject))
	})
}

func rounded(x float64) float64 { return math.Round(1000*x) / 1000 }

// lacks reports whether the program that wrote the other sample had a rule that this one's did not.
func (s *sample) lacks(rule report.RuleID, other *sample) bool {
	return len(s.rules) > 0 && !s.rules[rule] && other.rules[rule]
}

// rulesOf lists the rules that are above info on either side.
func rulesOf(a, b *host) (rules []report.RuleID) {
	for _, h := range []*host{a, b} {
		for rule, f := range h.faults {
			if f.severity > report.Info {
				rules = append(rules, rule)
			}
		}
	}
	slices.Sort(rules)
	return slices.Compact(rules)
}

// moved tells which way a rate went, or nothing for a move too small to matter.
func moved(from, to float64) Kind {
	switch {
	case to > leastRatio*from:
		return Worse
	case from > leastRatio*to:
		return Better
	}
	return ""
}

func compareShares(subject Subject, a, b share, unit Unit) Change {
	return Change{Subject: subject, Kind: moved(a.rate(), b.rate()), Old: 100 * a.rate(), New: 100 * b.rate(), Unit: unit, chance: chanceOfShares(a, b)}
}

// compareMeasures returns a test for each measure that both sides have, and that is not nil on both.
func compareMeasures(a, b *host) (tested []Change) {
	for subject, y := range b.shares {
		if x := a.shares[subject]; x != nil && x.units > 0 && y.units > 0 && x.hits+y.hits > 0 {
			tested = append(tested, compareShares(subject, *x, *y, Percent))
		}
	}
	for subject, y := range b.levels {
		x := a.levels[subject]
		if x == nil || x.mean() == y.mean() {
			continue
		}
		c := Change{Subject: subject, Old: x.mean(), New: y.mean(), Unit: Milliseconds, chance: chanceOfLevels(*x, *y, leastSteps[subject]/2)}
		switch {
		case math.Abs(c.New-c.Old) < leastSteps[subject]:
		case subject != MOS:
			c.Kind = moved(c.Old, c.New)
		case c.New < c.Old:
			c.Kind, c.Unit = Worse, OpinionPoints
		default:
			c.Kind, c.Unit = Better, OpinionPoints
		}
		tested = append(tested, c)
	}
	return tested
}

// compareFault counts by streams what a stream has at most once, so that the length of the calls does not matter.
func compareFault(rule report.RuleID, a, b *host) (c Change) {
	x, y := cmp.Or(a.faults[rule], new(fault)), cmp.Or(b.faults[rule], new(fault))
	if (x.repeats || y.repeats) && a.packets > 0 && b.packets > 0 {
		c = compareShares(Subject(rule), a.byPackets(x), b.byPackets(y), PerPackets)
	} else {
		c = compareShares(Subject(rule), a.byStreams(x), b.byStreams(y), PerStreams)
	}
	regular := false
	switch {
	case x.findings == 0:
		c.Kind, regular = New, y.regular(b, a)
	case y.findings == 0:
		c.Kind, regular = Fixed, x.regular(a, b)
	}
	if regular {
		c.chance = 0
	}
	return c
}

func (h *host) byPackets(f *fault) share {
	s := f.breaches
	s.units, s.streams = h.packets, h.sent
	return s
}

func (h *host) byStreams(f *fault) share {
	return share{hits: f.findings, bursts: f.findings, units: max(h.streams(), f.findings)}
}

// streams counts the occasions for a fault: a node that fails to send is blamed on what it receives.
func (h *host) streams() float64 { return max(h.sent, h.received, 1) }

// regular reports whether a fault is so much the rule at a host that its absence on the other side is a change, however few
// the calls: a habit of the sender in half of its streams, or a long breach in every one of several.
func (f *fault) regular(at, other *host) bool {
	if f.habit {
		return 2*f.findings >= at.streams()
	}
	return f.extent >= longBreach*f.breaches.hits && f.findings >= at.streams() && min(at.streams(), other.streams()) >= fewestAlike
}
