package browse

import (
	"context"
	"sort"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/unwrap"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// View is the list of the packets that a Selection picks. It fills in the background, keeps up with
// the capture and the analysis, and counts its rows from 0.
type View struct {
	session   *Session
	selection Selection
	cancel    context.CancelFunc

	rowsMu sync.Mutex
	rows   *picker

	mu     sync.Mutex
	frames *frameSet // nil for all
	status Status

	order atomic.Pointer[Order]
}

// Status is how far a View or a Timeline has come.
type Status struct {
	// Scanned is the last packet that has been looked at. Busy is set while more are waiting.
	Scanned uint64
	Busy    bool
	// Done is set when the result is that of the final report, or the work was cancelled or has failed.
	Done bool
	Err  error
}

// View starts a view. Cancel it when it is no longer shown. The error is a *filter.Error.
func (s *Session) View(sel Selection) (*View, error) {
	rows, err := sel.compile()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(s.ctx)
	v := &View{session: s, selection: sel, cancel: cancel, rows: rows}
	v.SetOrder(Order{})
	if !rows.all() {
		v.frames, v.status.Busy = new(frameSet), true
		s.spawn(func() { v.fill(ctx) })
	}
	return v, nil
}

// Selection returns what the view was made with.
func (v *View) Selection() Selection { return v.selection }

// Cancel stops the filling. The rows found so far stay.
func (v *View) Cancel() { v.cancel() }

// Status tells how far the filling has come.
func (v *View) Status() Status {
	if v.frames == nil {
		return Status{Scanned: v.session.last.Load(), Done: closed(v.session.read)}
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.status
}

func (v *View) setStatus(st Status) {
	first, _ := v.session.Frames()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.frames.forget(first)
	v.status = st
}

// fill judges each packet as soon as a report covers it, again once it has settled, and again by the
// final report.
func (v *View) fill(ctx context.Context) {
	s := v.session
	p, _ := v.selection.compile() // it compiled before
	var head, tail pass
	busy := true
	advance := func(ps *pass, to uint64) error {
		return ps.advance(ctx, s, to, func(r *inspect.Reader) error {
			_, picked := ps.pick(p)
			v.mu.Lock()
			defer v.mu.Unlock()
			v.frames.put(r.Number, picked)
			v.status = Status{Scanned: head.last, Busy: busy}
			return nil
		})
	}
	err := s.follow(ctx, func(shot *snapshot, anew bool) error {
		if anew {
			v.SetOrder(Order{})
			head, tail = pass{reader: p.reader(nil, &p.fields)}, pass{reader: p.reader(nil, &p.fields)}
		}
		head.reader.Guide, tail.reader.Guide = shot.guideFrom(s), shot.guideFrom(s)
		busy = anew || !s.realTime(shot)
		err := advance(&head, shot.covers)
		if busy = false; err == nil && !shot.done && s.realTime(shot) {
			err = advance(&tail, shot.settled)
		}
		v.setStatus(Status{Scanned: head.last, Busy: !shot.done && closed(s.read), Done: shot.done})
		return err
	})
	v.setStatus(Status{Scanned: head.last, Done: true, Err: err})
}

// follow calls work for each new snapshot until ctx ends, which is no error. Anew says that what was
// worked out before no longer holds: at the start, for a new analysis, and for its final report.
func (s *Session) follow(ctx context.Context, work func(shot *snapshot, anew bool) error) error {
	var before *analysis
	var seen *snapshot
	for ctx.Err() == nil {
		a := s.analysis.Load()
		shot := a.shot.Load()
		if shot != seen {
			if err := work(shot, a != before || shot.done); err != nil && ctx.Err() == nil {
				return err
			}
		}
		var wake <-chan struct{}
		if before, seen = a, shot; !shot.done {
			wake = a.ended
		}
		sleep(ctx, snapshotEvery/2, wake)
	}
	return nil
}

// Len is the number of rows. In a ring the first ones go, so hold on to a frame and not to a row.
func (v *View) Len() int {
	if v.frames == nil {
		first, last := v.session.Frames()
		return int(last + 1 - first)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.frames.count
}

// Frame returns the frame number of a row, or 0 if there is no such row.
func (v *View) Frame(row int) uint64 { return v.nth(permuted(v.order.Load().ranks, row)) }

// nth is Frame in the order of the capture.
func (v *View) nth(row int) uint64 {
	if v.frames == nil {
		if first, last := v.session.Frames(); row >= 0 && first+uint64(row) <= last {
			return first + uint64(row)
		}
		return 0
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.frames.nth(row)
}

// Index returns the row of a frame, or else of the next frame in the view: Len if there is none.
func (v *View) Index(frame uint64) int { return permuted(v.order.Load().rows, v.rank(frame)) }

// rank is Index in the order of the capture.
func (v *View) rank(frame uint64) int {
	if v.frames == nil {
		first, last := v.session.Frames()
		return int(max(min(frame, last+1), first) - first)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.frames.rank(frame)
}

// Has reports whether a frame is in the view.
func (v *View) Has(frame uint64) bool {
	if v.frames == nil {
		first, last := v.session.Frames()
		return first <= frame && frame <= last
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.frames.has(frame)
}

// Rows returns up to n rows, from the given one on. That of a multiplexed datagram tells of the
// selected PDUs. For a packet that cannot be read again, Info says why.
func (v *View) Rows(from, n int) []inspect.Row {
	v.rowsMu.Lock()
	defer v.rowsMu.Unlock()
	var rows []inspect.Row
	guide := v.session.guide()
	for i := range n {
		frame := v.Frame(from + i)
		if frame == 0 {
			break
		}
		r, err := v.session.load(guide, frame, frame)
		if err != nil {
			rows = append(rows, inspect.Row{Frame: frame, Info: err.Error()})
			continue
		}
		only, picked := v.rows.pick(r)
		if !picked {
			only = nil
		}
		rows = append(rows, r.Row(only))
	}
	return rows
}

// Values returns the text of some fields in the selected PDUs of a frame, with commas between the occurrences of each.
// They are empty for a packet that cannot be read again.
func (v *View) Values(frame uint64, fields []*field.Field) []string {
	if len(fields) == 0 {
		return nil
	}
	values := make([]string, len(fields))
	r, err := v.session.loadAfterPrevious(frame)
	if err != nil {
		return values
	}
	v.rowsMu.Lock()
	defer v.rowsMu.Unlock()
	var want field.Set
	want.Add(fields...)
	only, _ := v.rows.pick(r)
	nodes := r.Tree(&want, only).Nodes
	for i, f := range fields {
		values[i] = valueOf(f, nodes)
	}
	return values
}

func valueOf(f *field.Field, nodes []field.Node) string {
	var found []string
	for _, n := range nodes {
		if f.Covers(n.Field) {
			found = append(found, string(n.Field.Append(nil, n.Value)))
		}
	}
	return strings.Join(found, ",")
}

// FrameAt returns the first frame held that is no earlier than a time since the start, or else the last.
// Where the capture's clock steps back, it is one of those that fit.
func (s *Session) FrameAt(t time.Duration) uint64 {
	first, last := s.Frames()
	wanted := capture.Time(s.start.Load() + int64(t))
	return first + uint64(sort.Search(int(last)-int(first), func(i int) bool {
		p, err := s.store.Packet(first + uint64(i))
		return err == nil && p.Time >= wanted
	}))
}

// Detail is one packet in full.
type Detail struct {
	inspect.Row
	field.Tree
	// Streams has the stream of each PDU, by field.Node.PDU less one; 0 where it has none.
	Streams []report.StreamID
	// Calls are those of signalling or RTCP.
	Calls []report.CallID
}

// Detail decodes a packet. The result belongs to the caller. It is as new as the latest report, so
// ask again when State.Version changes.
func (s *Session) Detail(frame uint64) (*Detail, error) {
	r, err := s.loadAfterPrevious(frame)
	if err != nil {
		return nil, err
	}
	d := &Detail{Row: r.Row(nil), Tree: *r.Tree(nil, nil), Streams: make([]report.StreamID, len(r.PDUs)), Calls: r.Calls}
	for i, u := range r.PDUs {
		if u.Stream != nil {
			d.Streams[i] = u.Stream.ID
		}
	}
	return d, nil
}

// loadAfterPrevious returns a reader that also knows the time since the frame before.
func (s *Session) loadAfterPrevious(frame uint64) (*inspect.Reader, error) {
	first, _ := s.Frames()
	return s.load(s.guide(), min(max(frame-1, first), frame), frame)
}

// fragmentsWithin is how many packets before it a datagram's other fragments are looked for.
const fragmentsWithin = 2048

// load returns a reader that has been through the packets from one frame to another.
func (s *Session) load(g *inspect.Guide, from, frame uint64) (*inspect.Reader, error) {
	r := inspect.NewReader(g, true)
	for n := range frame - from + 1 {
		p, err := s.store.Packet(from + n)
		if err != nil {
			return nil, err
		}
		r.Load(&p)
	}
	if r.Skip != unwrap.Fragment && len(r.Cells) == 0 {
		return r, nil
	}
	ps := pass{reader: inspect.NewReader(g, true)}
	ps.last = frame - min(frame, fragmentsWithin)
	if err := ps.advance(s.ctx, s, frame, func(*inspect.Reader) error { return nil }); err != nil || ps.last != frame {
		return r, err
	}
	return ps.reader, nil
}
