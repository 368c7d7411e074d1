package capture

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	maxOverlap = 256 // files open at once
	maxDamages = 3   // named in the summary
)

// member is one file of a merge.
type member struct {
	path   string
	rank   int     // by first packet, then as named; it breaks ties
	r      *Reader // nil while closed
	head   Packet  // the next packet
	closed Summary // while r is nil
}

func (m *member) before(o *member) bool {
	return m.head.Time < o.head.Time || m.head.Time == o.head.Time && m.rank < o.rank
}

type memberHeap []*member

func (h memberHeap) Len() int           { return len(h) }
func (h memberHeap) Less(i, j int) bool { return h[i].before(h[j]) }
func (h memberHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *memberHeap) Push(m any)        { *h = append(*h, m.(*member)) }
func (h *memberHeap) Pop() any {
	m := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return m
}

type merger struct {
	ctx     context.Context
	all     []*member
	waiting []*member // by rank
	active  memberHeap
	taken   bool // the head of active[0] has been handed out
	number  uint64
	halted  Summary // why the merge as a whole ended early
}

// Merge reads several files as one capture, numbered from 1. It always takes the earliest next packet,
// so each file keeps its own order. A file is open only while its time span is being read. A damaged
// or empty file makes the summary Truncated, and the others go on. The end of ctx acts as Interrupt.
func Merge(ctx context.Context, paths []string) (Source, error) {
	if len(paths) == 1 {
		r, err := OpenContext(ctx, paths[0])
		if err != nil {
			return nil, err
		}
		return r, nil
	}
	m := &merger{ctx: ctx}
	if err := m.survey(paths); err != nil {
		m.Close()
		return nil, err
	}
	slices.SortStableFunc(m.waiting, func(a, b *member) int { return cmp.Compare(a.head.Time, b.head.Time) })
	for i, f := range m.waiting {
		f.rank = i
	}
	return m, nil
}

// survey learns the time of each file's first packet. Pipes stay open, since they can be read only once.
func (m *merger) survey(paths []string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return errors.New("standard input can be merged only once")
	}
	empty := 0
	for _, path := range paths {
		f := &member{path: path}
		m.all = append(m.all, f)
		err := m.start(f)
		switch {
		case errors.Is(err, errEmpty): // the newest file of a ring often is
			empty++
			f.closed = Summary{Truncated: true, Damage: "the file is empty"}
		case err != nil:
			return err
		case f.r != nil:
			m.waiting = append(m.waiting, f)
			if !f.r.IsPipe() {
				f.close()
				f.head, f.closed = Packet{Time: f.head.Time}, Summary{Container: f.closed.Container, Size: f.closed.Size}
			}
		}
	}
	if empty == len(paths) {
		return errors.New("nothing to merge: every file is empty")
	}
	return nil
}

// start opens f at its first packet. It leaves a file without one closed.
func (m *merger) start(f *member) (err error) {
	if f.r, err = open(m.ctx, f.path, smallReadSize); err == nil && f.r.Next(&f.head) != nil {
		f.close()
	}
	return err
}

func (m *member) close() {
	if m.r != nil {
		m.closed = m.r.Summary()
		m.r.Close()
		m.r, m.head.Data = nil, nil
	}
}

func (m *merger) Next(p *Packet) error {
	if m.taken {
		if f := m.active[0]; f.r.Next(&f.head) == nil {
			heap.Fix(&m.active, 0)
		} else {
			heap.Pop(&m.active)
			f.close()
		}
	}
	for len(m.waiting) > 0 && (len(m.active) == 0 || m.waiting[0].before(m.active[0])) {
		m.admit()
	}
	if m.taken = len(m.active) > 0; !m.taken {
		return io.EOF
	}
	m.number++
	*p = m.active[0].head
	p.Number = m.number
	return nil
}

// admit opens the file whose turn has come.
func (m *merger) admit() {
	f := m.waiting[0]
	m.waiting = m.waiting[1:]
	if f.r == nil {
		if len(m.active) >= maxOverlap {
			m.halted.Truncated = true
			m.halted.Damage = fmt.Sprintf("more files overlap in time than the limit of %d (after packet %d)", maxOverlap, m.number)
			read := m.Summary()
			m.halted.Unread = max(read.Size-read.Read-read.Unread, 0)
			m.waiting, m.active = nil, nil
			return
		}
		err := m.start(f)
		switch {
		case err != nil && m.ctx.Err() != nil:
			m.halted.Interrupted, m.waiting = true, nil
		case err != nil: // the ring has moved on since the survey
			f.closed.Truncated, f.closed.Damage = true, strings.TrimPrefix(err.Error(), displayName(f.path)+" ")
		}
	}
	if f.r != nil {
		heap.Push(&m.active, f)
	}
}

func (m *merger) Ready() bool { return !m.taken || m.active[0].r.Ready() }

func (m *merger) Summary() Summary {
	sum, sized := m.halted, true
	var containers, damages []string
	if sum.Truncated {
		damages = append(damages, sum.Damage)
	}
	for _, f := range m.all {
		s := f.closed
		if f.r != nil {
			s = f.r.Summary()
		}
		if s.Container != "" && !slices.Contains(containers, s.Container) {
			containers = append(containers, s.Container)
		}
		if s.Truncated {
			damages = append(damages, displayName(f.path)+": "+s.Damage)
		}
		sum.Dropped = addDrops(sum.Dropped, s.Dropped)
		sum.Untimed += s.Untimed
		sum.Interrupted = sum.Interrupted || s.Interrupted
		sum.Read += s.Read
		sum.Unread += s.Unread
		sum.Size += s.Size
		sized = sized && (s.Size > 0 || s.Read == 0)
	}
	if !sized {
		sum.Size = 0
	}
	if len(damages) > maxDamages {
		damages = append(damages[:maxDamages], fmt.Sprintf("and %d more files", len(damages)-maxDamages))
	}
	sum.Truncated, sum.Damage = len(damages) > 0, strings.Join(damages, "; ")
	sum.Container = fmt.Sprintf("%d files merged (%s)", len(m.all), strings.Join(containers, "; "))
	return sum
}

func (m *merger) Close() error {
	for _, f := range m.all {
		f.close()
	}
	m.waiting, m.active, m.taken = nil, nil, false
	return nil
}
