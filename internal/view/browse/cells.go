package browse

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/media"
	"uplens/internal/report"
	"uplens/layers"
)

// MaxCells bounds a timeline: nearly an hour and a half of speech, in 12 MiB.
const MaxCells = 1 << 18

// CellKind is what a cell of a timeline holds.
type CellKind uint8

// The kinds.
const (
	Speech CellKind = iota
	SID
	NoData
	Data
	Unreadable // damaged, snapped, or of a format that is not decoded
	Lost       // a sequence number that never came
	Event      // RFC 4733
	RateControl
	Control // any other Iu UP control PDU
)

var cellKinds = [...]CellKind{
	dissect.Unclassified: Unreadable, dissect.Speech: Speech, dissect.SID: SID, dissect.NoData: NoData, dissect.Data: Data,
}

// Cell is one codec frame, or a packet that holds none. Copies and keep-alives have no cell.
type Cell struct {
	// Time counts from the start of the capture. It follows the RTP timestamps, and the arrivals
	// where those part from the clock, so that the two directions of a leg share an axis.
	Time     time.Duration
	Duration time.Duration // 0 for events and control PDUs
	Jitter   time.Duration // the running estimate of RFC 3550
	Frame    uint64        // of its packet; for Lost, of the one after the gap
	Entry    uint16        // the PDU's place in that packet

	Kind CellKind
	SID  dissect.SIDType
	Mode layers.FrameType // of speech, or the mode indication of a SID
	// Codec is that of Mode, and RequestCodec that of Request. They are CodecNone where the stream's stands for them.
	Codec, RequestCodec layers.Codec
	// Request is the CMR, or the highest mode that a Rate Control allows; FrameTypeNoData for no limit.
	Request     layers.FrameType
	Key         layers.EventCode
	Bad, Marker bool
	TFO         TFOKind         // of the frame in the low bits of its PCM
	Severity    report.Severity // of the worst finding on its PDU
}

const (
	// maxSkew is how far timestamps may part from the arrivals before the arrivals win.
	maxSkew = 500 * time.Millisecond
	// lookBack is how many cells back a cell's place is looked for.
	lookBack = 256
)

// laneBuilder turns what the analysis says of a stream's packets into cells.
type laneBuilder struct {
	cells   []Cell
	dropped int
	lost    int // the Lost cells so far, dropped or not
	// origin is the Time of the stream's media time 0.
	origin time.Duration
	placed bool // origin is set
}

// add takes a packet that arrived at a Time.
func (b *laneBuilder) add(p *engine.Packet, arrival time.Duration) {
	c := Cell{Time: arrival, Jitter: p.Jitter, Frame: p.Frame, Entry: p.Entry, Marker: p.Marker}
	c.describe(p)
	if c.Kind == Unreadable { // the timestamps of events and control PDUs stand for no frame
		if !b.placed || !p.Late && (b.origin+p.Media-arrival).Abs() > maxSkew {
			b.origin, b.placed = arrival-p.Media, true
		}
		c.Time, c.Duration = b.origin+p.Media, media.FrameTime
	}
	insert := b.insert
	if p.Late {
		insert = b.insertLate
		if p.Missing < b.lost {
			b.unmark(b.origin + p.Media)
		}
	} else {
		b.setLoss(p.Missing, c)
	}
	if len(p.Payload.Frames) == 0 {
		insert(c)
	}
	ticks := func(n int32) time.Duration { return time.Duration(n) * time.Second / time.Duration(p.ClockRate) }
	for i, f := range p.Payload.Frames[p.Repeated:] {
		frame := c
		frame.Kind, frame.SID, frame.Mode, frame.Bad = cellKinds[f.Kind], f.SID, f.Mode, f.Quality != layers.FQCGood
		frame.Time, frame.Duration = c.Time+ticks(f.Offset), cmp.Or(ticks(f.Ticks), media.FrameTime)
		frame.Codec, frame.Marker = f.Codec, c.Marker && i == 0
		insert(frame)
	}
	b.markTFO(p, c.Time)
}

// describe fills in what a payload says besides its frames.
func (c *Cell) describe(packet *engine.Packet) {
	p, params := packet.Payload, packet.Params
	c.Kind, c.Request = Unreadable, layers.FrameTypeNoData
	switch control := &p.IuUP.Control; {
	case params.Format == dissect.TelephoneEvent:
		c.Kind, c.Key = Event, p.Event.Event
	case params.Format.IuFramed() && p.IuUP.Type == layers.PDUControl:
		c.Kind = Control
		if !p.Unreadable && control.Procedure == layers.ProcedureRateControl && control.AckNack == layers.Request {
			c.Kind, c.Request, c.RequestCodec = RateControl, packet.Limit, codec.Of(params.Codec()).Embeds
		}
	default:
		c.RequestCodec, c.Request = p.Request()
	}
}

// setLoss makes the Lost cells as many as the analysis counts. New ones go just before next, a frame
// time each or as fit. Where the count has fallen, the newest go.
func (b *laneBuilder) setLoss(lost int, next Cell) {
	for i := len(b.cells) - 1; i >= 0 && b.lost > lost; i-- {
		if b.cells[i].Kind == Lost {
			b.cells, b.lost = slices.Delete(b.cells, i, i+1), b.lost-1
		}
	}
	missing := time.Duration(lost - b.lost)
	each, jitter := media.FrameTime, time.Duration(0)
	if n := len(b.cells); n > 0 && missing > 0 {
		last := &b.cells[n-1]
		each, jitter = min(cmp.Or(last.Duration, media.FrameTime), max(next.Time-last.Time-last.Duration, 0)/missing), last.Jitter
	}
	for b.lost = lost; missing > 0; missing-- {
		b.insert(Cell{
			Time: next.Time - missing*each, Duration: each, Jitter: jitter, Frame: next.Frame, Entry: next.Entry,
			Kind: Lost, Request: layers.FrameTypeNoData,
		})
	}
}

// unmark removes the Lost cell that stood for a late packet of a Time: that at its place, or the
// next, since a gap's cells are drawn at the end of a pause.
func (b *laneBuilder) unmark(t time.Duration) {
	at := b.after(t - media.FrameTime/2)
	isLost := func(i int) bool { return i >= 0 && i < len(b.cells) && b.cells[i].Kind == Lost }
	if !isLost(at) && isLost(at-1) {
		at--
	}
	for ; at < len(b.cells); at++ {
		if isLost(at) {
			b.cells, b.lost = slices.Delete(b.cells, at, at+1), b.lost-1
			return
		}
	}
}

// after returns the index of the first cell that is later than a Time.
func (b *laneBuilder) after(t time.Duration) int {
	return sort.Search(len(b.cells), func(i int) bool { return b.cells[i].Time > t })
}

// insertLate puts a cell at its Time, however far back that is.
func (b *laneBuilder) insertLate(c Cell) {
	b.makeRoom()
	b.cells = slices.Insert(b.cells, b.after(c.Time), c)
}

func (b *laneBuilder) makeRoom() {
	if len(b.cells) == MaxCells {
		b.cells, b.dropped = slices.Delete(b.cells, 0, MaxCells/8), b.dropped+MaxCells/8
	}
}

func (b *laneBuilder) insert(c Cell) {
	b.makeRoom()
	at := len(b.cells)
	for at > 0 && b.cells[at-1].Time > c.Time && len(b.cells)-at < lookBack {
		at--
	}
	if at > 0 && b.cells[at-1].Time > c.Time { // the capture's clock has stepped back
		at = len(b.cells)
		c.Time = b.cells[at-1].Time
	}
	b.cells = slices.Insert(b.cells, at, c)
}
