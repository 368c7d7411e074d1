package ss7

import (
	"encoding/binary"
	"net/netip"
	"strconv"
)

// UserPlaneMode is the Iu UP mode of a RAB.
type UserPlaneMode uint8

// The modes. A message that changes a RAB may leave it unsaid.
const (
	ModeUnsaid UserPlaneMode = iota
	ModeTransparent
	ModeSupport
)

// ranapMessages holds messages of TS 25.413 §9.3, by kind of PDU and procedure code.
var ranapMessages = map[[2]byte]meaning{
	{initiating, 0}: {"RAB Assignment Request", Assign}, {outcome, 0}: {"RAB Assignment Response", Complete},
	{initiating, 1}: {"Iu Release Command", Clear}, {successful, 1}: {"Iu Release Complete", Clear},
	{initiating, 2}: {"Relocation Required", Remark}, {successful, 2}: {"Relocation Command", Remark},
	{initiating, 3}: {"Relocation Request", Assign}, {successful, 3}: {"Relocation Request Acknowledge", Complete},
	{unsuccessful, 3}: {"Relocation Failure", Fail},
	{initiating, 6}:   {"Security Mode Command", Unrelated}, {successful, 6}: {"Security Mode Complete", Unrelated},
	{initiating, 9}: {"Reset", Unrelated}, {successful, 9}: {"Reset Acknowledge", Unrelated},
	{initiating, 10}: {"RAB Release Request", Remark}, {initiating, 11}: {"Iu Release Request", Remark},
	{initiating, 13}: {"Relocation Complete", Remark}, {initiating, 14}: {"Paging", Unrelated},
	{initiating, 15}: {"Common ID", Unrelated}, {initiating, 19}: {"Initial UE Message", Unrelated},
	{initiating, 20}: {"Direct Transfer", Unrelated},
}

const (
	ieNASPDU           = 16
	ieSetupOrModifyRAB = 54 // a list of pairs
)

// rabLists gives the reader for the items of each IE that is a list of RABs.
var rabLists = map[int]func(*per) Bearer{
	ieSetupOrModifyRAB: (*per).setupOrModifyItem,
	52:                 func(r *per) Bearer { return r.answerItem(4) },
	49:                 (*per).relocationItem,
	50:                 func(r *per) Bearer { return r.answerItem(3) },
	41:                 func(r *per) Bearer { return Bearer{ID: r.onlyID(1), Released: true} },
	43:                 func(r *per) Bearer { return Bearer{ID: r.onlyID(4), Released: true} },
	35:                 func(r *per) Bearer { return Bearer{ID: r.onlyID(1), Failed: true} },
}

func parseRANAP(m pdu) Application {
	known, ok := ranapMessages[[2]byte{m.kind, m.procedure}]
	if !ok {
		return Application{RANAP: true, Name: "Procedure " + strconv.Itoa(int(m.procedure))}
	}
	a := Application{RANAP: true, Name: known.name, Step: known.step}
	whole := m.elements(func(id int, value []byte) {
		r := per{p: value}
		if id == ieNASPDU {
			a.layer3(r.open())
		} else if item := rabLists[id]; item != nil && (a.Step == Assign || a.Step == Complete) {
			a.rabList(&r, id == ieSetupOrModifyRAB, item)
		}
		a.Damaged = a.Damaged || r.bad
	})
	a.Damaged = a.Damaged || !whole
	return a
}

func (a *Application) rabList(list *per, pairs bool, item func(*per) Bearer) {
	for range list.bits(8) + 1 {
		list.container(pairs, func(_ int, value []byte) {
			r := per{p: value}
			if b := item(&r); r.bad {
				a.Damaged = true
			} else {
				a.Bearers = append(a.Bearers, b)
			}
		})
	}
}

func (r *per) onlyID(optional int) uint8 {
	r.sequence(optional)
	return uint8(r.bits(8))
}

