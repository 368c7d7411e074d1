package record

import (
	"bytes"
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"uplens/internal/report"
)

// Summary is the records between one status and the next, in brief. A long one comes in parts, and the last has the Status.
type Summary struct {
	// Findings has one for each rule and node, in the words of the first.
	Findings []*report.Finding `json:"findings,omitempty"`
	// Ended counts streams.
	Ended  int     `json:"ended,omitempty"`
	Status *Status `json:"status,omitempty"`
}

// TypeOf returns the type of a line without decoding it.
func TypeOf(line []byte) Type {
	_, rest, _ := bytes.Cut(line, []byte(`"type":"`))
	name, _, _ := bytes.Cut(rest, []byte(`"`))
	return Type(name)
}

// Sums adds up findings by rule and node.
type Sums map[fault]*report.Finding

type fault struct {
	rule     report.RuleID
	severity report.Severity
	sender   netip.Addr
	excused  bool
}

// Add passes over a finding that is inherited, which is counted where it began.
func (s Sums) Add(f *report.Finding) {
	if f.InheritedFrom != nil {
		return
	}
	key := fault{f.Rule, f.Severity, f.Node(), f.Excused()}
	if sum := s[key]; sum != nil {
		Absorb(sum, f)
	} else {
		first := *f
		first.Stream, first.Frames = nil, slices.Clone(f.Frames)
		s[key] = &first
	}
}

// Sorted lists the sums by rule, severity and node.
func (s Sums) Sorted() (all []*report.Finding) {
	excused := map[bool]int{true: 1}
	for _, key := range slices.SortedFunc(maps.Keys(s), func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.rule, b.rule), cmp.Compare(a.severity, b.severity), a.sender.Compare(b.sender), cmp.Compare(excused[a.excused], excused[b.excused]))
	}) {
		all = append(all, s[key])
	}
	return all
}

// Absorb adds the breaches of f to sum.
func Absorb(sum, f *report.Finding) {
	sum.Count, sum.Extent, sum.Impact = sum.Count+f.Count, sum.Extent+f.Extent, max(sum.Impact, f.Impact)
	sum.Frames = append(sum.Frames, f.Frames[:min(len(f.Frames), max(report.MaxFrames-len(sum.Frames), 0))]...)
}

// partFindings keeps a summary's line to about the size of a call's.
const partFindings = 16

// Summariser makes the summaries of one run. Its zero value is ready.
type Summariser struct {
	sums  Sums
	ended int
	seq   uint64
}

// Add takes each record in turn, and returns the parts of a summary for a status.
func (s *Summariser) Add(r *Record) (parts []*Record) {
	switch r.Type {
	case TypeFinding:
		if s.sums == nil {
			s.sums = Sums{}
		}
		f := r.Finding.Finding
		f.Frames, f.OfCall = []uint64{}, nil
		s.sums.Add(&f)
	case TypeStream:
		s.ended++
	case TypeStatus:
		part := func(content *Summary) {
			s.seq++
			parts = append(parts, &Record{Schema: Schema, Type: TypeSummary, Time: r.Time, Probe: r.Probe, Run: r.Run, Seq: s.seq, Summary: content})
		}
		findings := s.sums.Sorted()
		for ; len(findings) > partFindings; findings = findings[partFindings:] {
			part(&Summary{Findings: findings[:partFindings]})
		}
		part(&Summary{Findings: findings, Ended: s.ended, Status: r.Status})
		s.sums, s.ended = nil, 0
	}
	return parts
}
