// Package options holds what a user can tell the analysis that the capture does not show.
package options

import (
	"cmp"
	"time"

	"uplens/dissect"
	"uplens/layers"
)

// DefaultReaction and DefaultDrift are the thresholds of the rule catalogue.
const (
	DefaultReaction = 500 * time.Millisecond
	DefaultDrift    = 300 * time.Millisecond
)

// Analysis is the settings that change a verdict. The zero value suits an ordinary capture.
type Analysis struct {
	Profiles    []Scoped[dissect.Profile]
	Formats     []Scoped[dissect.Format]
	ModeSets    []Scoped[layers.ModeSet]
	Transcoders []Selector // matched against a stream's source
	// Reaction is the time that a sender has to obey a CMR or a Rate Control.
	Reaction time.Duration
	// Drift is how far timestamps may part from the clock.
	Drift time.Duration
}

// WithDefaults fills in the thresholds that are zero.
func (a Analysis) WithDefaults() Analysis {
	a.Reaction, a.Drift = cmp.Or(a.Reaction, DefaultReaction), cmp.Or(a.Drift, DefaultDrift)
	return a
}
