package engine

import (
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/analysis/signal"
	"uplens/internal/analysis/track"
	"uplens/internal/report"
)

// Observer follows an analysis batch by batch, on the goroutine of the hooks. What it is given lasts for the call.
type Observer interface {
	// Begin comes before a batch is judged, and End after the hooks that the batch set off.
	Begin(*route.Batch)
	End(*route.Batch, Scene)
	// Breach is Options.OnOccurrence with the surroundings.
	Breach(report.Occurrence, Scene)
}

// Scene is an observer's view of the analysis, and of the stream at fault if there is one.
type Scene struct {
	e *Engine
	s *track.Stream
}

func (e *Engine) tell(o report.Occurrence, s *track.Stream) {
	if e.opts.OnOccurrence != nil {
		e.opts.OnOccurrence(o)
	}
	if e.opts.Observer != nil {
		e.opts.Observer.Breach(o, Scene{e, s})
	}
}

// Stream describes the stream so far, or returns nil.
func (v Scene) Stream() *report.Stream {
	if v.s == nil {
		return nil
	}
	return v.s.Report()
}

// Call returns the stream's leg, the leg that it carries on, and the other legs and the dialogs of its call.
func (v Scene) Call() (legs []*media.Leg, dialogs []signal.DialogID) {
	if v.s == nil {
		return nil, nil
	}
	streams := []*track.Stream{v.s}
	if c := v.e.streams.live[v.s].root(); c != nil {
		streams, dialogs = append(streams, c.live...), c.dialogs
	}
	for _, s := range streams {
		for _, l := range []*media.Leg{s.Leg(), s.Relay.Upstream} {
			if l != nil && !slices.Contains(legs, l) {
				legs = append(legs, l)
			}
		}
	}
	return legs, dialogs
}

// Follows reports whether a dialog belongs to a call that has not ended.
func (v Scene) Follows(id signal.DialogID) bool { return v.e.calls.dialogs[id] != nil }

// Open counts the streams and the calls that have begun and not ended.
func (v Scene) Open() (streams, calls int) { return len(v.e.streams.live), v.e.calls.open }
