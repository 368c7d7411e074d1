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

// CallOf returns the call that a finding is about, or nil. One without a stream is tied to it by a message.
func (r *Report) CallOf(f *Finding) *Call {
	s := r.Stream(f.StreamID())
	switch {
	case s != nil && s.Call != nil:
		if i, ok := slices.BinarySearchFunc(r.Calls, *s.Call, func(c *Call, id CallID) int { return cmp.Compare(c.ID, id) }); ok {
			return r.Calls[i]
		}
	case s == nil && f.Cause != CauseCapture:
		for _, c := range r.Calls {
			if slices.ContainsFunc(c.Messages, func(m Message) bool { return slices.Contains(f.Frames, m.Frame) }) {
				return c
			}
		}
	}
	return nil
}

// Narrow keeps only the given streams and calls, with the findings on them and on the capture.
// With none given it keeps all.
func (r *Report) Narrow(streams []StreamID, calls []CallID) error {
	if len(streams)+len(calls) == 0 {
		return nil
	}
	keepStream, keepCall, messages := map[StreamID]bool{}, map[CallID]bool{}, map[uint64]bool{}
	for _, id := range streams {
		s := r.Stream(id)
		if s == nil {
			return fmt.Errorf("there is no stream %d: %s has %d", id, r.Input.Name, len(r.Streams))
		}
		if keepStream[id] = true; s.Call != nil {
			keepCall[*s.Call] = true
		}
	}
	for _, id := range calls {
		i := slices.IndexFunc(r.Calls, func(c *Call) bool { return c.ID == id })
		if i < 0 {
			return fmt.Errorf("there is no call %d: %s has %d", id, r.Input.Name, len(r.Calls))
		}
		keepCall[id] = true
		for _, s := range r.Calls[i].Streams {
			keepStream[s] = true
		}
		for _, m := range r.Calls[i].Messages {
			messages[m.Frame] = true
		}
	}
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
		// A finding on a call without media is tied to it by its signalling.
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
