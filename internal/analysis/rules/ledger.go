package rules

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// Text words a breach. It is called only when someone will read the words.
type Text func() (expected, seen string)

// Breach is one failure of a rule.
type Breach struct {
	Rule     Rule
	Severity report.Severity // 0 for the catalogue's
	media.Place
	Sender         netip.AddrPort // zero for the stream's source
	Expected, Seen string
}

type ruleSet [2]uint64

func (s *ruleSet) add(r Rule)      { s[r>>6&1] |= 1 << (r & 63) }
func (s *ruleSet) has(r Rule) bool { return s[r>>6&1]&(1<<(r&63)) != 0 }

// entry is the breaches of one rule at one severity.
type entry struct {
	count  uint64
	frames []uint64
	last   uint64 // of the frames, which are seldom in the cache
	first  Breach
	sequel string // what came of it, after the first breach
}

type doubt struct {
	rule   Rule
	reason string
	count  uint64
}

// Ledger records what became of the rules on one stream, or on the capture.
type Ledger struct {
	passed ruleSet
	// remarks counts the breaches and doubts.
	remarks uint32
	// Listening makes the ledger keep every breach in Unheard, for its owner to drain.
	Listening bool
	Unheard   []Breach
	entries   []entry
	doubts    []doubt
}

// Pass notes that the rule was judged.
func (l *Ledger) Pass(r Rule) { l.passed.add(r) }

// Fail records a breach by the stream's source, at the catalogue's severity.
func (l *Ledger) Fail(r Rule, at media.Place, text Text) { l.Record(Breach{Rule: r, Place: at}, text) }

// FailAs records a breach by the stream's source.
func (l *Ledger) FailAs(r Rule, severity report.Severity, at media.Place, text Text) {
	l.Record(Breach{Rule: r, Severity: severity, Place: at}, text)
}

// Record adds a breach. With a nil text the breach holds its own words.
func (l *Ledger) Record(b Breach, text Text) {
	l.remarks++
	b.Severity = cmp.Or(b.Severity, catalogue[b.Rule].Severity)
	e := l.find(b.Rule, b.Severity)
	if text != nil && (e == nil || l.Listening) {
		b.Expected, b.Seen = text()
	}
	if e == nil {
		l.entries = append(l.entries, entry{first: b})
		e = &l.entries[len(l.entries)-1]
	}
	e.count++
	if len(e.frames) < report.MaxFrames && b.Frame != 0 && b.Frame != e.last {
		e.frames, e.last = append(e.frames, b.Frame), b.Frame
	}
	if l.Listening {
		l.Unheard = append(l.Unheard, b)
	}
}

func (l *Ledger) find(r Rule, severity report.Severity) *entry {
	for i := range l.entries {
		if e := &l.entries[i]; e.first.Rule == r && e.first.Severity == severity {
			return e
		}
	}
	return nil
}

// worst returns the entry that stands for the rule in a report, or nil.
func (l *Ledger) worst(r Rule) (found *entry) {
	for i := range l.entries {
		if e := &l.entries[i]; e.first.Rule == r && (found == nil || e.first.Severity > found.first.Severity) {
			found = e
		}
	}
	return found
}

// Doubt notes that the rule applied at some point, but that the evidence was missing.
func (l *Ledger) Doubt(r Rule, reason string) {
	l.remarks++
	for i := range l.doubts {
		if l.doubts[i].rule == r {
			l.doubts[i].count++
			return
		}
	}
	l.doubts = append(l.doubts, doubt{r, reason, 1})
}

// Conclude adds to what the rule's finding says was seen.
func (l *Ledger) Conclude(r Rule, sequel string) {
	if e := l.worst(r); e != nil {
		e.sequel = sequel
	}
}

// Occurrence words a recorded breach for a listener, but for its stream and its time.
func (b *Breach) Occurrence(source netip.AddrPort) report.Occurrence {
	return report.Occurrence{
		Rule: b.Rule.ID(), Severity: b.Severity, Frame: b.Frame, Entry: int(b.Entry),
		Expected: b.Expected, Seen: b.Seen, Sender: cmp.Or(b.Sender, source),
	}
}

// MoveCaptureFindings hands the breaches that are about the capture to the capture's ledger.
func (l *Ledger) MoveCaptureFindings(to *Ledger) {
	l.entries = slices.DeleteFunc(l.entries, func(e entry) bool {
		if e.first.Rule < streamRules {
			return false
		}
		into := to.find(e.first.Rule, e.first.Severity)
		if into == nil {
			to.entries = append(to.entries, e)
			return true
		}
		if e.first.Frame < into.first.Frame {
			into.first = e.first
		}
		into.count += e.count
		if len(into.frames) < report.MaxFrames || e.first.Frame < into.frames[len(into.frames)-1] {
			into.frames = firstFrames(append(into.frames, e.frames...))
		}
		return true
	})
}

func firstFrames(frames []uint64) []uint64 {
	slices.Sort(frames)
	frames = slices.Compact(frames)
	return frames[:min(len(frames), report.MaxFrames)]
}

// Findings returns one finding for each rule that failed: that of its worst severity.
func (l *Ledger) Findings(stream *report.StreamID, source netip.AddrPort) []*report.Finding {
	var findings []*report.Finding
	for i := range l.entries {
		e := &l.entries[i]
		if l.worst(e.first.Rule) != e {
			continue
		}
		info := &catalogue[e.first.Rule]
		findings = append(findings, &report.Finding{
			Rule: info.ID, Severity: e.first.Severity, Stream: stream, Count: e.count,
			Frames: firstFrames(append([]uint64{}, e.frames...)), Clause: info.Clause, Cause: info.Cause,
			Expected: e.first.Expected, Seen: e.first.Seen + e.sequel, Sender: cmp.Or(e.first.Sender, source),
		})
	}
	return findings
}

// maxEvidence bounds the breaches that wait for a verdict.
const maxEvidence = 256

// Evidence is breaches that a later packet will prove or excuse.
type Evidence []Breach

// Hold adds a breach that may end up in the ledger.
func (e *Evidence) Hold(l *Ledger, b Breach, text Text) {
	if len(*e) == maxEvidence {
		return
	}
	if len(*e) == 0 && (b.Rule == SIDCadence || l.worst(b.Rule) == nil) || l.Listening { // the severity of absent SIDs is still open
		b.Expected, b.Seen = text()
	}
	*e = append(*e, b)
}

// Convict records the breaches.
func (e *Evidence) Convict(l *Ledger) {
	for _, b := range *e {
		l.Record(b, nil)
	}
	*e = (*e)[:0]
}

// Excuse turns the breaches into doubts.
func (e *Evidence) Excuse(l *Ledger, reason string) {
	for i := range *e {
		l.Doubt((*e)[i].Rule, reason)
	}
	*e = (*e)[:0]
}
