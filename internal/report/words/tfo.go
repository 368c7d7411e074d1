package words

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"uplens/internal/report"
)

// TFO says what a stream holds of tandem-free operation, or nothing.
func TFO(s *report.Stream) string {
	var parts []string
	if t := s.TFO; t != nil {
		marks := Number(t.Bad) + " marked bad"
		if t.Codec == "amr" {
			marks = "not decoded"
		}
		parts = append(parts, fmt.Sprintf("%s frames of %s (%s)", Number(t.Frames), strings.ToUpper(t.Codec), marks))
	}
	for _, name := range slices.Sorted(maps.Keys(s.TFOMessages)) {
		parts = append(parts, Number(s.TFOMessages[name])+" "+name)
	}
	return strings.Join(parts, ", ")
}
