package report

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// Moment is a time as a user names it. The zero value is none.
type Moment struct {
	text   string
	form   momentForm
	offset Seconds
	time   time.Time
	// unit is the minute or the second that the time names, and 0 if it is finer or counts from the start.
	unit time.Duration
}

type momentForm uint8

const (
	fromStart momentForm = iota
	timeOfDay
	dated
)

// ParseMoment reads a time of day, an RFC 3339 time, or seconds from the start. Without a zone it is UTC, as in reports.
func ParseMoment(text string) (Moment, error) {
	const longest = 1e9 // seconds, which a Duration holds
	text = strings.TrimSpace(text)
	if n, err := strconv.ParseFloat(strings.TrimSuffix(text, "s"), 64); err == nil && n >= 0 && n < longest {
		return Moment{text: text, offset: Seconds(n)}, nil
	}
	stamp := strings.ToUpper(strings.Replace(text, " ", "T", 1))
	for _, layout := range []string{"15:04:05", "15:04", "15:04:05Z07:00", "15:04Z07:00"} {
		unit := time.Minute
		if strings.Contains(text, ".") {
			unit = 0
		} else if strings.HasPrefix(layout, time.TimeOnly) {
			unit = time.Second
		}
		if t, err := time.Parse(layout, stamp); err == nil {
			return Moment{text: text, form: timeOfDay, time: t, unit: unit}, nil
		}
		if t, err := time.Parse("2006-01-02T"+layout, stamp); err == nil {
			return Moment{text: text, form: dated, time: t, unit: unit}, nil
		}
	}
	return Moment{}, errors.New("write a time of day in UTC such as 22:13:54, a time such as 2025-03-03T09:00:00+01:00, or seconds from the start")
}

// IsZero reports whether no time was named.
func (m Moment) IsZero() bool { return m.text == "" }

func (m Moment) String() string { return m.text }

// Span places all of the minute or the second that the moment names, as "at 10:02" does.
func (m Moment) Span(in *Input) (first, last Seconds) {
	first = m.In(in)
	return first, first + SecondsOf(max(m.unit-time.Microsecond, 0))
}

// In places the moment in a capture. A time of day is the first within the capture, or else the nearest to it.
func (m Moment) In(in *Input) Seconds {
	const day = 24 * time.Hour
	start := in.TimeAt(0)
	switch m.form {
	case dated:
		return SecondsOf(m.time.Sub(start))
	case timeOfDay:
		sinceMidnight := func(t time.Time) time.Duration { return t.Sub(t.Truncate(day)) }
		next := (sinceMidnight(m.time) - sinceMidnight(start) + day) % day
		if afterEnd, beforeStart := next-in.Duration.Duration(), day-next; beforeStart < afterEnd {
			next -= day
		}
		return SecondsOf(next)
	}
	return m.offset
}
