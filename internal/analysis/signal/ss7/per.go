package ss7

import "uplens/internal/analysis/signal/trace"

// per reads aligned PER (X.691). After an overrun it is bad, and reads zeros.
type per struct {
	p    []byte
	at   int // in bits
	bad  bool
	sink *trace.Sink // takes what it reads as fields of RANAP
}

func (r *per) bits(n int) (v int) {
	if r.bad = r.bad || r.at+n > 8*len(r.p); r.bad {
		return 0
	}
	for range n {
		v = v<<1 | int(r.p[r.at/8]>>(7-r.at%8)&1)
		r.at++
	}
	return v
}

func (r *per) flag() bool { return r.bits(1) == 1 }

func (r *per) align() { r.at = (r.at + 7) &^ 7 }

func (r *per) aligned(n int) int {
	r.align()
	return r.bits(n)
}

func (r *per) octets(n int) []byte {
	r.align()
	if r.bad = r.bad || r.at/8+n > len(r.p); r.bad {
		return nil
	}
	r.at += 8 * n
	return r.p[r.at/8-n : r.at/8]
}

// open reads a length and that many octets. Lengths from 16K up come in pieces, and are refused.
func (r *per) open() []byte {
	n := r.aligned(8)
	if r.bad = r.bad || n >= 0xc0; n >= 0x80 {
		n = n&0x3f<<8 | r.bits(8)
	}
	return r.octets(n)
}

// enumerated reads an extensible enumeration; a value from a later release is -1.
func (r *per) enumerated(width int) int {
	if r.flag() {
		r.bits(7)
		return -1
	}
	return r.bits(width)
}

// presence holds the bits that start an extensible SEQUENCE. The last optional field of each
// one in RANAP is its extension container.
type presence struct {
	extended     bool
	fields, left int
}

func (r *per) sequence(optional int) presence {
	return presence{extended: r.flag(), fields: r.bits(optional), left: optional}
}

// next reports whether the next optional field is there.
func (s *presence) next() bool {
	s.left--
	return s.fields>>s.left&1 == 1
}

// end skips the extensions that end a SEQUENCE.
func (r *per) end(s presence) {
	if s.fields&1 == 1 {
		r.extensionContainer()
	}
	if !s.extended {
		return
	}
	additions := 0
	for range r.bits(7) + 1 {
		additions += r.bits(1)
	}
	for range additions {
		r.sink.Octets(trace.Undecoded, r.open())
	}
}

func (r *per) extensionContainer() {
	for n := r.aligned(16) + 1; n > 0 && !r.bad; n-- {
		r.number("ranap.id", 16, 0)
		r.sink.Octets(trace.Undecoded, r.field())
	}
}

// field reads a criticality and a value.
func (r *per) field() []byte {
	r.bits(2)
	return r.open()
}

// container visits the protocol IEs. Of a pair, it gives the first value.
func (r *per) container(pairs bool, visit func(id int, value []byte)) {
	for n := r.aligned(16); n > 0 && !r.bad; n-- {
		start := r.at
		id, value := r.number("ranap.id", 16, 0), r.field()
		if pairs {
			r.sink.Octets(trace.Undecoded, r.field())
		}
		r.group("ranap.ProtocolIE_Field_element", start)
		if !r.bad {
			visit(id, value)
		}
	}
}

// pdu is the outer form of RANAP and RUA.
type pdu struct {
	kind, procedure byte
	body            []byte
	sink            *trace.Sink
}

// The kinds of PDU.
const (
	initiating   = 0x00
	successful   = 0x20
	unsuccessful = 0x40
	outcome      = 0x60
)

func parsePDU(p []byte) (pdu, bool) {
	if len(p) < 7 || p[0]&^0x60 != 0 || p[2]&0x3f != 0 {
		return pdu{}, false
	}
	r := per{p: p[3:]}
	body := r.open()
	return pdu{kind: p[0], procedure: p[1], body: body}, !r.bad && r.at == 8*len(r.p)
}

// elements visits the IEs of the message, and reports whether all were there.
func (m pdu) elements(visit func(id int, value []byte)) bool {
	r := per{p: m.body, at: 8, sink: m.sink}
	r.container(false, visit)
	r.reportRest()
	return !r.bad
}
