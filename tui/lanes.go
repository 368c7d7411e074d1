package tui

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"uplens/internal/report"
	"uplens/internal/view/browse"
)

const frameTime = 20 * time.Millisecond

// lanePool keeps the timelines of the streams that are on screen, and no others.
type lanePool struct {
	session *browse.Session
	running map[browse.StreamKey]*pooledLane
}

type pooledLane struct {
	*browse.Timeline
	used bool
}

func (p *lanePool) get(s *report.Stream) *browse.Lane {
	if p.running == nil {
		p.running = map[browse.StreamKey]*pooledLane{}
	}
	l := p.running[browse.KeyOf(s)]
	if l == nil {
		l = &pooledLane{Timeline: p.session.Timeline(s)}
		p.running[browse.KeyOf(s)] = l
	}
	l.used = true
	return l.Lane()
}

// sweep ends the timelines that nothing has asked for since the last sweep.
func (p *lanePool) sweep() {
	for key, l := range p.running {
		if !l.used {
			l.Cancel()
			delete(p.running, key)
		}
		l.used = false
	}
}

// lane is a stream with its frames.
type lane struct {
	stream *report.Stream
	*browse.Lane
}

// relatedStreams lists the streams that share a timeline with one: those of its leg and, through a
// gateway, of the other leg. What enters a gateway stands just above what leaves it.
func (d *digest) relatedStreams(s *report.Stream) []*report.Stream {
	const most = 8
	all := []*report.Stream{s}
	add := func(o *report.Stream) {
		if o != nil && len(all) < most && !slices.Contains(all, o) {
			all = append(all, o)
		}
	}
	entry := map[report.StreamID]report.StreamID{}
	for i := 0; i < len(all); i++ { //nolint:intrange // all grows
		add(d.reverse(all[i]))
		for _, g := range d.report.Gateways {
			if g.In == all[i].ID || g.Out == all[i].ID {
				add(d.report.Stream(g.In))
				add(d.report.Stream(g.Out))
				entry[g.Out] = g.In
			}
		}
	}
	for _, o := range d.legs[browse.LegOf(s)] {
		if overlapInTime(o, s) && o.Packets > uint64(len(o.Control)) {
			add(o)
		}
	}
	slices.SortFunc(all, func(a, b *report.Stream) int {
		return cmp.Or(cmp.Compare(cmp.Or(entry[a.ID], a.ID), cmp.Or(entry[b.ID], b.ID)), cmp.Compare(entry[a.ID], entry[b.ID]), cmp.Compare(a.ID, b.ID))
	})
	return all
}

func (u *ui) lanesOf(streams []*report.Stream) []lane {
	lanes := make([]lane, len(streams))
	for i, s := range streams {
		lanes[i] = lane{s, u.lanes.get(s)}
		u.waiting = u.waiting || !lanes[i].Done
	}
	return lanes
}

// search returns the first cell at or after a time.
func (l lane) search(t time.Duration) int {
	return sort.Search(len(l.Cells), func(i int) bool { return l.Cells[i].Time >= t })
}

// extent returns the time from the first cell of any lane to the end of the last, or of a dropout that follows it.
func extent(lanes []lane) (from, to time.Duration) {
	found := false
	for _, l := range lanes {
		if len(l.Cells) == 0 {
			continue
		}
		first, last := l.Cells[0], l.Cells[len(l.Cells)-1]
		if !found {
			from, to, found = first.Time, first.Time, true
		}
		from, to = min(from, first.Time), max(to, last.Time+max(last.Duration, frameTime))
		if until := heardUntil(l.stream); until > l.stream.End.Duration() {
			to = max(to, until)
		}
	}
	return from, to
}

// axis maps time to columns.
type axis struct {
	from, step time.Duration
	columns    int
}

func fitted(from, to time.Duration, columns int) axis {
	return axis{from, max((to-from)/time.Duration(max(columns, 1))+1, finestStep), columns}
}

func (a axis) time(column int) time.Duration { return a.from + time.Duration(column)*a.step }

func (a axis) column(t time.Duration) int {
	if t < a.from {
		return -1 - int((a.from-t-1)/a.step)
	}
	return int((t - a.from) / a.step)
}
