package ss7

import (
	"encoding/binary"
	"net/netip"
	"strconv"

	"uplens/internal/analysis/signal/trace"
)

// UserPlaneMode is the Iu UP mode of a RAB.
type UserPlaneMode uint8

// The modes. A message that changes a RAB may leave it unsaid.
const (
	ModeUnsaid UserPlaneMode = iota
	ModeTransparent
	ModeSupport
)

// Service holds the RAB parameters that TS 26.102 §5 and §6.1.1 fix for speech. They are numbered as in TS 25.413 §9.3.4.
type Service struct {
	TrafficClass int // 0 is conversational
	// ErroneousSDUs is their delivery on the first sub-flow, that of class A: 0 is yes.
	ErroneousSDUs int
	// Speech is set when the source statistics descriptor says so.
	Speech bool
}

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
		known.name = "Procedure " + strconv.Itoa(int(m.procedure))
	}
	a := Application{RANAP: true, Name: known.name, Step: known.step}
	whole := m.elements(func(id int, value []byte) {
		r := per{p: value, sink: m.sink}
		switch item := rabLists[id]; {
		case id == ieNASPDU:
			nas := r.open()
			a.layer3(nas)
			r.sink.Octets("ranap.NAS_PDU", nas)
			reportLayer3(nas, r.sink)
		case item != nil && (a.Step == Assign || a.Step == Complete):
			a.rabList(&r, id == ieSetupOrModifyRAB, item)
		case id == ieCause:
			a.Cause = r.trailingCause()
			r.reportRest()
		case r.sink != nil:
			r.reportIE(id)
		}
		a.Damaged = a.Damaged || r.bad
	})
	a.Damaged = ok && (a.Damaged || !whole)
	return a
}

func (a *Application) rabList(list *per, pairs bool, item func(*per) Bearer) {
	const ieFailedItem, ieReleaseItem = 34, 40
	for range list.bits(8) + 1 {
		list.container(pairs, func(id int, value []byte) {
			r := per{p: value, sink: list.sink}
			if b := item(&r); r.bad {
				a.Damaged = true
			} else {
				a.Bearers = append(a.Bearers, b)
			}
			if id == ieFailedItem || id == ieReleaseItem {
				a.Cause = r.trailingCause()
			}
			r.reportRest()
		})
	}
}

func (r *per) rabID() uint8 { return uint8(r.bitString("ranap.rAB_ID", 8)) }

func (r *per) onlyID(optional int) uint8 {
	r.sequence(optional)
	return r.rabID()
}

// rabRequest reads the fields that both kinds of request start with.
func (r *per) rabRequest(optional int) (Bearer, presence) {
	s := r.sequence(optional)
	b := Bearer{ID: r.rabID()}
	if s.next() {
		r.bitString("ranap.nAS_SynchronisationIndicator", 4)
	}
	return b, s
}

