package unwrap

import (
	"net/netip"
	"strconv"

	"uplens/internal/input/circuit"
)

// Form is how a packet without a datagram may hold Iu UP.
type Form uint8

// The forms.
const (
	NoForm    Form = iota
	Cells          // ATM cells, each with four octets of header
	CellWire       // what follows the labels of an ATM pseudowire, in any mode of RFC 4717
	AAL2PDU        // a whole message of an AAL2 channel
	TracedPDU      // an Iu UP PDU that a node has exported
)

// CellLen is the size of an ATM cell without the HEC of its header, as files and pseudowires hold it.
const CellLen = 52

// Bare is the contents of a packet that may hold Iu UP without RTP.
type Bare struct {
	Form Form
	// Direction is its name in the capture, such as port0.
	Direction []byte
	Data      []byte
	Length    int // of Data on the wire
	// Flawed is set where the capture card saw an error in it; AfterDrop, where it lost records before it.
	Flawed, AfterDrop bool
	VC                circuit.VC // of an AAL2PDU
	CID               uint8
	Src, Dst          netip.AddrPort // of a TracedPDU
}

// Bare returns what the packet holds that Decode has just skipped, or nil. It is valid as long as a Datagram.
func (d *Decoder) Bare() *Bare {
	if d.bare.Form == NoForm {
		return nil
	}
	return &d.bare
}

func (d *Decoder) setBare(form Form, s span, direction string) *Bare {
	d.bare = Bare{Form: form, Direction: append(d.bare.Direction[:0], direction...), Data: s.b, Length: s.wire}
	return &d.bare
}

func (b *Bare) number(n uint32) { b.Direction = strconv.AppendUint(b.Direction, uint64(n), 10) }

// VCOf reads a cell header. The GFC counts as part of the VPI, as between network nodes.
func VCOf(header []byte) circuit.VC {
	h := be32(header)
	return circuit.VC{VPI: int32(h >> 20), VCI: int32(h >> 4 & 0xffff)}
}

// fitsCells reports whether so many octets are cells in a mode of RFC 4717: N:1, or 1:1 of a VC or a path.
func fitsCells(n int) bool {
	return n >= CellLen && (n%CellLen == 0 || n%CellLen == controlWordLen || n%49 == 3 || n%51 == 3)
}

// noteCellWire takes what follows a bottom label and holds no IP, if it is as long as some cells.
func (d *Decoder) noteCellWire(label uint32, s span) {
	if fitsCells(s.wire) {
		d.setBare(CellWire, s, "mpls:").number(label)
	}
}
