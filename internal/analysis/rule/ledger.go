package rule

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/report"
)

// Text words a breach. It is no longer called once the words of a finding have proved various.
type Text func() (expected, seen string)

// Says is the Text of fixed words.
func Says(expected, seen string) Text { return func() (string, string) { return expected, seen } }

// Breach is one failure of a rule.
type Breach struct {
	rule        *Rule
	Severity    report.Severity // 0 for the rule's own
	media.Place                 // zero for the event's
	Sender      netip.AddrPort  // zero for the stream's source
	// Context decides which clauses bind. Nil is that of the PDU in hand, or else of the stream's speech.
	Context *media.Context
	// Cause is empty for the rule's own.
	Cause report.Cause
	// Impact is 0 for the rule's own. Length is how much speech the breach costs, or 0 for one frame.
	Impact         report.Impact
	Length         time.Duration
	Expected, Seen string
	// Spoilable has a breach of a rule that inherits nothing wait for one on the input that Spoils it.
	Spoilable bool
	// origin is the stream in which it began, or 0 for its own.
	origin report.StreamID
	// missing counts the packets that a Loss lacks.
	missing int
}

// Loss is the breach of so many missing packets. If it is inherited, they count as the stream's InheritedLoss.
func Loss(packets int, length time.Duration) Breach { return Breach{missing: packets, Length: length} }

// entry is the breaches of one rule at one severity, or all those that it inherited.
type entry struct {
	count  uint64
	frames []uint64
	last   uint64 // of the frames, which are seldom in the cache
	first  Breach
	seen   report.Wordings
	impact report.Impact // the worst
	extent time.Duration
}

type doubt struct {
	rule   *Rule
	reason media.Reason
	// breached is set where a breach was seen, and only its excuse is in doubt. The rule has then not passed.
	breached bool
	count    uint64
}

// Ledger records the breaches and the doubts of one stream, or of the capture.
type Ledger struct {
	// Listening makes the ledger keep every breach in Unheard, for its owner to drain.
	Listening bool
	Unheard   []Breach
	entries   []entry
	doubts    []doubt
	// InheritedLoss sums up the gaps that began before this stream.
	InheritedLoss report.InheritedLoss
	// sequels says what came of a rule's breaches, after the first.
	sequels map[*Rule]string
	// A breach is held while its terms are in doubt, then untraced until its origin is known, and then has its entry.
	held     []heldBreach
	untraced []untracedBreach
	marks    []Mark
	busy     bool
}

// wantsWords reports whether someone will read the words of a breach.
func (l *Ledger) wantsWords(b *Breach, text Text) bool {
	e := l.find(b)
	return text != nil && (e == nil || !e.seen.Various() || l.Listening || b.rule.Inherits.reach != 0)
}

// enter counts a breach whose origin is settled.
func (l *Ledger) enter(b *Breach, text Text) {
	e := l.find(b)
	if l.wantsWords(b, text) {
		b.Expected, b.Seen = text()
	}
	if e == nil {
		l.entries = append(l.entries, entry{first: *b})
		e = &l.entries[len(l.entries)-1]
	}
	e.count++
	e.seen.Add(b.Seen)
	e.impact, e.extent = max(e.impact, b.Impact), e.extent+cmp.Or(b.Length, media.FrameTime)
	if len(e.frames) < report.MaxFrames && b.Frame != 0 && b.Frame != e.last {
		e.frames, e.last = append(e.frames, b.Frame), b.Frame
	}
	if l.Listening {
		l.Unheard = append(l.Unheard, *b)
	}
}

func (l *Ledger) find(b *Breach) *entry {
	for i := range l.entries {
		if e := &l.entries[i]; e.first.rule == b.rule && e.first.rank() == b.rank() {
			return e
		}
	}
	return nil
}

// rank is the severity of a node's own breach. An inherited one stands below them all.
func (b *Breach) rank() report.Severity {
	if b.origin != 0 {
		return 0
	}
	return b.Severity
}

// worst returns the entry that stands for the rule in a report, or nil.
func (l *Ledger) worst(r *Rule) (found *entry) {
	for i := range l.entries {
		if e := &l.entries[i]; e.first.rule == r && (found == nil || e.first.rank() > found.first.rank()) {
			found = e
		}
	}
	return found
}

func (l *Ledger) doubt(r *Rule, reason media.Reason) *doubt {
	i := slices.IndexFunc(l.doubts, func(d doubt) bool { return d.rule == r })
	if i < 0 {
		i, l.doubts = len(l.doubts), append(l.doubts, doubt{rule: r, reason: reason})
	}
	l.doubts[i].count++
	return &l.doubts[i]
}

// Occurrence words a recorded breach for a listener, but for its stream and its time.
func (b *Breach) Occurrence(source netip.AddrPort, context *media.Context) report.Occurrence {
	return report.Occurrence{
		Rule: b.rule.ID, Severity: max(b.rank(), report.Info), Impact: b.graded(b.Impact), InheritedFrom: b.origin,
		Frame: b.Frame, Entry: int(b.Entry),
		Clause: b.rule.clauseFor(cmp.Or(b.Context, context)), Expected: b.Expected, Seen: b.Seen, Sender: cmp.Or(b.Sender, source),
	}
}

// MoveCaptureFindings hands the breaches that are about the capture to the capture's ledger.
func (l *Ledger) MoveCaptureFindings(to *Ledger) {
	l.entries = slices.DeleteFunc(l.entries, func(e entry) bool {
		if e.first.rule.ofStreams() {
			return false
		}
		into := to.find(&e.first)
		if into == nil {
			to.entries = append(to.entries, e)
			return true
		}
		if e.first.Frame < into.first.Frame {
			into.first = e.first
		}
		into.count, into.extent = into.count+e.count, into.extent+e.extent
		into.seen.Merge(&e.seen)
		if len(into.frames) < report.MaxFrames || e.first.Frame < into.frames[len(into.frames)-1] {
			into.frames = firstFrames(append(into.frames, e.frames...))
		}
		return true
	})
}

// WithdrawAddressing takes back the breaches that rest on addresses and ports, which a NAT has changed.
func (l *Ledger) WithdrawAddressing() {
	l.Unheard = slices.DeleteFunc(l.Unheard, func(b Breach) bool { return b.rule.Addressing })
	l.entries = slices.DeleteFunc(l.entries, func(e entry) bool {
		if e.first.rule.Addressing {
			l.doubt(e.first.rule, "a NAT has changed the addresses, and the stream is judged on its other side")
		}
		return e.first.rule.Addressing
	})
}

func firstFrames(frames []uint64) []uint64 {
	slices.Sort(frames)
	frames = slices.Compact(frames)
	return frames[:min(len(frames), report.MaxFrames)]
}
