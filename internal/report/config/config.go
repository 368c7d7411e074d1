// Package config reads the versioned YAML file that describes a network and what a check accepts of it.
package config

import (
	"fmt"
	"time"

	"uplens/internal/analysis/options"
	"uplens/internal/report"
	"uplens/internal/sys/textfile"
)

// Version is the version of the file's form.
const Version = 1

const maxSize = 4 << 20

// Config is a config file. The zero value changes nothing.
type Config struct {
	Name       string // of the file
	Analysis   options.Analysis
	Severities map[report.RuleID]report.Severity
	options.Limits
	Expectations []options.Expectation
	Waivers      []Waiver
	Nodes        []NodeName
}

// Waiver lets the findings of one rule pass, for the senders that its selector picks.
type Waiver struct {
	Line     int
	Rule     report.RuleID
	Selector options.Selector
	Reason   string
	// Expires is its last day, in UTC; zero for one that lasts.
	Expires time.Time
}

// Expired reports whether the waiver's last day has passed.
func (w Waiver) Expired(now time.Time) bool {
	return !w.Expires.IsZero() && !now.Before(w.Expires.AddDate(0, 0, 1))
}

// Load reads a config file. An error names the file and the line.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, fmt.Errorf("config %w", err)
	}
	return Parse(path, text)
}
