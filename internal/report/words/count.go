// Package words holds the wording that the reports and the UI share.
package words

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Integer is a count or an id.
type Integer interface{ ~int | ~int64 | ~uint64 }

// Number writes the digits alone, as they are typed.
func Number[T Integer](n T) string { return strconv.FormatInt(int64(n), 10) }

// Grouped is a count that prints with its thousands apart, as in the UI.
type Grouped uint64

func (n Grouped) String() string {
	text := Number(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Plural adds an s to a noun, unless n is 1.
func Plural[T Integer](noun string, n T) string {
	if n != 1 {
		return noun + "s"
	}
	return noun
}

// Count gives "1 frame" or "2 frames".
func Count[T Integer](n T, noun string) string { return fmt.Sprint(n) + " " + Plural(noun, n) }

// NonZero adds a phrase for a count that is not zero. The form has one verb, which is %v for a Grouped.
func NonZero[T Integer](phrases []string, n T, form string) []string {
	if n == 0 {
		return phrases
	}
	return append(phrases, fmt.Sprintf(form, n))
}

// List joins the first of the items with commas, and counts the rest.
func List[T any](items []T, most int) string {
	listed := make([]string, min(len(items), most))
	for i := range listed {
		listed[i] = fmt.Sprint(items[i])
	}
	text := strings.Join(listed, ", ")
	if len(items) > most {
		text += fmt.Sprintf(" and %d more", len(items)-most)
	}
	return text
}

// Join lists all the items.
func Join[T any](items []T) string { return List(items, len(items)) }

// ByCount makes a phrase of each count and its key, the largest first. N is how the counts print.
func ByCount[N Integer](counts map[string]uint64, form string) []string {
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	for i, key := range keys {
		keys[i] = fmt.Sprintf(form, N(counts[key]), key)
	}
	return keys
}
