package ticket

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"uplens/internal/dev/tdmtest"
	"uplens/internal/report"
)

func TestATimeslotsTicketHasItsPseudowiresFaultAndIsNeverAnonymous(t *testing.T) {
	s, _ := open(t, tdmtest.File(t, slices.Delete(tdmtest.TwoCalls(1), 205, 208), tdmtest.UDP))
	files, result := save(t, s, Options{Streams: []report.StreamID{2}})
	if summary := string(files["summary.txt"]); result.Streams != 1 || result.Findings != 1 || strings.Contains(summary, "Lost:") || strings.Contains(summary, "Added:") {
		t.Errorf("%v\n%s", result, summary)
	}
	_, err := Save(t.Context(), s, filepath.Join(t.TempDir(), "t.zip"), Options{Anonymise: true})
	if err == nil || !strings.Contains(err.Error(), "ATM and TDM cannot be anonymised") {
		t.Error(err)
	}
}
