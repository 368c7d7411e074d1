package config

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// lineError is a fault at a known line of the file.
type lineError struct {
	line int
	err  error
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }

func faultAt(n *yaml.Node, err error) error { return &lineError{n.Line, err} }

// checkCharacters finds what the YAML parser would refuse without giving a line.
func checkCharacters(text []byte) error {
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if !utf8.Valid(line) {
			return &lineError{number, errors.New("this line is not UTF-8: save the file as UTF-8")}
		}
		if bytes.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }) {
			return &lineError{number, errors.New("this line holds a control character")}
		}
	}
	return nil
}

var yamlLine = regexp.MustCompile(`^yaml: line (\d+): (.*)`)

func syntaxError(err error) error {
	line, what := 1, strings.TrimPrefix(err.Error(), "yaml: ")
	if m := yamlLine.FindStringSubmatch(err.Error()); m != nil {
		line, _ = strconv.Atoi(m[1])
		what = m[2]
	}
	if strings.Contains(what, "cannot start any token") {
		what += " (indent with spaces, not tabs, and quote a value that begins with a sign)"
	}
	if err = fmt.Errorf("not valid YAML: %s", what); strings.Contains(what, "unknown anchor") {
		return err
	}
	return &lineError{line, err} // the parser names no line for the first
}

// reader makes a value of a node.
type reader[T any] func(*yaml.Node) (T, error)

// keys says what to do with each key that a mapping may have.
type keys map[string]func(*yaml.Node) error

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// eachPair visits a mapping. A key with nothing after it counts as an empty one.
func eachPair(n *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if n.Kind != yaml.MappingNode && !isNull(n) {
		return faultAt(n, errors.New("expected \"key: value\" here"))
	}
	seen := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := resolve(pair[0])
		if first, again := seen[key.Value]; again {
			return faultAt(key, fmt.Errorf("%q is already set on line %d", key.Value, first))
		}
		seen[key.Value] = key.Line
		if err := visit(key, resolve(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func readKeys(n *yaml.Node, known keys, required ...string) error {
	missing := slices.Clone(required)
	err := eachPair(n, func(key, value *yaml.Node) error {
		read, ok := known[key.Value]
		if !ok {
			return faultAt(key, fmt.Errorf("unknown key %q: use %s", key.Value, strings.Join(slices.Sorted(maps.Keys(known)), ", ")))
		}
		missing = slices.DeleteFunc(missing, func(name string) bool { return name == key.Value })
		return read(value)
	})
	if err == nil && len(missing) > 0 {
		return faultAt(n, fmt.Errorf("this entry needs %q", missing[0]))
	}
	return err
}

func scalar[T any](parse func(string) (T, error)) reader[T] {
	return func(n *yaml.Node) (value T, err error) {
		text := strings.TrimSpace(n.Value)
		switch {
		case n.Kind != yaml.ScalarNode:
			err = errors.New("expected a single value here; quote it if it has brackets or colons")
		case text == "" || isNull(n):
			err = errors.New("the value is missing")
		default:
			value, err = parse(text)
		}
		if err != nil {
			err = faultAt(n, err)
		}
		return value, err
	}
}

func into[T any](dst *T, read reader[T]) func(*yaml.Node) error {
	return func(n *yaml.Node) (err error) {
		*dst, err = read(n)
		return err
	}
}

func optional[T any](dst **T, read reader[T]) func(*yaml.Node) error {
	return func(n *yaml.Node) error {
		*dst = new(T)
		return into(*dst, read)(n)
	}
}

func list[T any](dst *[]T, read reader[T]) func(*yaml.Node) error {
	return func(n *yaml.Node) error {
		if n.Kind != yaml.SequenceNode && !isNull(n) {
			return faultAt(n, errors.New("expected a list here: begin each entry with \"- \""))
		}
		for _, item := range n.Content {
			value, err := read(resolve(item))
			if err != nil {
				return err
			}
			*dst = append(*dst, value)
		}
		return nil
	}
}
