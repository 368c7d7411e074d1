package ss7

import "uplens/internal/analysis/signal/trace"

// The IEs of TS 25.413 §9.3.6 that have fields, besides the lists of RABs.
const (
	ieDomain = 3
	ieCause  = 4
	ieLAI    = 15
	ieSAI    = 58
	ieSAPI   = 59
)

// reportIE gives the fields of an IE that the analysis has no use for.
func (r per) reportIE(id int) {
	switch id {
	case ieDomain:
		r.number("ranap.CN_DomainIndicator", 1, 0)
	case ieSAPI:
		r.namedEnumerated("ranap.SAPI", 1)
	case ieLAI, ieSAI:
		r.bits(1)
		r.sink.Octets("ranap.pLMNidentity", r.octets(3))
		r.number("ranap.lAC", 16, 0)
		if id == ieSAI {
			r.number("ranap.sAC", 16, 0)
		}
	}
	r.reportRest()
}

// causeGroups gives the alternatives of Cause, with the width and the lowest value of each.
var causeGroups = [...]struct {
	name          trace.Name
	width, lowest int
}{
	{"ranap.radioNetwork", 6, 1}, {"ranap.transmissionNetwork", 4, 65}, {"ranap.nAS", 4, 81},
	{"ranap.protocol", 4, 97}, {"ranap.misc", 4, 113},
}

// trailingCause reads a Cause (TS 25.413 §9.2.1.4) after which nothing is needed, so that a failure leaves the reader sound.
// One from an extension or from the non-standard range is none.
func (r *per) trailingCause() Cause {
	own := *r
	group := own.bits(4)
	if group >= len(causeGroups) {
		return Cause{}
	}
	g := causeGroups[group]
	value := own.number(g.name, g.width, g.lowest)
	if own.bad {
		return Cause{}
	}
	*r = own
	return Cause{RANAPCause, uint8(value)}
}

// report gives the bits from start to where the reader is as a number.
func (r *per) report(name trace.Name, start, n int) {
	if r.sink != nil && !r.bad {
		r.sink.Bits(name, r.p, start, r.at-start, n)
	}
}

// number reads and reports a whole number that has a lowest value. One of 16 bits starts an octet.
func (r *per) number(name trace.Name, width, lowest int) int {
	if width == 16 {
		r.align()
	}
	start := r.at
	n := r.bits(width) + lowest
	r.report(name, start, n)
	return n
}

func (r *per) namedEnumerated(name trace.Name, width int) int {
	start := r.at
	n := r.enumerated(width)
	if n >= 0 {
		r.report(name, start, n)
	}
	return n
}

// bitString reads and reports a BIT STRING of fixed size, up to 16 bits, which need not start an octet.
func (r *per) bitString(name trace.Name, width int) int {
	start := r.at
	n := r.bits(width)
	if r.sink != nil && !r.bad {
		padded := n << (16 - width)
		r.sink.BitString(name, r.p, start, width, []byte{byte(padded >> 8), byte(padded)}[:(width+7)/8])
	}
	return n
}

// group reports the bits from start to where the reader is as a part that holds others.
func (r *per) group(name trace.Name, start int) { r.report(name, start, 0) }

// reportRest reports the octets that the reader has not come to.
func (r *per) reportRest() {
	if r.sink != nil {
		r.sink.Octets(trace.Undecoded, r.p[min((r.at+7)/8, len(r.p)):])
	}
}
