package report

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
)

// Query finds calls and streams by who, where and when. All its parts must hold; the zero value finds all.
type Query struct {
	// Party is any part of a number, URI, IMSI or Call-ID.
	Party string
	Host  HostSelector // or nil
	// Since and Until find what was in progress at any time between them.
	Since, Until Moment
	// At finds what was in progress in the minute or the second that it names.
	At Moment
}

// HostSelector picks endpoints and streams, as options.Selector does.
type HostSelector interface {
	MatchesEndpoint(netip.AddrPort) bool
	MatchesStream(*Stream) bool
}

// IsZero reports whether the query asks nothing.
func (q Query) IsZero() bool {
	return q.Party == "" && q.Host == nil && q.Since.IsZero() && q.Until.IsZero() && q.At.IsZero()
}

// MatchesCall reports whether the query finds a call of r, by its signalling or its media.
func (q Query) MatchesCall(r *Report, c *Call) bool {
	start, end, onHost := c.Start, c.End, q.Host == nil || q.signalsOnHost(c)
	for _, id := range c.Streams {
		if s := r.Stream(id); s != nil {
			start, end, onHost = min(start, s.Start), max(end, s.End), onHost || q.Host.MatchesStream(s)
		}
	}
	return onHost && q.overlaps(&r.Input, start, end) && c.HasParty(q.Party)
}

// MatchesStream reports whether the query finds a stream of r. Its parties and its signalling are those of its call.
func (q Query) MatchesStream(r *Report, s *Stream) bool {
	c := &Call{}
	if s.Call != nil {
		c = cmp.Or(r.Call(*s.Call), c)
	}
	onHost := q.Host == nil || q.Host.MatchesStream(s) || q.signalsOnHost(c) && !q.hasMediaOnHost(r, c)
	return onHost && q.overlaps(&r.Input, s.Start, s.End) && c.HasParty(q.Party)
}

// Find returns the calls that the query finds, and the streams that it finds outside any call.
func (q Query) Find(r *Report) (streams []StreamID, calls []CallID) {
	for _, s := range r.Streams {
		if s.Call == nil && q.MatchesStream(r, s) {
			streams = append(streams, s.ID)
		}
	}
	for _, c := range r.Calls {
		if q.MatchesCall(r, c) {
			calls = append(calls, c.ID)
		}
	}
	return streams, calls
}

func (q Query) signalsOnHost(c *Call) bool {
	return slices.ContainsFunc(c.Messages, func(m Message) bool { return q.Host.MatchesEndpoint(m.Src) || q.Host.MatchesEndpoint(m.Dst) })
}

func (q Query) hasMediaOnHost(r *Report, c *Call) bool {
	return slices.ContainsFunc(c.Streams, func(id StreamID) bool {
		s := r.Stream(id)
		return s != nil && q.Host.MatchesStream(s)
	})
}

func (q Query) overlaps(in *Input, start, end Seconds) bool {
	if !q.At.IsZero() {
		if first, last := q.At.Span(in); end < first || start > last {
			return false
		}
	}
	return (q.Since.IsZero() || end >= q.Since.In(in)) && (q.Until.IsZero() || start <= q.Until.In(in))
}

// HasParty reports whether text is part of one of the call's numbers, URIs, IMSIs or Call-IDs, in any case.
// A number is also found by its digits alone, however either side punctuates it.
func (c *Call) HasParty(text string) bool {
	text = strings.ToLower(strings.TrimSpace(text))
	digits := digitsOf(text)
	has := func(name string) bool {
		return strings.Contains(strings.ToLower(name), text) || digits != "" && strings.Contains(digitsOf(name), digits)
	}
	return has(c.From) || has(c.To) || has(c.IMSI) || has(c.Name) || slices.ContainsFunc(c.Aliases, has)
}

// IsNumber reports whether a party is a telephone number, and not a name.
func IsNumber(party string) bool { return digitsOf(party) != "" }

// digitsOf returns the digits of a telephone number, and "" for any other text.
func digitsOf(number string) string {
	const punctuation = "+-() "
	if strings.Trim(number, "0123456789"+punctuation) != "" {
		return ""
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(punctuation, r) {
			return -1
		}
		return r
	}, number)
}
