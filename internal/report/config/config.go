// Package config reads the versioned YAML file that describes a network and what a check accepts of it.
package config

import (
	"fmt"
	"strings"
	"time"

	"uplens/dissect"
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
	// MaxLoss, in percent, and MaxJitter are nil where the file sets no limit.
	MaxLoss      *float64
	MaxJitter    *time.Duration
	Expectations []Expectation
	Waivers      []Waiver
}

// Expectation bounds the number of streams of one kind in a capture.
type Expectation struct {
	Line     int
	AtLeast  int
	AtMost   *int
	Format   dissect.Format  // Unknown for any
	Profile  dissect.Profile // 0 for any
	Selector options.Selector
}

// String says what is expected, as in "at least 2 streams of amr-be".
func (e Expectation) String() string {
	n, bound := e.AtLeast, "at least"
	switch {
	case e.AtMost == nil:
	case *e.AtMost == e.AtLeast:
		bound = "exactly"
	case e.AtLeast == 0:
		n, bound = *e.AtMost, "at most"
	default:
		n, bound = *e.AtMost, fmt.Sprint(e.AtLeast, " to")
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s %d stream", bound, n)
	if n != 1 {
		b.WriteByte('s')
	}
	if e.Format != dissect.Unknown {
		fmt.Fprintf(&b, " of %v", e.Format)
	}
	if e.Profile != 0 {
		fmt.Fprintf(&b, " under profile %v", e.Profile)
	}
	if !e.Selector.All() {
		fmt.Fprintf(&b, " at %v", e.Selector)
	}
	return b.String()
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
