// Package options holds what a user can tell the analysis that the capture does not show.
package options

import (
	"cmp"
	"fmt"
	"time"

	"uplens/dissect"
	"uplens/internal/input/decrypt"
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
	// RTP names ends that carry RTP, in whatever format.
	RTP []Selector
	// SRTPKeys and ESPKeys are the keys that the capture lacks. IgnoreSDES leaves those in its SDP unused.
	SRTPKeys   []Scoped[decrypt.SRTPKey]
	ESPKeys    *decrypt.Associations
	IgnoreSDES bool
	// Reaction is the time that a sender has to obey a CMR or a Rate Control.
	Reaction time.Duration
	// Drift is how far timestamps may part from the clock.
	Drift   time.Duration
	Hearing Hearing
}

// WithDefaults fills in the thresholds that are zero.
func (a Analysis) WithDefaults() Analysis {
	a.Reaction, a.Drift = cmp.Or(a.Reaction, DefaultReaction), cmp.Or(a.Drift, DefaultDrift)
	a.Hearing = a.Hearing.Or(defaultHearing)
	return a
}

// Add takes values of one of the flags profile, decode-as, mode-set and transcoder, up to the first that is wrong.
func (a *Analysis) Add(flag string, texts ...string) error {
	switch flag {
	case "profile":
		return parseInto(&a.Profiles, texts, scopedParser(dissect.ParseProfile))
	case "decode-as":
		return parseInto(&a.Formats, texts, scopedParser(dissect.ParseFormat))
	case "mode-set":
		return parseInto(&a.ModeSets, texts, scopedParser(layers.ParseModeSet))
	case "transcoder":
		return parseInto(&a.Transcoders, texts, ParseSelector)
	}
	return fmt.Errorf("there is no flag --%s", flag)
}

func parseInto[T any](list *[]T, texts []string, parse func(string) (T, error)) error {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return err
		}
		*list = append(*list, value)
	}
	return nil
}
