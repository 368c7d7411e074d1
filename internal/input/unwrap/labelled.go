package unwrap

// Labelled is what follows the bottom of an MPLS label stack.
type Labelled struct {
	Label uint32
	// Station is the source of the Ethernet frame around it, if there is one.
	Station [6]byte
	Payload []byte
	Length  int // on the wire
	// Traced is how many headers of the Trace lead up to it.
	Traced int
}

// Labelled lists those of the packet that Decode last skipped, outermost first. Nothing names a pseudowire's payload,
// so whatever Decode made of it, it may be TDM.
func (d *Decoder) Labelled() []Labelled { return d.bottoms }

func (d *Decoder) noteLabelled(label uint32, s span) {
	l := Labelled{Label: label, Payload: s.b, Length: s.wire, Traced: d.guess().traced}
	copy(l.Station[:], d.station)
	d.bottoms = append(d.bottoms, l)
}
