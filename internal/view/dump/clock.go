package dump

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// TimeForms lists what tshark's -t takes.
var TimeForms = []string{"r", "a", "ad", "adoy", "d", "dd", "e", "u", "ud", "udoy"}

var timeLayouts = map[string]string{"": time.TimeOnly, "d": time.DateTime, "doy": "2006/002 15:04:05"}

// clock writes the time column of summary lines.
type clock struct {
	form     string // one of TimeForms
	decimals int
	// shown is the time of the packet that was printed last, once there is one.
	shown   capture.Time
	started bool
}

// newClock reads FORM, FORM.DECIMALS or .DECIMALS.
func newClock(text string) (clock, error) {
	c := clock{form: "r", decimals: 6}
	form, decimals, _ := strings.Cut(text, ".")
	if form != "" {
		c.form = form
	}
	switch {
	case !slices.Contains(TimeForms, c.form):
		return c, fmt.Errorf("-t %s is not one of %s", field.Excerpt(text), strings.Join(TimeForms, ", "))
	case len(decimals) == 1 && '0' <= decimals[0] && decimals[0] <= '9':
		c.decimals = int(decimals[0] - '0')
	case decimals != "":
		return c, errors.New("-t takes 0 to 9 decimals, as in -t a.3")
	}
	return c, nil
}

// next returns the time of the next packet to be printed.
func (c *clock) next(p *inspect.Packet) string {
	var sinceShown int64
	if c.started {
		sinceShown = int64(p.Time - c.shown)
	}
	c.shown, c.started = p.Time, true
	switch c.form {
	case "r":
		return c.seconds(int64(p.Relative))
	case "d":
		return c.seconds(int64(p.Delta))
	case "dd":
		return c.seconds(sinceShown)
	case "e":
		return c.seconds(int64(p.Time))
	}
	t := time.Unix(0, int64(p.Time))
	if c.form[0] == 'u' {
		t = t.UTC()
	}
	fraction := strings.TrimPrefix(c.seconds(int64(t.Nanosecond())), "0")
	return t.Format(timeLayouts[c.form[1:]]) + fraction
}

func (c *clock) seconds(nanoseconds int64) string {
	if c.decimals == 0 {
		return fmt.Sprint(nanoseconds / int64(time.Second))
	}
	return string(field.AppendSeconds(nil, nanoseconds, c.decimals))
}
