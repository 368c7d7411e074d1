package report

import (
	"cmp"
	"fmt"
	"slices"
)

// Stream returns the stream with this ID, or nil.
func (r *Report) Stream(id StreamID) *Stream {
	i, ok := slices.BinarySearchFunc(r.Streams, id, func(s *Stream, id StreamID) int { return cmp.Compare(s.ID, id) })
	if !ok {
		return nil
	}
	return r.Streams[i]
}

// Call returns the call with this ID, or nil.
func (r *Report) Call(id CallID) *Call {
	i, ok := slices.BinarySearchFunc(r.Calls, id, func(c *Call, id CallID) int { return cmp.Compare(c.ID, id) })
	if !ok {
		return nil
	}
	return r.Calls[i]
}

// CallsOf returns the call of each finding that has one. A stored report may tie the two by a message alone.
func (r *Report) CallsOf(findings []*Finding) map[*Finding]*Call {
	calls, citing := map[*Finding]*Call{}, map[uint64][]*Finding{}
	tie := func(f *Finding, id CallID) {
		if c := r.Call(id); c != nil {
			calls[f] = c
		}
	}
	for _, f := range findings {
		switch s := r.Stream(f.StreamID()); {
		case s != nil && s.Call != nil:
			tie(f, *s.Call)
		case f.OfCall != nil:
			tie(f, *f.OfCall)
		case s == nil && f.Cause != CauseCapture:
			for _, frame := range f.Frames {
				citing[frame] = append(citing[frame], f)
			}
		}
	}
	for i := 0; i < len(r.Calls) && len(citing) > 0; i++ {
		for _, m := range r.Calls[i].Messages {
			for _, f := range citing[m.Frame] {
				calls[f] = cmp.Or(calls[f], r.Calls[i])
			}
			delete(citing, m.Frame)
		}
	}
	return calls
}

// CheckIDs names the first of these streams and calls that the report lacks.
func (r *Report) CheckIDs(streams []StreamID, calls []CallID) error {
	for _, id := range streams {
		if r.Stream(id) == nil {
			return fmt.Errorf("there is no stream %d: %s has %d", id, r.Input.Name, len(r.Streams))
		}
	}
	for _, id := range calls {
		if r.Call(id) == nil {
			return fmt.Errorf("there is no call %d: %s has %d", id, r.Input.Name, len(r.Calls))
		}
	}
	return nil
}

// Narrow keeps only the given streams and calls, with the findings on them and on the capture.
// With none given it keeps all.
func (r *Report) Narrow(streams []StreamID, calls []CallID) error {
	if err := r.CheckIDs(streams, calls); err != nil || len(streams)+len(calls) == 0 {
		return err
	}
	keepStream, keepCall, messages := map[StreamID]bool{}, map[CallID]bool{}, map[uint64]bool{}
	for _, id := range streams {
		s := r.Stream(id)
		keepStream[id] = true
		if s.Call != nil {
			keepCall[*s.Call] = true
		}
	}
	for _, id := range calls {
		c := r.Call(id)
		keepCall[id] = true
		for _, s := range c.Streams {
			keepStream[s] = true
		}
		for _, m := range c.Messages {
			messages[m.Frame] = true
		}
	}
	r.keepShared(keepStream)
	r.Streams = slices.DeleteFunc(r.Streams, func(s *Stream) bool { return !keepStream[s.ID] })
	r.Calls = slices.DeleteFunc(r.Calls, func(c *Call) bool { return !keepCall[c.ID] })
	r.Paths = slices.DeleteFunc(r.Paths, func(p *Path) bool {
		kept := func(h Hop) bool {
			return slices.ContainsFunc(h.Streams, func(id StreamID) bool { return keepStream[id] })
		}
		return !slices.ContainsFunc(p.Hops, kept) && (p.Call == nil || !slices.Contains(calls, *p.Call))
	})
	r.Gateways = slices.DeleteFunc(r.Gateways, func(g *Gateway) bool { return !keepStream[g.In] && !keepStream[g.Out] })
	r.Findings = slices.DeleteFunc(r.Findings, func(f *Finding) bool {
		if f.Stream != nil {
			return !keepStream[*f.Stream]
		}
		if f.OfCall != nil {
			return !keepCall[*f.OfCall]
		}
		// A stored finding on a call may be tied to it by its signalling alone.
		return f.Cause != CauseCapture && !slices.ContainsFunc(f.Frames, func(n uint64) bool { return messages[n] })
	})
	return nil
}

// ListID is equal for two lists of rules that are the same memory, as those that streams share are.
type ListID struct {
	first *RuleID
	n     int
}

// IdentifyList lets work on a shared list be done once.
func IdentifyList(list []RuleID) ListID {
	if len(list) == 0 {
		return ListID{}
	}
	return ListID{&list[0], len(list)}
}
