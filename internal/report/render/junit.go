package render

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/sys/plaintext"
)

// caseState is the element that a test case holds.
type caseState string

const (
	casePassed  caseState = ""
	caseNoted   caseState = "system-out" // a finding too mild to fail
	caseSkipped caseState = "skipped"
	caseFailed  caseState = "failure"
	caseError   caseState = "error"
)

type testCase struct {
	name    string
	state   caseState
	message string
	finding *report.Finding
	lines   []string // the text of a case without a finding
}

type testSuite struct {
	name, class string
	stream      streamRow // without a stream in the suites of an input and of the config
	cases       []testCase
}

type testCounts struct{ tests, failures, errors, skipped int }

func (c *testCounts) add(cases []testCase) {
	c.tests += len(cases)
	for _, t := range cases {
		switch t.state {
		case caseFailed:
			c.failures++
		case caseError:
			c.errors++
		case caseSkipped:
			c.skipped++
		}
	}
}

func (c testCounts) String() string {
	return fmt.Sprintf(`tests="%d" failures="%d" errors="%d" skipped="%d" time="0"`, c.tests, c.failures, c.errors, c.skipped)
}

var xmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// xmlText also removes the characters that XML 1.0 forbids, none of which is printable.
func xmlText(text string) string { return xmlEscaper.Replace(plaintext.Line(text)) }

func writeJUnit(out sink, run *gate.Run, verbose bool) {
	var total testCounts
	for suite := range testSuites(run, verbose) {
		total.add(suite.cases)
	}
	fmt.Fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"uplens\" %v>\n", total)
	for suite := range testSuites(run, verbose) {
		var counts testCounts
		counts.add(suite.cases)
		fmt.Fprintf(out, "<testsuite name=\"%s\" %v>\n", xmlText(suite.name), counts)
		lead := `  <testcase classname="` + xmlText(suite.class) + `" name="`
		for _, c := range suite.cases {
			out.put(lead)
			out.put(xmlText(c.name))
			writeCaseEnd(out, c, suite.stream)
		}
		out.put("</testsuite>\n")
	}
	out.put("</testsuites>\n")
}

func writeCaseEnd(out sink, c testCase, s streamRow) {
	if c.state == casePassed {
		out.put("\"/>\n")
		return
	}
	fmt.Fprintf(out, `"><%s`, c.state)
	if c.state != caseNoted {
		fmt.Fprintf(out, ` message="%s"`, xmlText(c.message))
	}
	if c.state == caseFailed {
		fmt.Fprintf(out, ` type="%v"`, c.finding.Severity)
	}
	out.put(">")
	if f := c.finding; f != nil {
		for _, fact := range slices.Concat([]fact{{"severity", f.Severity.String()}}, ruleFacts(f), findingFacts(s.names, f, s.Stream)) {
			fmt.Fprintf(out, "%s: %s\n", fact.Label, xmlText(fact.Text))
		}
	} else if c.state == caseError { // GitLab shows the text, and not the message
		out.put(xmlText(c.message))
	}
	for _, line := range c.lines {
		out.put(xmlText(line) + "\n")
	}
	fmt.Fprintf(out, "</%s></testcase>\n", c.state)
}

// testSuites yields a suite for each input and each stream. A suite's cases last until the next.
func testSuites(run *gate.Run, verbose bool) iter.Seq[testSuite] {
	level := run.Summary.FailOn
	return func(yield func(testSuite) bool) {
		var cases []testCase
		for _, res := range run.Results {
			name := res.Report.Input.Name
			// Servers take the dots of a class name for those of a package.
			class := strings.ReplaceAll(name, ".", "_")
			if !yield(testSuite{name, class + ".capture", streamRow{names: res.Report.Names}, captureCases(res, level)}) {
				return
			}
			for _, s := range streamRows(res.Report) {
				cases = appendStreamCases(cases[:0], s, level, verbose)
				title := fmt.Sprintf("%s: stream %d, %s, %v", name, s.ID, describeEnds(s.names, s.Stream), s.Format)
				if !yield(testSuite{title, fmt.Sprintf("%s.stream-%d", class, s.ID), s, cases}) {
					return
				}
			}
		}
		if unused := run.Summary.UnusedWaivers; len(unused) > 0 {
			cases = cases[:0]
			for _, w := range unused {
				cases = append(cases, testCase{name: fmt.Sprintf("waiver on line %d", w.Line), state: caseSkipped, message: "unused: " + describeWaiver(w)})
			}
			yield(testSuite{"config", "config.waivers", streamRow{}, cases})
		}
	}
}

