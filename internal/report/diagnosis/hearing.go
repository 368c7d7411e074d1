package diagnosis

import (
	"cmp"
	"slices"

	"uplens/internal/report"
)

// Hearing is a path's summary in a word.
type Hearing string

// The hearings.
const (
	Silent  Hearing = "silent" // for a time, or throughout
	Damaged Hearing = "damaged"
	Unknown Hearing = "unknown"
	Clear   Hearing = "clear"
	Shut    Hearing = "shut" // by the SDP, so that nothing was due
)

// Hearings lists them, worst first.
var Hearings = []Hearing{Silent, Damaged, Unknown, Clear, Shut}

func compareHearings(a, b Hearing) int {
	return cmp.Compare(slices.Index(Hearings, a), slices.Index(Hearings, b))
}

// HearingOf says in a word what a path's listener heard.
func HearingOf(r *report.Report, p *report.Path) Hearing {
	switch f := Lead(p); {
	case f != nil && f.Impact == report.Silence:
		return Silent
	case f != nil:
		return Damaged
	case lastStream(r, p) == nil && slices.ContainsFunc(p.Findings, isShut):
		return Shut
	case obstacle(lastStream(r, p)) != "":
		return Unknown
	}
	return Clear
}

// Lead returns the finding that accounts for the worst of what a path's listener heard, or nil. It may be info of
// some length: bad frames from the radio are nobody's fault, and a config that lowers a severity mends nothing.
func Lead(p *report.Path) *report.Finding {
	var standIn *report.Finding
	for _, f := range p.Findings {
		switch {
		case !f.Impact.Heard(), f.Severity == report.Info && f.Extent < shortestSilence:
		case f.InheritedFrom == nil && !isLimit(f):
			return f
		case standIn == nil:
			standIn = f
		}
	}
	return standIn
}
