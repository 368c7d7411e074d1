package main

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// timeValue is a flag for a moment.
type timeValue struct{ t *time.Time }

func (v timeValue) Set(text string) (err error) {
	ago, err := time.ParseDuration(text)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		var n uint64
		n, err = strconv.ParseUint(days, 10, 16)
		ago = time.Duration(n) * 24 * time.Hour
	}
	if err == nil {
		*v.t = time.Now().Add(-ago.Abs())
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if *v.t, err = time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return nil
		}
	}
	return errors.New("write a span back from now, such as 90m or 7d, or a date, such as 2025-03-03T09:00")
}

func (timeValue) String() string { return "" }
func (timeValue) Type() string   { return "TIME" }
