package browse

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"uplens/internal/report"
)

const (
	// MaxOccurrences is how many breaches are kept by packet.
	MaxOccurrences = 4 << 20
	// maxWordings is how many different texts are kept for them. Later ones have only rule and severity.
	maxWordings = 1 << 17

	occurrenceFrames = 1024
)

type wording struct {
	rule                   report.RuleID
	severity               report.Severity
	origin                 report.StreamID
	clause, expected, seen string
}

type occurrence struct {
	offset, entry   uint16 // of the frame in its block, and of the PDU in the frame
	wording, stream uint32
}

type occurrenceBlock struct {
	list   []occurrence
	sorted bool
}

// occurrences is the breaches by frame, in 12 octets each.
type occurrences struct {
	mu       sync.Mutex
	blocks   []occurrenceBlock
	base     uint64 // the number of blocks[0]
	wordings []wording
	known    map[wording]uint32
	count    int
	over     uint64
}

func (x *occurrences) add(o report.Occurrence) {
	x.mu.Lock()
	defer x.mu.Unlock()
	number := o.Frame / occurrenceFrames
	switch {
	case o.Frame == 0 || number < x.base:
		return
	case x.count >= MaxOccurrences:
		x.over++
		return
	}
	for x.base+uint64(len(x.blocks)) <= number {
		x.blocks = append(x.blocks, occurrenceBlock{})
	}
	b := &x.blocks[number-x.base]
	b.list = append(b.list, occurrence{uint16(o.Frame % occurrenceFrames), uint16(o.Entry), x.intern(&o), uint32(o.Stream)})
	b.sorted = false
	x.count++
}

func (x *occurrences) intern(o *report.Occurrence) uint32 {
	w := wording{o.Rule, o.Severity, o.InheritedFrom, o.Clause, o.Expected, o.Seen}
	id, ok := x.known[w]
	if !ok && len(x.wordings) >= maxWordings {
		w.expected, w.seen = "", ""
		id, ok = x.known[w]
	}
	if !ok {
		if x.known == nil {
			x.known = map[wording]uint32{}
		}
		id = uint32(len(x.wordings))
		x.known[w], x.wordings = id, append(x.wordings, w)
	}
	return id
}

// forget drops the blocks before a frame.
func (x *occurrences) forget(before uint64) {
	x.mu.Lock()
	defer x.mu.Unlock()
	for ; x.base < before/occurrenceFrames && len(x.blocks) > 0; x.base++ {
		x.count -= len(x.blocks[0].list)
		x.blocks[0], x.blocks = occurrenceBlock{}, x.blocks[1:]
	}
	x.base = max(x.base, before/occurrenceFrames)
}

func (x *occurrences) unindexed() uint64 {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.over
}

// block returns a block's list in an order that does not depend on the engine's workers.
func (x *occurrences) block(number uint64) []occurrence {
	if number < x.base || number-x.base >= uint64(len(x.blocks)) {
		return nil
	}
	b := &x.blocks[number-x.base]
	if !b.sorted {
		slices.SortFunc(b.list, func(a, b occurrence) int {
			if by := cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(a.entry, b.entry)); by != 0 {
				return by
			}
			v, w := &x.wordings[a.wording], &x.wordings[b.wording]
			return cmp.Or(cmp.Compare(w.severity, v.severity), cmp.Compare(v.rule, w.rule), cmp.Compare(v.seen, w.seen), cmp.Compare(a.stream, b.stream))
		})
		b.sorted = true
	}
	return b.list
}

func (x *occurrences) expand(block uint64, o occurrence) report.Occurrence {
	w := &x.wordings[o.wording]
	return report.Occurrence{
		Rule: w.rule, Severity: w.severity, InheritedFrom: w.origin, Clause: w.clause, Expected: w.expected, Seen: w.seen,
		Stream: report.StreamID(o.stream), Frame: block*occurrenceFrames + uint64(o.offset), Entry: int(o.entry),
	}
}

func (x *occurrences) at(dst []report.Occurrence, frame uint64) []report.Occurrence {
	x.mu.Lock()
	defer x.mu.Unlock()
	number, offset := frame/occurrenceFrames, uint16(frame%occurrenceFrames)
	list := x.block(number)
	for i := sort.Search(len(list), func(i int) bool { return list[i].offset >= offset }); i < len(list) && list[i].offset == offset; i++ {
		dst = append(dst, x.expand(number, list[i]))
	}
	return dst
}

// search looks through one block. Without a find, more says whether there are blocks further on.
func (x *occurrences) search(number uint64, backward bool, keep func(*report.Occurrence) bool) (o report.Occurrence, found, more bool) {
	x.mu.Lock()
	defer x.mu.Unlock()
	list := x.block(number)
	for i := range list {
		if backward {
			i = len(list) - 1 - i
		}
		if o = x.expand(number, list[i]); keep(&o) {
			return o, true, false
		}
	}
	return o, false, backward && number > x.base || !backward && number+1 < x.base+uint64(len(x.blocks))
}

// FindingsAt returns the breaches at a frame, by PDU and then worst first, without Time and Sender.
func (s *Session) FindingsAt(frame uint64) []report.Occurrence {
	return s.analysis.Load().index.at(nil, frame)
}

// NextFinding returns the first breach after a frame that keep accepts; nil accepts all. From 0 it
// finds the first of all. Keep may ask a View whether it Has the frame, and nothing else of the session.
func (s *Session) NextFinding(after uint64, keep func(*report.Occurrence) bool) (report.Occurrence, bool) {
	return s.seek(after, false, keep)
}

// PreviousFinding is NextFinding backwards.
func (s *Session) PreviousFinding(before uint64, keep func(*report.Occurrence) bool) (report.Occurrence, bool) {
	return s.seek(before, true, keep)
}

func (s *Session) seek(from uint64, backward bool, keep func(*report.Occurrence) bool) (report.Occurrence, bool) {
	first, last := s.Frames()
	x := &s.analysis.Load().index
	wanted := func(o *report.Occurrence) bool {
		return o.Frame >= first && o.Frame != from && (o.Frame < from) == backward && (keep == nil || keep(o))
	}
	for number := max(min(from, last), first) / occurrenceFrames; ; {
		o, found, more := x.search(number, backward, wanted)
		switch {
		case !more:
			return o, found
		case backward:
			number--
		default:
			number++
		}
	}
}
