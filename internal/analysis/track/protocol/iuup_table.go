package protocol

import (
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// inFlight is how long data under the old table may follow a new Initialisation.
const inFlight = time.Second

// spareTable is the RFCI table of one direction that is coming or going.
type spareTable struct {
	table *dissect.RFCSet
	// awaited is set while it is the new table, which the end has yet to acknowledge.
	awaited bool
	until   time.Duration
}

// OtherTable is asked when a PDU does not fit Table. It returns another that may be in use,
// which is nil where a lost Initialisation leaves only the PDU's length to go by.
func (l *Leg) OtherTable(from media.Side, at time.Duration) (table *dissect.RFCSet, ok bool) {
	if l.iu == nil {
		return nil, false
	}
	if t := &l.iu.spares[from]; !l.iu.InDoubt && t.table != nil && (t.awaited || at < t.until) {
		return t.table, true
	}
	return nil, l.iu.InDoubt
}

// initialise takes one frame of an Initialisation.
func (n *iuSession) initialise(s *Stream, p *media.PDU) {
	u, own := &p.Payload.IuUP, &n.ends[s.Side]
	switch c := &own.chain; {
	case c.resends(u):
		c.put(c.head, u)
	case c.open && !c.refused && (c.follows(u) || u.FrameNumber != 0):
		n.InDoubt = n.InDoubt || !c.follows(u)
		c.put(len(c.rfcs), u)
	default:
		// The frames of a chain count up: those before this one may be missing.
		n.InDoubt = u.FrameNumber != 0 && (s.PDUs == 1 || own.lost)
		n.Initialised = p.Place
		c.put(0, u)
	}
	own.lost = false
	if own.chain.open {
		return
	}
	table := dissect.NewRFCSet(own.chain.rfcs)
	n.replace(s.Side, table, p.At)
	if peer := s.Side.Other(); n.Tables[peer] == nil {
		n.Tables[peer] = table
	} else {
		n.spares[peer].table, n.spares[peer].awaited = table, true
	}
	s.own().limit.lift()
	s.peer().limit.lift()
	s.restartCount()
	e := s.About(p)
	e.Table = table
	if n.InDoubt {
		e.Unknown = media.WhyNoTable
	}
	e.Raise(media.NewTable)
}

func (n *iuSession) replace(from media.Side, table *dissect.RFCSet, at time.Duration) {
	n.Tables[from], n.spares[from] = table, spareTable{table: n.Tables[from], until: at + inFlight}
}

// adopt makes the awaited table of a direction its own.
func (n *iuSession) adopt(from media.Side, at time.Duration) {
	if spare := n.spares[from]; spare.awaited {
		n.replace(from, spare.table, at)
	}
}

// refuse takes an end's NACK: both directions go back to the table that it has.
func (n *iuSession) refuse(by media.Side) {
	n.ends[by.Other()].chain.refused = true
	if n.spares[by].awaited {
		n.Tables[by.Other()], n.spares[by] = n.Tables[by], spareTable{}
	}
}

// restrict applies the indicators of a Rate Control, or of its ACK, to what the sender's peer may send.
func (n *iuSession) restrict(s *Stream, p *media.PDU) {
	barred, limit := p.Payload.IuUP.Control.RateControl.Barred, &s.own().limit
	top, holes := layers.FrameTypeNoData, layers.ModeSet(0)
	if table := n.Tables[s.Side]; table != nil {
		for _, rfc := range table.RFCs() {
			if f, _, _ := table.Lookup(rfc.RFCI); f.Kind == dissect.Speech && f.Codec.IsAMR() && barred>>rfc.RFCI&1 != 0 {
				holes |= layers.Modes(f.Mode)
			}
		}
		if left := (table.Modes() &^ holes).List(); len(left) > 0 && holes>>left[len(left)-1] != 0 {
			top = left[len(left)-1]
		}
	}
	limit.confirm(p.At)
	limit.set(barred, top, p.Place)
	limit.Holes = holes
}
