package filter

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"uplens/internal/view/field"
)

// Suggestion is one way for a filter to go on.
type Suggestion struct {
	Text  string
	Title string // of a field
}

// Complete suggests what may replace text[start:], the word that is being typed: a field's name, or
// after a comparison the names of its values.
func Complete(text string, fields *field.Registry) (start int, list []Suggestion) {
	var compared *field.Field // the last field, if an operator has followed it
	var last *field.Field
	inSet := false
	for {
		start = len(text) - len(strings.TrimLeft(text[start:], " \t\r\n"))
		t, size, fault := scan(text[start:])
		typing := start+size == len(text) && (t.kind != symbol || inWord(text[start]) && text[start] > '9') && (t.kind != quoted || fault != "")
		switch _, compares := comparisons[t.text]; {
		case typing && compared != nil:
			return start, valuesFrom(compared, strings.TrimPrefix(text[start:], `"`))
		case typing:
			return start, fieldsFrom(fields, text[start:])
		case t.kind == symbol && (compares || t.text == "in"):
			compared, inSet = last, t.text == "in"
		case inSet && (t.kind != symbol || t.text != "}"):
		case t.kind == symbol && t.text == "!": // of "not in"
		default:
			last, compared, inSet = fields.Get(t.text), nil, false
		}
		start += size
	}
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// fieldsFrom offers the protocols for nothing, and after the names that start with a word those that hold it.
func fieldsFrom(fields *field.Registry, typed string) (list []Suggestion) {
	var inside []Suggestion
	for _, f := range fields.Listed() {
		switch s := (Suggestion{f.Name, f.Title}); {
		case typed == "" && f.Type != field.Protocol:
		case hasPrefixFold(f.Name, typed):
			list = append(list, s)
		case len(typed) > 2 && strings.Contains(f.Name, typed):
			inside = append(inside, s)
		}
	}
	return append(list, inside...)
}

func valuesFrom(f *field.Field, typed string) (list []Suggestion) {
	var words []string
	for _, value := range slices.Sorted(maps.Keys(f.Names)) {
		words = append(words, strings.TrimSpace(f.Names[value]))
	}
	if f.Words != nil {
		words = f.Words()
	}
	for _, w := range slices.Compact(words) {
		if hasPrefixFold(w, typed) {
			list = append(list, Suggestion{Text: strconv.Quote(w)})
		}
	}
	return list
}
