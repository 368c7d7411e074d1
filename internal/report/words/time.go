package words

import (
	"fmt"
	"time"
)

// TimeOfDay writes a moment to the tenth of a second.
func TimeOfDay(t time.Time) string { return t.Format("15:04:05.0") }

// Length writes a duration that is given in milliseconds.
func Length(ms float64) string {
	if ms < 1000 {
		return fmt.Sprintf("%.0f ms", ms)
	}
	return fmt.Sprintf("%.1f s", ms/1000)
}