func (r *per) setupOrModifyItem() Bearer {
	b, s := r.rabRequest(6)
	if s.next() {
		b.Sizes, b.Service = r.rabParameters()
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
	b.Sizes, b.Service = r.rabParameters()
	if volumes, pdp := s.next(), s.next(); volumes || pdp {
		return b // data volume reporting and PDP types belong to the packet domain
	}
	b.Mode = r.userPlane()
	b.Core = endpoint(r.address(), r.port())
	return b
}

func (r *per) answerItem(optional int) Bearer {
	s := r.sequence(optional)
	b := Bearer{ID: r.rabID()}
	if address, association := s.next(), s.next(); address && association {
		b.Radio = endpoint(r.address(), r.port())
	}
	return b
}

func (r *per) userPlane() UserPlaneMode {
	s := r.sequence(1)
	mode := UserPlaneMode(r.namedEnumerated("ranap.userPlaneMode", 1) + 1)
	r.bitString("ranap.uP_ModeVersions", 16)
	r.end(s)
	return mode
}

// address reads an IP address, bare or in an NSAP (TS 25.414 §5.1.3, RFC 4548). Others are invalid.
func (r *per) address() netip.Addr {
	r.bad = r.flag() || r.bad
	p := r.octets((r.bits(8) + 8) / 8)
	r.sink.Octets("ranap.transportLayerAddress", p)
	var name trace.Name
	switch nsap := len(p) >= 7 && len(p) != 16 && p[0] == 0x35 && p[1] == 0; {
	case nsap && p[2] == 1:
		p, name = p[3:7], "nsap.ipv4_addr"
	case nsap && p[2] == 0 && len(p) >= 19:
		p, name = p[3:19], "nsap.ipv6_addr"
	case len(p) == 4:
		name = "ranap.transportLayerAddress_ipv4"
	case len(p) == 16:
		name = "ranap.transportLayerAddress_ipv6"
	default:
		return netip.Addr{}
	}
	r.sink.Octets(name, p)
	addr, _ := netip.AddrFromSlice(p)
	return addr
}

// port reads an Iu transport association: a binding ID starts with the port. A GTP tunnel gives 0.
func (r *per) port() uint16 {
	binding := r.bits(2) == 1
	p := r.octets(4)
	if !binding || p == nil {
		r.sink.Uint("ranap.gTP_TEI", p, 0, 32)
		return 0
	}
	r.sink.Octets("ranap.bindingID", p)
	return binary.BigEndian.Uint16(p)
}

// rabParameters returns the size of each format, summed over the sub-flows.
func (r *per) rabParameters() (sizes []int, service *Service) {
	start := r.at
	s := r.sequence(7)
	service = &Service{TrafficClass: r.namedEnumerated("ranap.trafficClass", 2)}
	r.namedEnumerated("ranap.rAB_AsymmetryIndicator", 2)
	r.rates("ranap.MaxBitrate", 1)
	if s.next() {
		r.rates("ranap.GuaranteedBitrate", 0)
	}
	r.number("ranap.deliveryOrder", 1, 0)
	r.number("ranap.maxSDU_Size", 16, 0)
	others := r.bits(3)
	sizes, service.ErroneousSDUs = r.subflow(nil)
	for range others {
		sizes, _ = r.subflow(sizes)
	}
	if s.next() {
		r.number("ranap.transferDelay", 16, 0)
	}
	if s.next() {
		r.number("ranap.trafficHandlingPriority", 4, 0)
	}
	if s.next() {
		retention := r.sequence(1)
		r.number("ranap.priorityLevel", 4, 0)
		r.number("ranap.pre_emptionCapability", 1, 0)
		r.number("ranap.pre_emptionVulnerability", 1, 0)
		r.number("ranap.queuingAllowed", 1, 0)
		r.end(retention)
	}
	if s.next() {
		service.Speech = r.namedEnumerated("ranap.sourceStatisticsDescriptor", 1) == 0
	}
	if s.next() {
		r.namedEnumerated("ranap.relocationRequirement", 1)
	}
	r.end(s)
	r.group("ranap.rAB_Parameters_element", start)
	return sizes, service
}

func (r *per) rates(name trace.Name, lowest int) {
	for range r.bits(1) + 1 {
		r.rate(name, lowest)
	}
}

func (r *per) rate(name trace.Name, lowest int) {
	start := r.at
	r.report(name, start, lowest+r.aligned(8*(r.bits(2)+1)))
}

// subflow adds its sizes to those of the formats.
func (r *per) subflow(sizes []int) (sums []int, erroneousSDUs int) {
	start := r.at
	s := r.sequence(3)
	if s.next() {
		r.errorRatio("ranap.sDU_ErrorRatio_element")
	}
	r.errorRatio("ranap.residualBitErrorRatio_element")
	erroneousSDUs = r.number("ranap.deliveryOfErroneousSDU", 2, 0)
	if s.next() {
		for i := range r.bits(6) + 1 {
			if i == len(sizes) {
				sizes = append(sizes, 0)
			}
			format := r.sequence(3)
			if format.next() {
				sizes[i] += r.number("ranap.subflowSDU_Size", 16, 0)
			}
			if format.next() {
				r.rate("ranap.rAB_SubflowCombinationBitRate", 0)
			}
			r.end(format)
		}
	}
	r.end(s)
	r.group("ranap.SDU_Parameters_item_element", start)
	return sizes, erroneousSDUs
}

func (r *per) errorRatio(name trace.Name) {
	start := r.at
	extensions := r.flag()
	r.number("ranap.mantissa", 4, 1)
	r.number("ranap.exponent", 3, 1)
	if extensions {
		r.extensionContainer()
	}
	r.group(name, start)
}
