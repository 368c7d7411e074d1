package tui

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/view/browse"
	"uplens/tui/internal/canvas"
)

// lists is what the views list: all of a report, or what a search leaves of it.
type lists struct {
	listedStreams  []*report.Stream
	listedFindings []*report.Finding
	calls          []*report.Call
	nodes          []*diagnosis.Node
	// causes has the excused last.
	causes []*diagnosis.Cause
	directions
}

// listView is a view that a search narrows.
type listView interface {
	view
	// length counts its rows.
	length() int
}

// arrangement is how the user has narrowed and sorted the lists that several views share.
type arrangement struct {
	search       search
	pathsByTime  bool
	findingOrder int // a place in findingOrders
}

// findingOrders sort groups of findings, which come with the most harmful first.
var findingOrders = []struct {
	name    string
	compare func(a, b []*report.Finding) int
}{
	{"the most harmful first", func(_, _ []*report.Finding) int { return 0 }},
	{"the most frequent first", func(a, b []*report.Finding) int { return cmp.Compare(breaches(b), breaches(a)) }},
	{"by node", func(a, b []*report.Finding) int { return a[0].Node().Compare(b[0].Node()) }},
	{"by rule", func(a, b []*report.Finding) int { return cmp.Compare(a[0].Rule, b[0].Rule) }},
}

func breaches(findings []*report.Finding) (n uint64) {
	for _, f := range findings {
		n += f.Count
	}
	return n
}

// arranged returns the digest with its lists narrowed and sorted.
func (d *digest) arranged(as arrangement) *digest {
	out, s := *d, as.search
	out.listedStreams, out.listedFindings = matching(d, s, d.listedStreams, d.streamFacts), matching(d, s, d.listedFindings, d.findingFacts)
	out.calls, out.nodes = matching(d, s, d.calls, d.callFacts), matching(d, s, d.nodes, d.nodeFacts)
	out.causes = slices.Clone(d.causes)
	if s.text != "" {
		part := *d.report
		part.Findings = out.listedFindings
		out.causes = causesOf(&part)
	}
	slices.SortStableFunc(out.causes, func(a, b *diagnosis.Cause) int { return findingOrders[as.findingOrder].compare(a.Findings, b.Findings) })
	if s.text == "" && !as.pathsByTime {
		return &out
	}
	paths := matching(d, s, d.paths, d.pathFacts)
	if as.pathsByTime {
		slices.SortStableFunc(paths, func(a, b *pathEntry) int { return cmp.Compare(a.call.Start, b.call.Start) })
	}
	out.directions = directionsOf(paths)
	return &out
}

func (u *ui) rearrange() { u.digest = u.whole.arranged(u.arrangement) }

func (u *ui) narrowed() bool { return u.search.text != "" }

// nothingListed reports that the search leaves nothing of the view on screen.
func (u *ui) nothingListed() bool {
	list, ok := u.view().(listView)
	return ok && u.narrowed() && list.length() == 0
}

func (u *ui) searchKeys() []binding {
	if _, ok := u.view().(listView); !ok {
		return []binding{alwaysShown(bind("/", "filter", "filter the packets, in Wireshark's language", func() { u.askFilter(u.packets.selection().Filter) }))}
	}
	keys := []binding{alwaysShown(bind("/", "find", "narrow the lists to a number, an IMSI, a time, a host or any word", u.askSearch))}
	if u.narrowed() {
		keys = append(keys, alwaysShown(bind("a", "all", "list all again", func() { u.find(search{}) })))
	}
	return keys
}

func (u *ui) askSearch() {
	p := u.ask("Find", u.search.text, func(text string) error {
		s := parseSearch(text)
		found := u.whole.arranged(arrangement{search: s})
		switch {
		case len(found.listedStreams)+len(found.listedFindings)+len(found.calls)+len(found.nodes)+len(found.paths) > 0, s.text == "":
		case isFilter(text):
			return u.filterPackets(text)
		case u.state.Done:
			return errors.New("nothing matches. " + u.extent())
		}
		u.find(s)
		return nil
	})
	p.advice = func(c canvas.Canvas) []canvas.Line {
		page := canvas.NewPage(c, 0)
		page.Prose(canvas.Faint.Of("Any of: part of a number or IMSI, a time such as 14:05, a host, a rule. " + u.extent()))
		return page.Lines
	}
}

// isFilter reports whether text is a display filter, or is meant as one.
func isFilter(text string) bool {
	return strings.ContainsAny(text, "=<>&|") || !telephone.MatchString(text) && browse.Selection{Filter: text}.Check() == nil
}

// extent tells a user who names a time which ones there are.
func (u *ui) extent() string {
	in := &u.report.Input
	return "The capture runs from " + u.clock(0) + " to " + u.clock(in.Duration) + " UTC."
}

// find narrows the lists, and puts the cursor on the first row. When they widen again, it stays where it is.
func (u *ui) find(s search) {
	if s.text == "" && u.subject == (subject{}) {
		u.choose(u.stream())
	}
	u.search = s
	u.rearrange()
	if s.text == "" {
		return
	}
	u.subject, u.verdict.focus, u.overview.focus, u.callList.focus = subject{}, heardPane, streamsPane, callListPane
	switch {
	case u.view() == u.overview && len(u.listedStreams) > 0, len(u.paths)+len(u.calls) == 0:
		u.choose(u.stream())
	case u.view() == u.callList && len(u.calls) > 0, len(u.paths) == 0:
		u.chooseCall(u.callList.table.sorted(u.digest, u.calls)[0])
	default:
		u.path.follow(u.paths[0])
	}
	if u.view() == u.verdict && u.nothingListed() && len(u.calls) > 0 { // of a call that was refused, nothing was to be heard
		u.show(u.callList)
	}
}

// drawNothingListed stands in for a view of which the search leaves nothing.
func (u *ui) drawNothingListed(c canvas.Canvas) {
	var others []string
	for i, v := range u.views {
		if list, ok := v.(listView); ok && list.length() > 0 {
			others = append(others, viewKeys[i]+" "+v.title())
		}
	}
	text := "Nothing here matches " + u.search.text + ". / changes the search, and a lists all."
	if len(others) > 0 {
		text += " There are matches in " + strings.Join(others, ", ") + "."
	}
	notice(c.Pane(true, u.view().title()), text)
}

// countOf counts the rows of a list, and says of how many if some are left out.
func countOf(listed, all int, noun string) string {
	if listed == all {
		return count(all, noun)
	}
	return grouped(listed) + " of " + count(all, noun)
}

// sortFindingsKey goes through the orders of the causes and the findings.
func (u *ui) sortFindingsKey(key string) binding {
	return bind(key, "sort", "sort by harm, count, node or rule", func() {
		u.findingOrder = (u.findingOrder + 1) % len(findingOrders)
		u.rearrange()
	})
}
