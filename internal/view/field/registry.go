package field

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/agnivade/levenshtein"
)

// Registry is the fields that a program knows. The zero value is empty.
type Registry struct {
	fields []*Field
	byName map[string]*Field
}

// Protocol declares a protocol, on which its fields are declared in turn.
func (r *Registry) Protocol(name, title string) *Field {
	f := r.add(&Field{Name: name, Title: title, Type: Protocol})
	f.Protocol = f
	return f
}

func (r *Registry) add(f *Field) *Field {
	if r.byName == nil {
		r.byName = map[string]*Field{}
	}
	if r.byName[f.Name] != nil {
		panic("field " + f.Name + " is declared twice")
	}
	f.id, f.registry, f.Scale = len(r.fields), r, 1
	r.fields, r.byName[f.Name] = append(r.fields, f), f
	return f
}

// Get returns the field of that name, or nil.
func (r *Registry) Get(name string) *Field { return r.byName[name] }

// Find is Get with an error that suggests the nearest name.
func (r *Registry) Find(name string) (*Field, error) {
	if f := r.byName[name]; f != nil {
		return f, nil
	}
	names := make([]string, len(r.fields))
	for i, f := range r.fields {
		names[i] = f.Name
	}
	if near, ok := Nearest(name, names); ok {
		return nil, fmt.Errorf("unknown field %s: did you mean %s?", Excerpt(name), near)
	}
	return nil, fmt.Errorf("unknown field %s: `uplens fields` lists them", Excerpt(name))
}

// Listed returns the fields in the order of their names, without the Unlisted.
func (r *Registry) Listed() []*Field {
	list := slices.DeleteFunc(slices.Clone(r.fields), func(f *Field) bool { return f.Unlisted })
	slices.SortFunc(list, func(a, b *Field) int { return strings.Compare(a.Name, b.Name) })
	return list
}

const longestWord = 80

// Excerpt quotes what a user typed, or its start, for an error message.
func Excerpt(word string) string {
	if len(word) > longestWord {
		return fmt.Sprintf("%q...", word[:longestWord])
	}
	return fmt.Sprintf("%q", word)
}

// Nearest returns the name that a mistyped word most likely means, or false if none is near.
func Nearest(word string, names []string) (nearest string, ok bool) {
	if word = strings.ToLower(word); len(word) > longestWord {
		return "", false
	}
	best := 2 * max(2, len(word)/2+1)
	for _, name := range names {
		lower := strings.ToLower(name)
		cost := 2 * levenshtein.ComputeDistance(word, lower)
		switch {
		case cost > 0 && sameLetters(word, lower):
			cost = min(cost, 1) // swapped
		case len(word) > 2 && sameParts(word, lower):
			cost = min(cost, 3)
		}
		if cost < best {
			nearest, best, ok = name, cost, true
		}
	}
	return nearest, ok
}

func sameLetters(a, b string) bool {
	x, y := []byte(a), []byte(b)
	slices.Sort(x)
	slices.Sort(y)
	return slices.Equal(x, y)
}

// sameParts finds amr.nb.cmr for amr.cmr, rtp.marker for marker, and rtp.seq for rtp.sequence.
func sameParts(word, name string) bool {
	protocol, rest, dotted := strings.Cut(word, ".")
	switch {
	case !dotted:
		return strings.HasSuffix(name, "."+word)
	case !strings.HasPrefix(name, protocol+"."):
		return false
	}
	return strings.HasSuffix(name, "."+rest) || strings.HasPrefix(word, name) || strings.HasPrefix(name, word)
}

// Set is the fields that a Tree is to hold. The zero value is empty; a nil *Set stands for all.
type Set struct {
	marks []mark // by id
}

type mark uint8

const (
	wanted  mark = 1 << iota
	touched      // a protocol, of which something is wanted
)

// Add puts fields in the set.
func (s *Set) Add(fields ...*Field) {
	for _, f := range fields {
		if s.marks == nil {
			s.marks = make([]mark, len(f.registry.fields))
		}
		s.marks[f.id] |= wanted
		s.marks[f.Protocol.id] |= touched
		s.Add(f.Members...)
	}
}

// Has reports whether the set holds the field.
func (s *Set) Has(f *Field) bool { return s.marked(f, wanted) }

// Touches reports whether the set holds any of the protocols, or a field of one.
func (s *Set) Touches(protocols ...*Field) bool {
	for _, p := range protocols {
		if s.marked(p, touched) {
			return true
		}
	}
	return false
}

func (s *Set) marked(f *Field, m mark) bool {
	return s == nil || f.id < len(s.marks) && s.marks[f.id]&m != 0
}

// search returns the field that a word names, those of the protocol that it names, or those that hold it.
func (r *Registry) search(word string) ([]*Field, error) {
	named, err := r.Find(word)
	if named != nil && named.Type != Protocol {
		return []*Field{named}, nil
	}
	list := slices.DeleteFunc(r.Listed(), func(f *Field) bool {
		if named != nil {
			return f.Protocol != named
		}
		return !strings.Contains(strings.ToLower(f.Name+" "+f.Title), strings.ToLower(word))
	})
	if len(list) == 0 {
		return nil, err
	}
	return list, nil
}

type fieldEntry struct {
	Name   string   `json:"name"`
	Title  string   `json:"title"`
	Type   string   `json:"type"`
	Values Names    `json:"values,omitempty"`
	Words  []string `json:"words,omitempty"`
}

// List writes the fields that a word finds. A single one comes with the names of its values.
func (r *Registry) List(w io.Writer, word string, asJSON bool) error {
	list, err := r.search(word)
	if err != nil {
		return err
	}
	entries := make([]fieldEntry, len(list))
	for i, f := range list {
		entries[i] = fieldEntry{f.Name, f.Title, f.Type.String(), f.Names, nil}
		if f.Words != nil {
			entries[i].Words = f.Words()
		}
	}
	if asJSON {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(entries)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, f := range list {
		fmt.Fprintf(table, "%s\t%s\t%s\n", f.Name, f.Kind(), f.Title)
	}
	if err := table.Flush(); err != nil || len(list) > 1 {
		return err
	}
	for _, value := range slices.Sorted(maps.Keys(entries[0].Values)) {
		fmt.Fprintf(w, "  %5d  %s\n", value, entries[0].Values[value])
	}
	for _, word := range entries[0].Words {
		fmt.Fprintf(w, "  %s\n", word)
	}
	return nil
}
