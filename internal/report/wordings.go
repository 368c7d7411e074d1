package report

import (
	"fmt"
	"slices"
	"strings"
)

// maxWordings is how many different things a finding says were seen.
const maxWordings = 4

// Wordings sums up what was seen at each breach of one finding, so that the first does not stand for others unlike it.
type Wordings struct {
	texts   []wording
	various bool
}

type wording struct {
	text  string
	count uint64
}

// Add takes the words of one breach.
func (w *Wordings) Add(seen string) { w.add(seen, 1) }

func (w *Wordings) add(seen string, count uint64) {
	switch i := slices.IndexFunc(w.texts, func(known wording) bool { return known.text == seen }); {
	case w.various:
	case i >= 0:
		w.texts[i].count += count
	case len(w.texts) < maxWordings:
		w.texts = append(w.texts, wording{seen, count})
	default:
		w.various = true
	}
}

// Merge adds the breaches of another.
func (w *Wordings) Merge(other *Wordings) {
	for _, t := range other.texts {
		w.add(t.text, t.count)
	}
	w.various = w.various || other.various
}

// Various reports whether there are too many to list, so that further words change nothing.
func (w *Wordings) Various() bool { return w.various }

func (w *Wordings) String() string {
	if w.various {
		return w.texts[0].text + ", among others"
	}
	counted := len(w.texts) > 1 && slices.ContainsFunc(w.texts, func(t wording) bool { return t.count > 1 })
	var items []string
	for _, t := range w.texts {
		switch {
		case !counted:
			items = append(items, t.text)
		case t.count == 1:
			items = append(items, t.text+" (once)")
		default:
			items = append(items, fmt.Sprintf("%s (%d times)", t.text, t.count))
		}
	}
	return strings.Join(items, "; ")
}
