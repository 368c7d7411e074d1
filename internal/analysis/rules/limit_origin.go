package rules

import (
	"slices"

	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

// inputsOf returns the streams whose speech one carries on, the nearest first. A loop has no first stream, and gives none.
func inputsOf(s rule.Measured, find rule.Finished, throughTranscoders bool) (inputs []*report.Stream) {
	for at := s; ; {
		var main *report.Gateway
		for _, g := range at.Gateways {
			if (throughTranscoders || !g.Transcodes) && (main == nil || g.Frames > main.Frames) {
				main = g
			}
		}
		if main == nil {
			return inputs
		}
		switch at = find(main.In); {
		case at.Stream == nil:
			return inputs
		case at.Stream == s.Stream || slices.Contains(inputs, at.Stream):
			return nil
		}
		inputs = append(inputs, at.Stream)
	}
}

// firstOver returns the earliest input from which on a measure is over its limit, while what the nodes since add is not; or 0.
func firstOver(most float64, measure func(*report.Stream) float64, s rule.Measured, inputs []*report.Stream) (origin report.StreamID) {
	for _, in := range inputs {
		if measure(in) <= most || measure(s.Stream)-measure(in) > most {
			break
		}
		origin = in.ID
	}
	return origin
}
