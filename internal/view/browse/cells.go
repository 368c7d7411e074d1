package browse

import (
	"cmp"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/inspect"
	"uplens/layers"
	"uplens/stats"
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

// Cell is one codec frame, or a packet that holds none. Copies of a packet have no cell.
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
	Mode layers.FrameType // of AMR speech, or the mode indication of a SID
	// Request is the CMR, or the highest mode that a Rate Control allows; FrameTypeNoData for none.
	Request     layers.FrameType
	Key         layers.EventCode
	Bad, Marker bool
	Severity    report.Severity // of the worst finding on its PDU

	sequence, timestamp uint16
}

const (
	frameTime = 20 * time.Millisecond
	// maxSkew is how far timestamps may part from the arrivals before the arrivals win.
	maxSkew = 500 * time.Millisecond
	// lookBack is how many cells back a late packet or a copy is looked for.
	lookBack = 256
	// A larger step of the sequence number is a restart (RFC 3550 §A.1).
	maxDropout, maxMisorder = 3000, 100
)

// laneBuilder turns a stream's PDUs, in the order of arrival, into cells.
type laneBuilder struct {
	of      *report.Stream
	cells   []Cell
	dropped int
	payload dissect.Payload
	jitter  stats.Jitter

	numbered bool
	highest  uint16
	// The last packet that had frames.
	timed          bool
	timestamp      uint32
	partial        bool // only the low bits of timestamp are known
	media, arrival time.Duration
}

func (b *laneBuilder) visit(r *inspect.Reader) error {
	for i := range r.PDUs {
		if same(r.PDUs[i].Stream, b.of) {
			b.add(&r.Packet, i)
		}
	}
	return nil
}

func (b *laneBuilder) add(p *inspect.Packet, entry int) {
	u := &p.PDUs[entry]
	c := Cell{Time: p.Relative, Frame: p.Number, Entry: uint16(entry), Kind: Unreadable, Request: layers.FrameTypeNoData, Marker: u.Marker}
	if !u.HasHeader {
		b.insert(c)
		return
	}
	missing, fresh := b.number(u, &c)
	if !fresh {
		return
	}
	u.Decode(&b.payload)
	timed := b.describe(u, &c)
	if timed {
		c.Time = b.place(u, p.Relative)
	}
	c.Jitter = b.jitter.Now()
	b.lose(c, missing)
	clock := clockRate(u)
	if len(b.payload.Frames) == 0 {
		if timed {
			c.Duration = frameTime
		}
		b.insert(c)
	}
	for i, f := range b.payload.Frames {
		frame := c
		frame.Kind, frame.SID, frame.Mode, frame.Bad = cellKinds[f.Kind], f.SID, f.Mode, f.Quality != layers.FQCGood
		frame.Time, frame.Duration = c.Time+ticks(f.Offset, clock), cmp.Or(ticks(f.Ticks, clock), frameTime)
		frame.Marker = c.Marker && i == 0
		b.insert(frame)
	}
}

func clockRate(u *inspect.PDU) int {
	params := u.Decoding.Params
	if params.Format == dissect.ComfortNoise {
		return u.Stream.Format.ClockRate()
	}
	return params.Carried().ClockRate()
}

func ticks(n int32, clock int) time.Duration {
	if clock == 0 {
		return 0
	}
	return time.Duration(n) * time.Second / time.Duration(clock)
}

// number sets a PDU in the sequence: how many are missing before it, and whether it is no copy.
func (b *laneBuilder) number(u *inspect.PDU, c *Cell) (missing int, fresh bool) {
	step := int(int16(u.Sequence - b.highest))
	if u.Compressed && b.numbered {
		step = int(int8(u.Sequence - b.highest))
	}
	c.sequence, c.timestamp = b.highest+uint16(step), uint16(u.Timestamp)
	if restart := !b.numbered || step > maxDropout || step < -maxMisorder; restart || step > 0 {
		if b.numbered, b.highest = true, c.sequence; restart {
			return 0, true
		}
		return step - 1, true
	}
	for i := len(b.cells) - 1; i >= max(len(b.cells)-lookBack, 0); i-- {
		switch earlier := &b.cells[i]; {
		case earlier.sequence != c.sequence:
		case earlier.Kind == Lost:
			b.cells = slices.Delete(b.cells, i, i+1)
			return 0, true
		case earlier.timestamp == c.timestamp:
			return 0, false
		}
	}
	return 0, true
}

// describe fills in what the payload says besides its frames, and reports whether its timestamp counts.
func (b *laneBuilder) describe(u *inspect.PDU, c *Cell) (timed bool) {
	p, params := &b.payload, u.Decoding.Params
	switch control := &p.IuUP.Control; {
	case params.Format == dissect.TelephoneEvent:
		c.Kind, c.Key = Event, p.Event.Event
	case params.Format.IuFramed() && p.IuUP.Type == layers.PDUControl:
		if c.Kind = Control; !p.Unreadable && control.Procedure == layers.ProcedureRateControl && control.AckNack == layers.Request {
			c.Kind, c.Request = RateControl, highestAllowed(u.Decoding.RFCs, control.RateControl)
		}
	case params.Codec().IsAMR() && !params.Format.IuFramed() && !p.Unreadable:
		c.Request = p.AMR.CMR
	}
	return c.Kind == Unreadable
}

func highestAllowed(table *dissect.RFCSet, limit layers.RateControl) layers.FrameType {
	highest := layers.FrameTypeNoData
	for rfci := layers.RFCI(0); table != nil && rfci < 64; rfci++ {
		f, _, ok := table.Lookup(rfci)
		if ok && f.Kind == dissect.Speech && limit.Barred>>rfci&1 == 0 && (highest == layers.FrameTypeNoData || f.Mode > highest) {
			highest = f.Mode
		}
	}
	return highest
}

// place returns the time of a PDU's first frame.
func (b *laneBuilder) place(u *inspect.PDU, arrival time.Duration) time.Duration {
	step := int32(u.Timestamp - b.timestamp)
	if u.Compressed || b.partial {
		step = int32(int16(step))
	}
	clock := clockRate(u)
	media := b.media + ticks(step, clock)
	if follows := b.timed && clock != 0; !follows || (media-arrival).Abs() > maxSkew {
		media = arrival
	} else {
		b.jitter.Add(arrival-b.arrival, media-b.media)
	}
	b.timed, b.timestamp, b.partial, b.media, b.arrival = true, u.Timestamp, u.Compressed, media, arrival
	return media
}

// lose adds the packets that are missing just before a cell: a frame time each, or as fit.
func (b *laneBuilder) lose(next Cell, missing int) {
	if missing == 0 || len(b.cells) == 0 {
		return
	}
	last := b.cells[len(b.cells)-1]
	each := min(cmp.Or(last.Duration, frameTime), max(next.Time-last.Time-last.Duration, 0)/time.Duration(missing))
	for i := missing; i > 0; i-- {
		b.insert(Cell{
			Time: next.Time - time.Duration(i)*each, Duration: each, Jitter: last.Jitter, Frame: next.Frame, Entry: next.Entry,
			Kind: Lost, Request: layers.FrameTypeNoData, sequence: next.sequence - uint16(i),
		})
	}
}

func (b *laneBuilder) insert(c Cell) {
	if len(b.cells) == MaxCells {
		b.cells, b.dropped = slices.Delete(b.cells, 0, MaxCells/8), b.dropped+MaxCells/8
	}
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
