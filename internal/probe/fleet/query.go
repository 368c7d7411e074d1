package fleet

import (
	"net/netip"
	"slices"
	"time"

	"uplens/internal/analysis/options"
	"uplens/internal/report"
)

// Query selects records. A field that is zero selects all.
type Query struct {
	// Since is the first moment, and Until the one after the last.
	Since, Until time.Time
	Probes       []string
	Senders      []options.Selector
	Rules        []report.RuleID
	// Summaries asks for those, in place of the records.
	Summaries bool
}

func (q *Query) covers(from, to time.Time) bool {
	return !to.Before(q.Since) && (q.Until.IsZero() || from.Before(q.Until))
}

func (q *Query) hasProbe(name string) bool {
	return len(q.Probes) == 0 || slices.Contains(q.Probes, name)
}

func (q *Query) hasSender(sender netip.AddrPort) bool {
	return len(q.Senders) == 0 || sender.IsValid() && slices.ContainsFunc(q.Senders, func(s options.Selector) bool { return s.MatchesEndpoint(sender) })
}

func (q *Query) hasFinding(f *report.Finding) bool {
	return q.hasSender(f.Sender) && (len(q.Rules) == 0 || slices.Contains(q.Rules, f.Rule))
}
