package monitor

import (
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// recentStreams holds streams that have lately ended, each in the place of its number. A node's input ends just before
// its output, and the gate needs it to tell where a threshold was first crossed.
type recentStreams [256]rule.Measured

func (r *recentStreams) add(s rule.Measured) { r[int(s.ID)%len(r)] = s }

func (r *recentStreams) find(id report.StreamID) rule.Measured {
	if s := r[int(id)%len(r)]; s.Stream != nil && s.ID == id {
		return s
	}
	return rule.Measured{}
}
