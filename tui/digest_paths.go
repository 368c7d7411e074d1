package tui

import (
	"cmp"
	"net/netip"
	"slices"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// pathKey tells a path from one report to the next.
type pathKey struct {
	src, dst netip.AddrPort // of its last hop
	stream   report.StreamID
	call     report.CallID
	twin     int // counts the paths without a stream that agree in all else
}

func keyOfPath(p *report.Path) pathKey {
	last := p.LastHop()
	key := pathKey{src: last.Src, dst: last.Dst}
	if len(last.Streams) > 0 {
		key.stream = last.Streams[0]
	} else if p.Call != nil {
		key.call = *p.Call
	}
	return key
}

// pathEntry is a path, with what its listener heard and the call that it is part of.
type pathEntry struct {
	*report.Path
	key     pathKey
	hearing diagnosis.Hearing
	call    *diagnosis.Conversation
}

// directions is the paths of a report, arranged for the views.
type directions struct {
	// paths has the directions of a call together.
	paths    []*pathEntry
	placeOf  map[pathKey]int
	through  map[report.StreamID]*pathEntry // the worst path of each stream
	hearings map[diagnosis.Hearing]int      // how many paths have each
}

func newDirections(r *report.Report) directions {
	var paths []*pathEntry
	twins := map[pathKey]int{}
	for _, c := range diagnosis.Conversations(r) {
		for _, p := range c.Paths {
			key := keyOfPath(p)
			entry := &pathEntry{Path: p, key: key, hearing: diagnosis.HearingOf(r, p), call: c}
			entry.key.twin, paths = twins[key], append(paths, entry)
			twins[key]++
		}
	}
	return directionsOf(paths)
}

// directionsOf indexes the paths of whole conversations.
func directionsOf(paths []*pathEntry) directions {
	d := directions{paths, map[pathKey]int{}, map[report.StreamID]*pathEntry{}, map[diagnosis.Hearing]int{}}
	for i, entry := range paths {
		d.hearings[entry.hearing]++
		d.placeOf[entry.key] = i
		for _, h := range entry.Hops {
			for _, id := range h.Streams {
				d.through[id] = cmp.Or(d.through[id], entry)
			}
		}
	}
	return d
}

// chosenPath returns the listed path of the chosen stream, or else of its call, or nil.
func (u *ui) chosenPath() *pathEntry {
	if s := u.stream(); s != nil && u.through[s.ID] != nil {
		return u.through[s.ID]
	}
	c := u.call()
	if i := slices.IndexFunc(u.paths, func(p *pathEntry) bool { return c != nil && p.call.Call == c }); i >= 0 {
		return u.paths[i]
	}
	return nil
}

// otherDirection returns the path back from a path's listener, or else the next of its call. It is nil for a lone one.
func (d *directions) otherDirection(p *pathEntry) *pathEntry {
	paths := p.call.Paths
	if len(paths) < 2 {
		return nil
	}
	at, listener := slices.Index(paths, p.Path), p.LastHop().Dst
	to := slices.IndexFunc(paths, func(o *report.Path) bool { return o != p.Path && o.Hops[0].Src == listener })
	if to < 0 {
		to = (at + 1) % len(paths)
	}
	return d.paths[d.placeOf[p.key]+to-at]
}

// leadOf returns the finding that accounts for what was heard on a path, or else its worst, or nil.
func leadOf(p *report.Path) *report.Finding { return cmp.Or(diagnosis.Lead(p), itemAt(p.Findings, 0)) }

// telling returns the stream that best shows what happened on a path, or nil.
func (d *digest) telling(p *pathEntry) *report.Stream {
	last, f := diagnosis.MainStream(d.report, p.LastHop()), leadOf(p.Path)
	if f == nil {
		return last
	}
	found := d.report.Stream(f.StreamID())
	if slices.Contains(p.Hops[hopOf(p.Path, f)].Streams, f.StreamID()) {
		return found
	}
	return cmp.Or(last, found) // a missing direction is found on the other one
}