func captureCases(res *gate.Result, level gate.FailOn) []testCase {
	cases := []testCase{{name: "readable"}, {name: "has voice"}}
	if res.Err != nil {
		cases = []testCase{{name: "readable", state: caseError, message: res.Err.Error()}}
	} else if res.Tally.Verdict == gate.NoVoice {
		cases[1].state, cases[1].message = caseError, describeNoVoice(res.Tally)
	}
	if lines := verdictLines(res.Report); len(lines) > 0 {
		cases = slices.Insert(cases, 0, testCase{name: "what was heard", state: caseNoted, lines: lines})
	}
	if lines := nodeLines(res.Report); len(lines) > 0 {
		cases = append(cases, testCase{name: "nodes", state: caseNoted, lines: lines})
	}
	repeats := map[report.RuleID]int{}
	for _, f := range res.Report.Findings {
		if f.Stream == nil || res.Report.Stream(*f.Stream) == nil {
			c := findingCase(f, level)
			if repeats[f.Rule]++; repeats[f.Rule] > 1 { // servers keep one case of each name
				c.name += fmt.Sprintf(" (%d)", repeats[f.Rule])
			}
			cases = append(cases, c)
		}
	}
	return cases
}

// verdictLines is the opening of the text report, and a line for each cause above info.
func verdictLines(r *report.Report) (lines []string) {
	if len(r.Paths) == 0 {
		return nil
	}
	o := openingOf(r, briefCalls)
	for _, c := range o.calls {
		sentences := c.sentences()
		lines = slices.Concat(lines, []string{c.title}, sentences[:min(len(sentences), briefLines)])
	}
	if o.tally != "" {
		lines = append(lines, o.tally)
	}
	for _, e := range entriesOf(r, briefNodes, 1) {
		if f := e.Findings[0]; f.Severity > report.Info {
			label, _ := standing(f)
			lines = append(lines, fmt.Sprintf("%s %s; %s", label, e.title(), e.spread()))
		}
	}
	return lines
}

func appendStreamCases(cases []testCase, s streamRow, level gate.FailOn, verbose bool) []testCase {
	for _, f := range s.findings {
		cases = append(cases, findingCase(f, level))
	}
	add := func(rule report.RuleID, state caseState, message string) {
		if !slices.ContainsFunc(s.findings, func(f *report.Finding) bool { return f.Rule == rule }) {
			cases = append(cases, testCase{name: string(rule), state: state, message: message})
		}
	}
	for _, rule := range s.Outcomes.Passed {
		add(rule, casePassed, "")
	}
	for _, d := range s.Outcomes.Inconclusive {
		add(d.Rule, caseSkipped, "inconclusive: "+d.Reason)
	}
	if verbose {
		for _, rule := range s.Outcomes.NotApplicable {
			add(rule, caseSkipped, "not applicable")
		}
	}
	return cases
}

func findingCase(f *report.Finding, level gate.FailOn) testCase {
	c := testCase{name: string(f.Rule), state: caseNoted, finding: f}
	switch {
	case f.Waived != "":
		c.state, c.message = caseSkipped, "waived: "+f.Waived
	case f.InBaseline:
		c.state, c.message = caseSkipped, "in the baseline"
	case level.Flags(f):
		c.state, c.message = caseFailed, fmt.Sprintf("expected %s; seen %s", f.Expected, f.Seen)
	}
	return c
}
