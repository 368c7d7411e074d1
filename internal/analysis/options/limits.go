package options

import (
	"fmt"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
)

// Limits is the thresholds of the gate. Each is nil where none is set.
type Limits struct {
	MaxLoss    *float64 // in percent
	MaxJitter  *time.Duration
	MinMOS     *float64
	MaxGap     *time.Duration
	MaxLate    *float64 // in percent
	MaxTransit *time.Duration
}

// Expectation bounds the number of streams of one kind in a capture.
type Expectation struct {
	Line     int
	AtLeast  int
	AtMost   *int
	Format   dissect.Format  // Unknown for any
	Profile  dissect.Profile // 0 for any
	Selector Selector
}

// String says what is expected, as in "at least 2 streams of amr-be".
func (e Expectation) String() string {
	n, bound := e.AtLeast, "at least"
	switch {
	case e.AtMost == nil:
	case *e.AtMost == e.AtLeast:
		bound = "exactly"
	case e.AtLeast == 0:
		n, bound = *e.AtMost, "at most"
	default:
		n, bound = *e.AtMost, fmt.Sprint(e.AtLeast, " to")
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s %d stream", bound, n)
	if n != 1 {
		b.WriteByte('s')
	}
	if e.Format != dissect.Unknown {
		fmt.Fprintf(&b, " of %v", e.Format)
	}
	if e.Profile != 0 {
		fmt.Fprintf(&b, " under profile %v", e.Profile)
	}
	if !e.Selector.All() {
		fmt.Fprintf(&b, " at %v", e.Selector)
	}
	return b.String()
}

// Counts reports whether a stream is of the expected kind.
func (e Expectation) Counts(s *report.Stream) bool {
	return (e.Format == dissect.Unknown || e.Format == s.Format) && (e.Profile == 0 || e.Profile == s.Profile) && e.Selector.MatchesStream(s)
}
