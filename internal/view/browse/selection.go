package browse

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/filter"
	"uplens/internal/view/inspect"
)

// Selection picks packets: those of any of the streams and calls, if it names any, that also match
// the filter. A call has its signalling and its RTCP too. The zero value picks all.
type Selection struct {
	Streams []report.StreamID
	Calls   []report.CallID
	Filter  string
	// Evidence adds the RTCP of the streams, and any other packet that a finding on them cites.
	Evidence bool
	// FoldCopies leaves out the later records of a datagram that was captured more than once.
	FoldCopies bool
}

// Check returns a *filter.Error for a filter that is wrong.
func (sel Selection) Check() error {
	_, err := sel.compile()
	return err
}

// picker applies a Selection, on one goroutine.
type picker struct {
	Selection
	filter *filter.Filter // nil for none
	fields field.Set
	only   inspect.Only
}

func (sel Selection) compile() (*picker, error) {
	p := &picker{Selection: sel}
	f, err := filter.Compile(sel.Filter, inspect.Fields)
	if err == nil && len(f.Fields()) > 0 {
		p.filter = f
		p.fields.Add(f.Fields()...)
	}
	return p, err
}

func (p *picker) all() bool {
	return p.filter == nil && len(p.Streams)+len(p.Calls) == 0 && !p.FoldCopies
}

// reader returns one that goes through a capture from its start, and gives all that the picker and want need.
func (p *picker) reader(g *inspect.Guide, want *field.Set) *inspect.Reader {
	r := inspect.NewReader(g, inspect.NeedsHeaders(&p.fields) || inspect.NeedsHeaders(want))
	r.FromStart(&p.fields, want)
	return r
}

// pick reports whether the packet in hand is selected, and which of its PDUs.
func (p *picker) pick(r *inspect.Reader) (inspect.Only, bool) {
	only, ok := p.match(r)
	if ok {
		r.Display()
	}
	return only, ok
}

func (p *picker) match(r *inspect.Reader) (inspect.Only, bool) {
	if p.all() {
		return nil, true
	}
	p.only = p.only[:0]
	for i := range max(len(r.PDUs), 1) {
		if p.names(r, i) {
			p.only = append(p.only, i)
		}
	}
	if p.filter != nil && len(p.only) > 0 {
		matched := p.filter.Match(r.Tree(&p.fields, p.only), len(r.PDUs))
		if len(matched) == 0 {
			return nil, false
		}
		p.only = slices.DeleteFunc(p.only, func(i int) bool { return !inspect.Only(matched).Has(i) })
	}
	return p.only, len(p.only) > 0
}

func (p *picker) names(r *inspect.Reader, pdu int) bool {
	switch {
	case len(p.Streams)+len(p.Calls) == 0:
		return true
	case len(r.PDUs) == 0 && p.Evidence && p.bearsOnStreams(r):
		return true
	case len(r.PDUs) == 0:
		return slices.ContainsFunc(r.Calls, func(id report.CallID) bool { return slices.Contains(p.Calls, id) })
	}
	s := r.PDUs[pdu].Stream
	return s != nil && (slices.Contains(p.Streams, s.ID) || s.Call != nil && slices.Contains(p.Calls, *s.Call))
}

func (p *picker) bearsOnStreams(r *inspect.Reader) bool {
	cites := func(o report.Occurrence) bool { return slices.Contains(p.Streams, o.Stream) }
	return r.Leg != nil && slices.Contains(p.Streams, r.Leg.ID) || slices.ContainsFunc(r.Findings, cites)
}

// pass is a reader on its way through a session's packets.
type pass struct {
	scanner
	reader *inspect.Reader
	packet capture.Packet
	copies copies
}

// pick is the picker's for the packet in hand, less the copies, which only a pass in order can tell.
func (ps *pass) pick(p *picker) (inspect.Only, bool) {
	only, picked := p.pick(ps.reader)
	return only, picked && (!p.FoldCopies || !ps.copies.repeats(ps.reader))
}

// advance loads each packet up to the given one, and calls visit on it.
func (ps *pass) advance(ctx context.Context, s *Session, to uint64, visit func(*inspect.Reader) error) error {
	for ps.last < to {
		if ps.last%256 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := ps.next(s, &ps.packet); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		ps.reader.Load(&ps.packet)
		if err := visit(ps.reader); err != nil {
			return err
		}
	}
	return nil
}

// Walk is a way through the selected packets, with their final verdicts.
type Walk struct {
	Selection
	// Fields is what Visit wants of the reader's Tree; nil if it wants all, or a Row.
	Fields *field.Set
	// Last ends the walk early, unless it is 0.
	Last  uint64
	Visit func(*inspect.Reader, inspect.Only) error
	// Pause, if set, is called when the walk has to wait for a capture that comes in real time.
	Pause func() error
}

// Walk visits the selected packets in order, once the analysis is done. Where packets come as they
// are captured and the session is no Batch, it does not wait for the end, but keeps a few seconds behind.
func (s *Session) Walk(ctx context.Context, w Walk) error {
	p, err := w.compile()
	if err != nil {
		return err
	}
	ps := pass{reader: p.reader(nil, w.Fields)}
	visit := func(r *inspect.Reader) error {
		if only, ok := ps.pick(p); ok {
			return w.Visit(r, only)
		}
		return nil
	}
	for {
		a := s.analysis.Load()
		shot := a.shot.Load()
		to := shot.settled
		if w.Last > 0 {
			to = min(to, w.Last)
		}
		if ps.reader.Guide = shot.guideFrom(s); shot.done || s.realTime(shot) {
			err = ps.advance(ctx, s, to, visit)
		}
		ended := shot.done || w.Last > 0 && ps.last >= w.Last
		if err == nil && ended && ps.missed > 0 {
			err = fmt.Errorf("%d packets came too fast, and left memory before their turn", ps.missed)
		}
		if err != nil || ended {
			return err
		}
		if w.Pause != nil {
			if err := w.Pause(); err != nil {
				return err
			}
		}
		if !sleep(ctx, snapshotEvery, a.ended) {
			return ctx.Err()
		}
	}
}

// realTime tells a capture that is being made from one that is being copied.
func (s *Session) realTime(shot *snapshot) bool {
	return s.opts.Ring || !closed(s.read) && float64(shot.report.Input.Duration) < 2*time.Since(s.opened).Seconds()
}
