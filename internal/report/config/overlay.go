package config

import (
	"slices"

	"uplens/internal/analysis/options"
)

// LoadWith reads the config file, unless path is empty, and lays over it what flags gave.
func LoadWith(path string, given options.Analysis) (*Config, error) {
	cfg := new(Config)
	if path != "" {
		var err error
		if cfg, err = Load(path); err != nil {
			return nil, err
		}
	}
	a := &cfg.Analysis
	a.Profiles = overlay(a.Profiles, given.Profiles)
	a.Formats = overlay(a.Formats, given.Formats)
	a.ModeSets = overlay(a.ModeSets, given.ModeSets)
	a.RTP = append(a.RTP, given.RTP...)
	a.Transcoders = append(a.Transcoders, given.Transcoders...)
	a.SRTPKeys, a.ESPKeys, a.IgnoreSDES = given.SRTPKeys, given.ESPKeys, given.IgnoreSDES
	return cfg, nil
}

// overlay lets the flags win: one without a selector replaces all that the file says.
func overlay[T any](file, flags []options.Scoped[T]) []options.Scoped[T] {
	if slices.ContainsFunc(flags, func(s options.Scoped[T]) bool { return s.Selector.All() }) {
		return flags
	}
	return append(file, flags...)
}