// rabRequest reads the fields that both kinds of request start with.
func (r *per) rabRequest(optional int) (Bearer, presence) {
	s := r.sequence(optional)
	b := Bearer{ID: uint8(r.bits(8))}
	if s.next() {
		r.bits(4) // NAS synchronisation indicator
	}
	return b, s
}

func (r *per) setupOrModifyItem() Bearer {
	b, s := r.rabRequest(6)
	if s.next() {
		b.Sizes = r.rabParameters()
	}
	if s.next() {
		b.Mode = r.userPlane()
	}
	if s.next() {
		r.sequence(1)
		b.Core = endpoint(r.address(), r.port())
	}
	return b
}

func (r *per) relocationItem() Bearer {
	b, s := r.rabRequest(5)
	b.Sizes = r.rabParameters()
	if volumes, pdp := s.next(), s.next(); volumes || pdp {
		return b // data volume reporting and PDP types belong to the packet domain
	}
	b.Mode = r.userPlane()
	b.Core = endpoint(r.address(), r.port())
	return b
}

func (r *per) answerItem(optional int) Bearer {
	s := r.sequence(optional)
	b := Bearer{ID: uint8(r.bits(8))}
	if address, association := s.next(), s.next(); address && association {
		b.Radio = endpoint(r.address(), r.port())
	}
	return b
}

func (r *per) userPlane() UserPlaneMode {
	s := r.sequence(1)
	mode := UserPlaneMode(r.enumerated(1) + 1)
	r.bits(16) // versions
	r.end(s)
	return mode
}

// address reads an IP address, bare or in an NSAP (TS 25.414 §5.1.3, RFC 4548). Others are invalid.
func (r *per) address() netip.Addr {
	r.bad = r.flag() || r.bad
	p := r.octets((r.bits(8) + 8) / 8)
	switch nsap := len(p) >= 7 && len(p) != 16 && p[0] == 0x35 && p[1] == 0; {
	case nsap && p[2] == 1:
		p = p[3:7]
	case nsap && p[2] == 0 && len(p) >= 19:
		p = p[3:19]
	}
	addr, _ := netip.AddrFromSlice(p)
	return addr
}

// port reads an Iu transport association: a binding ID starts with the port. A GTP tunnel gives 0.
func (r *per) port() uint16 {
	binding := r.bits(2) == 1
	if p := r.octets(4); binding && p != nil {
		return binary.BigEndian.Uint16(p)
	}
	return 0
}

// rabParameters returns the size of each format, summed over the sub-flows.
func (r *per) rabParameters() (sizes []int) {
	s := r.sequence(7)
	r.enumerated(2) // traffic class
	r.enumerated(2) // asymmetry
	r.rates()
	if s.next() {
		r.rates()
	}
	r.bits(1)     // delivery order
	r.aligned(16) // largest SDU
	for range r.bits(3) + 1 {
		sizes = r.subflow(sizes)
	}
	if s.next() {
		r.aligned(16) // transfer delay
	}
	if s.next() {
		r.bits(4) // traffic handling priority
	}
	if s.next() {
		retention := r.sequence(1)
		r.bits(7)
		r.end(retention)
	}
	for range 2 { // source statistics, relocation requirement
		if s.next() {
			r.enumerated(1)
		}
	}
	r.end(s)
	return sizes
}

func (r *per) rates() {
	for range r.bits(1) + 1 {
		r.rate()
	}
}

func (r *per) rate() { r.octets(r.bits(2) + 1) }

func (r *per) subflow(sizes []int) []int {
	s := r.sequence(3)
	if s.next() {
		r.errorRatio()
	}
	r.errorRatio()
	r.bits(2) // delivery of erroneous SDUs
	if s.next() {
		for i := range r.bits(6) + 1 {
			if i == len(sizes) {
				sizes = append(sizes, 0)
			}
			format := r.sequence(3)
			if format.next() {
				sizes[i] += r.aligned(16)
			}
			if format.next() {
				r.rate()
			}
			r.end(format)
		}
	}
	r.end(s)
	return sizes
}

func (r *per) errorRatio() {
	if r.bits(8)&0x80 != 0 {
		r.extensionContainer()
	}
}
