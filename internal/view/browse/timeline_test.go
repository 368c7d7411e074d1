package browse

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func lane(t *testing.T, c *synth.Capture, of synth.Packets) []Cell {
	t.Helper()
	s := analysed(t, c.Pcap())
	line := s.Timeline(streamOf(t, s, of[0]))
	until(t, "the timeline", func() bool { return line.Lane().Done })
	return line.Lane().Cells
}

// script writes the frames back in the letters of synth.Leg, with ? for a lost one.
func script(cells []Cell) string {
	cells = slices.DeleteFunc(slices.Clone(cells), func(c Cell) bool { return c.Duration == 0 })
	var text []byte
	for _, c := range cells {
		for len(text) < int((c.Time-cells[0].Time)/synth.SlotTime) {
			text = append(text, '.')
		}
		letter := map[CellKind]byte{Speech: '0' + byte(c.Mode), SID: " FU"[c.SID], NoData: 'N', Lost: '?'}[c.Kind]
		if c.Bad {
			letter = 'x'
		}
		text = append(text, letter)
	}
	return string(text)
}

func TestTheTimelineIsTheScript(t *testing.T) {
	const sent = "2222222222222222442x22F..U.......U..2222222222"
	for name, leg := range map[string]synth.Leg{
		"plain":      {Format: dissect.AMRBE, Wrap: true},
		"Iu":         {Format: dissect.IuUPAMR},
		"compressed": {Format: dissect.AMRBE, Mux: layers.MuxCompressed, Wrap: true},
		"Nb":         {Format: dissect.IuUPAMR, Mux: layers.MuxCompressed},
	} {
		leg.Script = sent
		c := synth.New(leg)
		c.AB.At(12).Lost, c.AB.At(13).Lost = true, true
		c.AB.At(16).Time += 50 * time.Millisecond
		c.Repeat(c.AB.At(20), time.Millisecond)
		cells := lane(t, c, c.AB)
		if got, want := script(cells), sent[:12]+"??"+sent[14:]; got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
		late := cells[slices.IndexFunc(cells, func(cell Cell) bool { return cell.Mode == 4 })]
		if late.Frame != c.Number(c.AB.At(16)) || late.Jitter == 0 || late.Severity == 0 {
			t.Errorf("%s: the late frame is %+v", name, late)
		}
	}
}

func TestTheTimelineHasMarkersRequestsAndKeys(t *testing.T) {
	requests := []synth.Request{{At: 20, Mode: 2}}
	for format, want := range map[dissect.Format]CellKind{dissect.AMROA: Speech, dissect.IuUPAMR: RateControl} {
		c := synth.New(synth.Leg{Format: format, Slots: 60, NoDTX: true, Requests: requests})
		cells := lane(t, c, c.BA)
		i := slices.IndexFunc(cells, func(c Cell) bool { return c.Request == 2 })
		if i < 0 || cells[i].Kind != want || cells[i].Time < 20*synth.SlotTime-synth.SlotTime {
			t.Errorf("%v: the request is cell %d", format, i)
		}
	}
	c := synth.New(synth.Leg{Format: dissect.AMROA, FramesPerPacket: 2, Script: strings.Repeat("2", 30) + "ddd2222", Keys: "#"})
	cells := lane(t, c, c.AB)
	key := slices.IndexFunc(cells, func(c Cell) bool { return c.Kind == Event })
	if !cells[0].Marker || cells[1].Marker || cells[1].Frame != cells[0].Frame || cells[1].Time-cells[0].Time != synth.SlotTime || cells[key].Key.String() != "#" {
		t.Errorf("cells %+v, and the key at %d", cells[:2], key)
	}
}

func TestTheTimelineIsBounded(t *testing.T) {
	var b laneBuilder
	for i := range MaxCells + 1 {
		b.insert(Cell{Time: time.Duration(i % (MaxCells / 2))})
	}
	sorted := slices.IsSortedFunc(b.cells, func(a, b Cell) int { return int(a.Time - b.Time) })
	if len(b.cells) > MaxCells || len(b.cells)+b.dropped != MaxCells+1 || !sorted {
		t.Errorf("%d cells, %d dropped, sorted: %v", len(b.cells), b.dropped, sorted)
	}
}
