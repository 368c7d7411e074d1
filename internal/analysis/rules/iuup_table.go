package rules

import (
	"fmt"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// inFlight is how long data under the old table may follow a new Initialisation.
const inFlight = time.Second

// tables is the RFCI table of one direction, and the one that is coming or going.
type tables struct {
	current, other *dissect.RFCSet
	// awaited is set while other is the new table, which the end has yet to acknowledge.
	awaited bool
	until   time.Duration
}

// Table returns the RFCI table of a direction, or nil where no Initialisation was captured.
func (l *Leg) Table(from media.Side) *dissect.RFCSet {
	if l.iu == nil {
		return nil
	}
	return l.iu.tables[from&1].current
}

// OtherTable is asked when a PDU does not fit Table. It returns another that may be in use,
// which is nil where a lost Initialisation leaves only the PDU's length to go by.
func (l *Leg) OtherTable(from media.Side, at time.Duration) (table *dissect.RFCSet, ok bool) {
	if l.iu == nil {
		return nil, false
	}
	if t := &l.iu.tables[from]; t.other != nil && (t.awaited || at < t.until) {
		return t.other, true
	}
	return nil, l.iu.doubtful
}

func (n *iuSession) modes(from media.Side) layers.ModeSet {
	if t := n.tables[from].current; t != nil && !n.doubtful {
		return t.Modes()
	}
	return 0
}

// initialise takes one frame of an Initialisation that is no repeat.
func (n *iuSession) initialise(s *Stream, p *media.PDU) {
	u := &p.Payload.IuUP
	init := &u.Control.Initialisation
	if len(n.chain) == 0 {
		// The frames of a chain count up: those before this one may be missing.
		n.doubtful = u.FrameNumber != 0 && (s.packets == 1 || n.ends[s.side].lost)
		n.initialised = p.Place
	} else if u.FrameNumber != (n.chainNumber+1)&3 {
		n.doubtful = true
	}
	n.ends[s.side].lost = false
	const maxRFCs = 256
	n.chain, n.chainNumber = append(n.chain, init.RFCs[:min(len(init.RFCs), maxRFCs-len(n.chain))]...), u.FrameNumber
	if init.Chain {
		return
	}
	table := dissect.NewRFCSet(n.chain)
	n.chain = nil
	own, peer := &n.tables[s.side], &n.tables[s.side.Other()]
	*own = tables{current: table, other: own.current, until: p.At + inFlight}
	if peer.current == nil {
		peer.current = table
	} else {
		peer.other, peer.awaited = table, true
	}
	for i := range s.leg.sides {
		s.leg.sides[i].limit.lift()
	}
	s.interrupt()
	s.number.set = false
	s.judgeTable(p, table, n.doubtful)
}

// adopt makes the awaited table of a direction its own.
func (t *tables) adopt(at time.Duration) {
	if t.awaited {
		*t = tables{current: t.other, other: t.current, until: at + inFlight}
	}
}

func (s *Stream) judgeTable(p *media.PDU, table *dissect.RFCSet, partial bool) {
	codec := table.Format().Codec()
	if codec == layers.CodecNone { // a data bearer has sizes of its own
		s.Doubt(RFCISize, "the sizes are those of no codec that uplens decodes")
		return
	}
	s.Pass(RFCISize)
	kind := func(rfc layers.RFC) dissect.Kind {
		f, _, _ := table.Lookup(rfc.RFCI)
		return f.Kind
	}
	rfcs := table.RFCs()
	if i := slices.IndexFunc(rfcs, func(rfc layers.RFC) bool { return kind(rfc) == dissect.Unclassified }); i >= 0 {
		s.Fail(RFCISize, p.Place, func() (string, string) {
			return fmt.Sprintf("sub-flows that add up to a frame of %v", codec), fmt.Sprintf("%d bits for RFCI %d", rfcs[i].Bits(), rfcs[i].RFCI)
		})
		if rfcs[i].Bits() < 64 { // it may be meant for the SID
			return
		}
	}
	switch {
	case !codec.IsAMR():
	case slices.ContainsFunc(rfcs, func(rfc layers.RFC) bool { return kind(rfc) == dissect.SID }):
		s.Pass(NoSIDRFCI)
	case partial:
		s.Doubt(NoSIDRFCI, whyNoTable)
	default:
		s.Fail(NoSIDRFCI, p.Place, func() (string, string) {
			return "an RFCI for SID frames", "only " + table.Modes().Names(codec)
		})
	}
}

// restrict applies the indicators of a Rate Control, or of its ACK, to what the sender's peer may send.
func (n *iuSession) restrict(s *Stream, p *media.PDU) {
	barred, limit := p.Payload.IuUP.Control.RateControl.Barred, &s.own().limit
	top, holes := layers.FrameTypeNoData, layers.ModeSet(0)
	if table := n.tables[s.side].current; table != nil {
		for _, rfc := range table.RFCs() {
			if f, _, _ := table.Lookup(rfc.RFCI); f.Kind == dissect.Speech && barred>>rfc.RFCI&1 != 0 {
				holes |= layers.Modes(f.Mode)
			}
		}
		if left := (table.Modes() &^ holes).List(); len(left) > 0 && holes>>left[len(left)-1] != 0 {
			top = left[len(left)-1]
		}
	}
	limit.confirm()
	limit.set(barred, top, p.Place)
	limit.holes = holes
}
