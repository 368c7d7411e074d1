package browse

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/layers"
)

func lane(t *testing.T, c *synth.Capture, of synth.Packets) []Cell {
	t.Helper()
	s := analysed(t, c.Pcap())
	return checkedLane(t, s, streamOf(t, s, of[0]))
}

// checkedLane returns a stream's cells, which must show the loss, the speech and the peak of jitter that the report has.
func checkedLane(t *testing.T, s *Session, of *report.Stream) []Cell {
	t.Helper()
	line := s.Timeline(of)
	defer line.Cancel()
	until(t, "the timeline", func() bool { return line.Lane().Done })
	kinds, jitter := map[CellKind]uint64{}, time.Duration(0)
	for _, c := range line.Lane().Cells {
		kinds[c.Kind]++
		jitter = max(jitter, c.Jitter)
	}
	short := kinds[Speech] != of.Frames.Speech || report.Millis(jitter) != of.Jitter.Max
	if err := line.Lane().Err; err != nil || kinds[Lost] != of.Lost || short {
		t.Errorf("stream %d has %d lost, %d of speech and %v of jitter, and in the report %d, %d and %v ms: %v",
			of.ID, kinds[Lost], kinds[Speech], jitter, of.Lost, of.Frames.Speech, of.Jitter.Max, err)
	}
	return line.Lane().Cells
}

func TestTimelinesAgreeWithTheReport(t *testing.T) {
	eachCapture(t, func(t *testing.T, s *Session) {
		streams := s.State().Report.Streams
		for _, of := range streams[:min(len(streams), 8)] {
			checkedLane(t, s, of)
		}
	})
}

func TestTheTimelineHasTheLossOfTheReport(t *testing.T) {
	empty := func([]byte) []byte { return nil }
	for name, plant := range map[string]struct {
		mux  layers.MuxSelection
		edit func(synth.Packets)
		lost int
	}{
		"an outage of 3 s": {layers.MuxCompressed, func(ps synth.Packets) {
			for _, p := range ps[100:250] {
				p.Lost = true
			}
		}, 150},
		"before a keep-alive":      {edit: func(ps synth.Packets) { ps[100].Lost, ps[101].EditPayload = true, empty }, lost: 1},
		"before a last keep-alive": {edit: func(ps synth.Packets) { ps[298].Lost, ps[299].EditPayload = true, empty }, lost: 1},
		"a packet a second late":   {edit: func(ps synth.Packets) { ps[100].Time += time.Second }},
	} {
		c := synth.New(synth.Leg{Format: dissect.IuUPAMR, Slots: 300, NoDTX: true, Mux: plant.mux})
		plant.edit(c.AB.Speech())
		if got := script(lane(t, c, c.AB)); strings.Count(got, "?") != plant.lost {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestALatePacketTakesThePlaceOfItsOwnMark(t *testing.T) {
	// The packet comes in the wait for slot 30, after that wait, and long after.
	for _, delay := range []time.Duration{500 * time.Millisecond, time.Second, 1900 * time.Millisecond} {
		sent := synth.Talk(2, 10) + "4" + synth.Talk(2, 400)
		c := synth.New(synth.Leg{Format: dissect.AMROA, Script: sent})
		c.AB[10].Time += delay
		c.AB[8].Lost, c.AB[30].Lost = true, true
		if got, want := script(lane(t, c, c.AB)), sent[:8]+"?"+sent[9:30]+"?"+sent[31:]; got != want {
			t.Errorf("%v late:\n got %.70s\nwant %.70s", delay, got, want)
		}
	}
}

func TestAGapIsShownWhereItIsWhileLaterPacketsWait(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMROA, Script: strings.Repeat("2", 30)})
	c.AB[20].Lost, c.AB[23].Lost = true, true
	if got, want := script(lane(t, c, c.AB)), "22222222222222222222?22?222222"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTheTimelineOfAStreamWhoseStartHasLeftTheRing(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 15000, NoDTX: true})
	c.AB.At(14900).Lost = true
	from, to := io.Pipe()
	file := c.Pcap()
	go to.Write(file[:100_000]) //nolint:errcheck // it ends with the test
	src, err := capture.NewReader(from)
	if err != nil {
		t.Fatal(err)
	}
	s := start(t, src, Options{Ring: true, ringSize: 1, Stop: src.Interrupt})
	until(t, "the streams", func() bool { return len(s.State().Report.Streams) == 2 })
	of := streamOf(t, s, c.AB[0])
	if _, err := to.Write(file[100_000:]); err != nil {
		t.Fatal(err)
	}
	to.Close()
	s.Wait(t.Context())
	line := s.Timeline(of)
	until(t, "the timeline", func() bool { return line.Lane().Done })
	cells := line.Lane().Cells
	lost := slices.IndexFunc(cells, func(c Cell) bool { return c.Kind == Lost })
	if lost < 0 || cells[0].Frame == of.FirstFrame || (cells[lost].Time-14900*synth.SlotTime).Abs() > synth.SlotTime {
		t.Errorf("of %d cells, the lost one is at %d", len(cells), lost)
	}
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

func TestTheTimelineGoesBySignallingLongBeforeTheStream(t *testing.T) {
	// Only the SDP says that this payload type is PCM.
	c := synth.New(synth.Leg{Format: dissect.PCMA, PayloadType: 99, Slots: 50, Signalling: synth.SIP})
	for _, p := range slices.Concat(c.AB, c.BA, c.RTCP, c.Signalling[3:]) {
		p.Time += 30 * time.Second
	}
	between := synth.New(synth.Leg{Format: dissect.PCMA, Index: 1, Slots: fragmentsWithin, NoDTX: true})
	cells := lane(t, synth.Join(c, between), c.AB)
	if cells[0].Kind != Speech || (cells[0].Time-c.AB[0].Time+c.Signalling[0].Time).Abs() > time.Second {
		t.Errorf("the first cell is %+v", cells[0])
	}
}
