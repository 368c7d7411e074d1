package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"go.yaml.in/yaml/v3"

	"uplens/dissect"
	"uplens/internal/analysis/options"
	"uplens/internal/report"
	"uplens/layers"
)

// Parse reads the text of a config file; name is for its errors.
func Parse(name string, text []byte) (*Config, error) {
	c := &Config{Name: name}
	root, err := document(text)
	if err == nil {
		err = c.read(root)
	}
	if at, ok := errors.AsType[*lineError](err); ok {
		return nil, fmt.Errorf("%s:%d: %w", name, at.line, at.err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c, nil
}

var errNoVersion = fmt.Errorf("the file must say \"version: %d\"", Version)

func document(text []byte) (*yaml.Node, error) {
	if err := checkCharacters(text); err != nil {
		return nil, err
	}
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")) // as pasted from a web page
	dec := yaml.NewDecoder(bytes.NewReader(text))
	var doc, next yaml.Node
	if err := dec.Decode(&doc); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("it is empty: %w", errNoVersion)
	} else if err != nil {
		return nil, syntaxError(err)
	}
	for {
		switch err := dec.Decode(&next); {
		case errors.Is(err, io.EOF):
			return doc.Content[0], nil
		case err != nil:
			return nil, syntaxError(err)
		case !isNull(next.Content[0]):
			return nil, faultAt(&next, errors.New("a second YAML document begins here; a config file is one"))
		}
	}
}

func (c *Config) read(root *yaml.Node) error {
	if err := checkVersion(root); err != nil {
		return err
	}
	a := &c.Analysis
	return readKeys(root, keys{
		"version":     func(*yaml.Node) error { return nil },
		"profiles":    list(&a.Profiles, scoped("profile", scalar(dissect.ParseProfile))),
		"formats":     list(&a.Formats, scoped("format", scalar(dissect.ParseFormat))),
		"mode_sets":   list(&a.ModeSets, scoped("modes", readModeSet)),
		"transcoders": list(&a.Transcoders, readSelector),
		"severities":  c.readSeverities,
		"thresholds": func(n *yaml.Node) error {
			return readKeys(n, keys{
				"loss_percent":  optional(&c.MaxLoss, scalar(parsePercent)),
				"jitter":        optional(&c.MaxJitter, scalar(parseDuration)),
				"mos":           optional(&c.MinMOS, scalar(parseMOS)),
				"longest_gap":   optional(&c.MaxGap, scalar(parseDuration)),
				"late_percent":  optional(&c.MaxLate, scalar(parsePercent)),
				"transit":       optional(&c.MaxTransit, scalar(parseDuration)),
				"reaction":      into(&a.Reaction, scalar(parseDuration)),
				"dropout":       into(&a.Hearing.Dropout, scalar(parseDuration)),
				"jitter_buffer": into(&a.Hearing.JitterBuffer, scalar(parseDuration)),
				"late_run":      into(&a.Hearing.LateRun, scalar(parseDuration)),
				"late_share":    into(&a.Hearing.LatePercent, scalar(parseShare)),
				"silence":       into(&a.Hearing.Silence, scalar(parseDuration)),
				"drift":         into(&a.Drift, scalar(parseDuration)),
			})
		},
		"expect":  list(&c.Expectations, readExpectation),
		"nodes":   list(&c.Nodes, readNodeName),
		"waivers": list(&c.Waivers, readWaiver),
	})
}

// checkVersion comes before the other keys, which a later version may have changed.
func checkVersion(root *yaml.Node) error {
	for i := 0; root.Kind == yaml.MappingNode && i < len(root.Content); i += 2 {
		if value := root.Content[i+1]; root.Content[i].Value == "version" {
			if value.Value != strconv.Itoa(Version) {
				return faultAt(value, fmt.Errorf("version %q is unknown: this uplens reads version %d", value.Value, Version))
			}
			return nil
		}
	}
	return faultAt(root, errNoVersion)
}

var (
	readSelector = scalar(options.ParseSelector)
	readRule     = scalar(parseRule)
)

func scoped[T any](key string, value reader[T]) reader[options.Scoped[T]] {
	return func(n *yaml.Node) (s options.Scoped[T], err error) {
		err = readKeys(n, keys{key: into(&s.Value, value), "select": into(&s.Selector, readSelector)}, key)
		return s, err
	}
}

// readModeSet takes a YAML list, or the text that --mode-set takes.
func readModeSet(n *yaml.Node) (set layers.ModeSet, err error) {
	if n.Kind != yaml.SequenceNode {
		return scalar(layers.ParseModeSet)(n)
	}
	var modes []layers.ModeSet
	if err := list(&modes, scalar(layers.ParseModeSet))(n); err != nil {
		return 0, err
	}
	for _, m := range modes {
		set |= m
	}
	if set == 0 {
		return 0, faultAt(n, errors.New("a mode set needs a mode"))
	}
	return set, nil
}

func (c *Config) readSeverities(n *yaml.Node) error {
	c.Severities = map[report.RuleID]report.Severity{}
	return eachPair(n, func(key, value *yaml.Node) error {
		rule, err := readRule(key)
		if err == nil {
			c.Severities[rule], err = scalar(parseSeverity)(value)
		}
		return err
	})
}

func readExpectation(n *yaml.Node) (options.Expectation, error) {
	e := options.Expectation{Line: n.Line}
	err := readKeys(n, keys{
		"at_least": into(&e.AtLeast, scalar(parseCount)),
		"at_most":  optional(&e.AtMost, scalar(parseCount)),
		"format":   into(&e.Format, scalar(dissect.ParseFormat)),
		"profile":  into(&e.Profile, scalar(dissect.ParseProfile)),
		"select":   into(&e.Selector, readSelector),
	})
	switch {
	case err != nil:
	case e.AtLeast == 0 && e.AtMost == nil:
		err = faultAt(n, errors.New("an expectation needs at_least, above 0, or at_most"))
	case e.AtMost != nil && *e.AtMost < e.AtLeast:
		err = faultAt(n, errors.New("at_most is below at_least"))
	}
	return e, err
}

func readWaiver(n *yaml.Node) (Waiver, error) {
	w := Waiver{Line: n.Line}
	err := readKeys(n, keys{
		"rule":    into(&w.Rule, readRule),
		"select":  into(&w.Selector, readSelector),
		"reason":  into(&w.Reason, scalar(parseLine)),
		"expires": into(&w.Expires, scalar(parseDate)),
	}, "rule", "reason")
	return w, err
}
