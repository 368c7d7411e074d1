package tui

import (
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"uplens/internal/analysis/options"
	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

// search is what / narrows the lists to: the rows of which all its terms hold. The zero value narrows nothing.
type search struct {
	text  string
	terms []term
}

type term func(*report.Input, *facts) bool

// facts is what a row can be found by.
type facts struct {
	words []string
	ends  []netip.AddrPort
	calls []*report.Call
	spans []span
}

// span is a stretch of the capture.
type span struct{ start, end report.Seconds }

// distance is 0 for two spans that overlap.
func (s span) distance(o span) report.Seconds { return max(s.start-o.end, o.start-s.end, 0) }

var telephone = regexp.MustCompile(`^[-+() 0-9]+$`)

// parseSearch reads times, hosts and any other words.
func parseSearch(text string) search {
	s := search{text: strings.TrimSpace(text)}
	var rest []string
	for word := range strings.FieldsSeq(text) {
		moment, notTime := report.ParseMoment(word)
		host, notHost := options.ParseSelector(word)
		switch {
		case notTime == nil && strings.Contains(word, ":"):
			s.terms = append(s.terms, during(moment))
		case notHost == nil && strings.ContainsAny(word, ".:"):
			s.terms = append(s.terms, func(_ *report.Input, f *facts) bool { return slices.ContainsFunc(f.ends, host.MatchesEndpoint) })
		default:
			rest = append(rest, strings.ToLower(word))
		}
	}
	if number := strings.Join(rest, " "); telephone.MatchString(number) { // one number, written in groups
		return search{s.text, append(s.terms, numbered(number))}
	}
	for _, word := range rest {
		if telephone.MatchString(word) {
			s.terms = append(s.terms, numbered(word))
		} else {
			s.terms = append(s.terms, mentioning(word))
		}
	}
	return s
}

func during(m report.Moment) term {
	var wanted span
	var placedIn *report.Input
	return func(in *report.Input, f *facts) bool {
		if in != placedIn {
			wanted.start, wanted.end = m.Span(in)
			placedIn = in
		}
		return slices.ContainsFunc(f.spans, func(s span) bool { return s.distance(wanted) == 0 })
	}
}

// numbered finds part of a party's number, or the whole of a port or a release cause. Part of an address would be chance.
func numbered(number string) term {
	return func(_ *report.Input, f *facts) bool {
		isPort := func(end netip.AddrPort) bool { return strconv.Itoa(int(end.Port())) == number }
		isCall := func(c *report.Call) bool { return c.HasParty(number) || strings.HasPrefix(c.ReleaseCause, number+" ") }
		return slices.ContainsFunc(f.calls, isCall) || slices.ContainsFunc(f.ends, isPort)
	}
}

func mentioning(word string) term {
	has := func(text string) bool { return strings.Contains(strings.ToLower(text), word) }
	return func(_ *report.Input, f *facts) bool {
		return slices.ContainsFunc(f.words, has) ||
			slices.ContainsFunc(f.calls, func(c *report.Call) bool { return c.HasParty(word) || has(c.ReleaseCause) }) ||
			slices.ContainsFunc(f.ends, func(end netip.AddrPort) bool { return has(circuit.End(end)) })
	}
}

// matching returns the rows that a search finds, in a list of their own.
func matching[T any](d *digest, s search, rows []T, describe func(*facts, T)) []T {
	return slices.DeleteFunc(slices.Clone(rows), func(row T) bool {
		if len(s.terms) == 0 {
			return false
		}
		var f facts
		describe(&f, row)
		for _, end := range f.ends {
			f.words = append(f.words, d.report.Names[end.Addr()])
		}
		return slices.ContainsFunc(s.terms, func(holds term) bool { return !holds(&d.report.Input, &f) })
	})
}

func (d *digest) addCallOf(f *facts, id *report.CallID) {
	if c := d.callByID(id); c != nil {
		f.calls = append(f.calls, c)
	}
}

func (d *digest) addTraffic(f *facts, s *report.Stream) {
	f.words, f.ends = append(f.words, formatOf(s), profileOf(s)), append(f.ends, s.Src, s.Dst)
	f.spans = append(f.spans, span{s.Start, s.End})
	d.addCallOf(f, s.Call)
}

func (f *facts) addFindings(findings ...*report.Finding) {
	for _, found := range findings {
		f.words = append(f.words, string(found.Rule), severityOf(found).Text, titleOf(found))
	}
}

func (d *digest) streamFacts(f *facts, s *report.Stream) {
	d.addTraffic(f, s)
	f.addFindings(d.found[s.ID]...)
}

func (d *digest) findingFacts(f *facts, found *report.Finding) {
	f.addFindings(found)
	if s := d.report.Stream(found.StreamID()); s != nil {
		d.addTraffic(f, s)
	} else if c := d.callOfFinding[found]; c != nil {
		f.calls, f.spans = append(f.calls, c), append(f.spans, d.spanOfCall(c))
	}
	f.ends = append(f.ends, found.Sender)
}

func (d *digest) callFacts(f *facts, c *report.Call) {
	f.calls, f.spans = append(f.calls, c), append(f.spans, d.spanOfCall(c))
	f.words = append(append(f.words, stateOf(c)), c.Protocols...)
	f.addFindings(d.foundInCall[c.ID]...)
	for _, m := range c.Messages {
		f.ends = append(f.ends, m.Src, m.Dst)
	}
	for _, s := range d.streamsOf(c.Streams) {
		d.addTraffic(f, s)
	}
}

// pathFacts takes in the whole conversation, so that its directions stay together.
func (d *digest) pathFacts(f *facts, entry *pathEntry) {
	f.words = append(f.words, string(entry.call.Hearing))
	if entry.call.Call != nil {
		d.callFacts(f, entry.call.Call)
		return
	}
	for _, p := range entry.call.Paths {
		for _, h := range p.Hops {
			for _, s := range d.streamsOf(h.Streams) {
				d.streamFacts(f, s)
			}
		}
	}
}

func (d *digest) nodeFacts(f *facts, n *diagnosis.Node) {
	f.ends = append(f.ends, netip.AddrPortFrom(n.Address, 0))
	for _, c := range n.Faults {
		f.addFindings(c.Findings[0])
	}
	for _, s := range n.Streams {
		f.ends, f.spans = append(f.ends, s.Src), append(f.spans, span{s.Start, s.End})
		d.addCallOf(f, s.Call)
	}
}
