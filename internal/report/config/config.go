// Package config reads the versioned YAML file that describes a network and what a check accepts of it.
package config

import (
	"fmt"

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
}

// Waiver lets the findings of one rule pass, for the senders that its selector picks.
type Waiver struct {
	Line     int
	Rule     report.RuleID
	Selector options.Selector
	Reason   string
}

// Load reads a config file. An error names the file and the line.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, fmt.Errorf("config %w", err)
	}
	return Parse(path, text)
}
