// Package aal2 gathers the PDUs of AAL2 channels from cells (ITU-T I.363.2, I.366.1), and passes on those that come whole.
package aal2

import (
	"net/netip"
	"slices"

	"uplens/internal/input/circuit"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

const (
	// maxVCs is how many directions of VCs are remembered at least; twice as many at most.
	maxVCs = 8192
	// maxPDU is above the longest Initialisation, and maxHeld bounds the buffers of all that come in parts.
	maxPDU, maxHeld = 1024, 16 << 20
)

// Fault is damage to the cells of a VC.
type Fault uint8

// The faults.
const (
	NoFault   Fault = iota
	CellLost        // the sequence number repeats
	BadParity       // of the start field
	BadOffset       // the start field contradicts the packet in progress
	BadHEC          // of a packet header
	CardError       // the capture card marks the record
	Unseen          // nobody's: the capture lacks cells or a part of one, or the last fault goes on
)

var faultNames = [...]string{
	CellLost: "a sequence bit that repeats", BadParity: "a start field with even parity",
	BadOffset: "a start field whose offset contradicts the packet in progress", BadHEC: "a packet header with a bad HEC",
	CardError: "a record that the capture card marks as damaged", Unseen: "cells that the capture lacks",
}

func (f Fault) String() string { return faultNames[f] }

// Unit is a PDU, or a fault of the VC of Src.
type Unit struct {
	Src netip.AddrPort
	// Dst is valid only where the capture names it.
	Dst    netip.AddrPort
	Data   []byte
	Length int // on the wire
	Fault  Fault
}

type vcKey struct {
	direction string
	vc        circuit.VC
}

// Assembler takes packets in capture order. The zero value is ready.
type Assembler struct {
	// A VC that goes unused while maxVCs others come is forgotten.
	vcs, older map[vcKey]*vc
	wires      map[string]*wire
	drops      uint64 // how often the capture has lost records
	held       int    // octets by which the buffers of messages have grown since vcs was new
	iuup       layers.IuUP
	units      []Unit
	arena      []byte
	touched    []netip.Addr
}

// Add returns what a packet completes, which lasts until the next call.
func (a *Assembler) Add(b *unwrap.Bare) []Unit {
	a.units, a.arena, a.touched = a.units[:0], a.arena[:0], a.touched[:0]
	if b.AfterDrop {
		a.NoteDrop()
	}
	switch b.Form {
	case unwrap.TracedPDU:
		a.units = append(a.units, Unit{Src: b.Src, Dst: b.Dst, Data: b.Data, Length: b.Length})
	case unwrap.AAL2PDU:
		if v := a.find(b.Direction, b.VC); b.Flawed {
			a.fail(v, CardError)
		} else {
			a.units = append(a.units, Unit{Src: netip.AddrPortFrom(v.host, uint16(b.CID)), Data: b.Data, Length: b.Length})
		}
	case unwrap.Cells:
		a.addCell(b, unwrap.VCOf(b.Data), b.Data[3], b.Data[4:])
	case unwrap.CellWire:
		a.addWire(b)
	}
	return a.units
}

// NoteDrop says that the capture has lost packets before the next.
func (a *Assembler) NoteDrop() { a.drops++ }

// VCs lists the nodes, one a direction of a VC, whose cells the last packet held.
func (a *Assembler) VCs() []netip.Addr { return a.touched }

func (a *Assembler) find(direction []byte, id circuit.VC) *vc {
	if v := a.vcs[vcKey{string(direction), id}]; v != nil {
		return v
	}
	key := vcKey{string(direction), id}
	v := a.older[key]
	if v == nil {
		v = &vc{host: circuit.ATM(key.direction, id, 0).Addr(), drops: a.drops, doubted: everyChannel}
	}
	if a.vcs == nil || len(a.vcs) == maxVCs {
		a.vcs, a.older, a.held = map[vcKey]*vc{}, a.vcs, 0
	}
	a.vcs[key] = v
	return v
}

// addCell takes the octet of its header that ends in PTI and CLP, and what was captured of its payload and after.
func (a *Assembler) addCell(b *unwrap.Bare, id circuit.VC, kind byte, payload []byte) {
	const management = 0x08
	if kind&management != 0 {
		return
	}
	v := a.find(b.Direction, id)
	if !slices.Contains(a.touched, v.host) {
		a.touched = append(a.touched, v.host)
	}
	switch {
	case b.Flawed:
		a.fail(v, CardError)
	case len(payload) < payloadLen:
		a.fail(v, Unseen)
	default:
		a.read(v, payload[:payloadLen])
	}
}
