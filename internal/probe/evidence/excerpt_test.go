package evidence

import (
	"bytes"
	"testing"

	"uplens/internal/input/capture"
	"uplens/internal/report"
)

func TestTheCommentCitesTheFramesOfTheFile(t *testing.T) {
	c := excerpt{Occurrence: report.Occurrence{Frame: 900, Expected: "as in frame 700", Seen: "as in frame 800"}}
	var chosen []packet
	for _, number := range []uint64{5, 700, 900} {
		chosen = append(chosen, packet{Number: number, Link: capture.LinkEthernet, Data: []byte{0}})
	}
	file, err := c.encode(chosen)
	if want := "expected as in frame 2; seen as in a frame outside this file"; err != nil || !bytes.Contains(file, []byte(want)) {
		t.Errorf("%q, %v", file, err)
	}
}
