package ss7

import (
	"net/netip"

	"uplens/internal/analysis/signal/trace"
)

// Step is what a message of BSSAP or RANAP means for the call.
type Step uint8

// The steps.
const (
	Unrelated Step = iota // no part of a call
	Progress              // starts a call's ladder, and changes no bearer
	Remark                // belongs on a ladder that exists
	Connect               // the callee has answered
	Hold                  // the network has put the call on hold
	Retrieve              // and has taken it back
	Assign                // asks for bearers, or changes to them
	Complete              // says what has become of them
	Fail                  // all that was asked for has failed
	Clear                 // ends the connection
)

// Bearer is what a message says of one user plane connection.
type Bearer struct {
	ID          uint8 // the RAB ID; 0 in BSSMAP
	Core, Radio netip.AddrPort
	// Codecs is BSSMAP's: the preferred list, or the one that is Chosen.
	Codecs []Codec
	Chosen bool
	// Extensions holds the bits of TW-TS-003 that a request asks for, or that its outcome grants.
	Extensions uint8
	// Circuit is the Osmux circuit on which the author receives, or nil where its speech is in RTP.
	Circuit *uint8
	// Mode and Sizes are RANAP's: the user plane mode, and each format's bits over all sub-flows.
	Mode  UserPlaneMode
	Sizes []int
	// Service is nil where the message has no RAB parameters.
	Service *Service
	// Failed leaves the bearer as it was; Released ends it.
	Failed, Released bool
}

// Application is a message of BSSAP or RANAP.
type Application struct {
	RANAP   bool
	Name    string // the call control message's, where it carries one
	Step    Step
	Bearers []Bearer
	Cause   Cause // of any message, or of the last RAB in it that has one
	// Damaged is set when only a part was readable.
	Damaged bool
}

type meaning struct {
	name string
	step Step
}

// callControl holds messages of TS 24.008 table 10.3.
var callControl = map[byte]meaning{
	0x01: {"Alerting", Progress}, 0x02: {"Call Proceeding", Progress}, 0x03: {"Progress", Progress},
	0x05: {"Setup", Progress}, 0x07: {"Connect", Connect}, 0x08: {"Call Confirmed", Progress},
	0x0e: {"Emergency Setup", Progress}, 0x0f: {"Connect Acknowledge", Remark},
	0x18: {"Hold", Remark}, 0x19: {"Hold Acknowledge", Hold}, 0x1c: {"Retrieve", Remark}, 0x1d: {"Retrieve Acknowledge", Retrieve},
	0x25: {"Disconnect", Remark}, 0x2a: {"Release Complete", Remark}, 0x2d: {"Release", Remark},
}

// ParseApplication reads the data of a connection. The subsystem number is not on every
// message and may be any, so BSSAP and RANAP are told apart by their framing.
func ParseApplication(p []byte, sink *trace.Sink) (a Application, ok bool) {
	if pdu, ok := parsePDU(p); ok {
		pdu.sink = sink
		sink.Octets("ranap", p)
		sink.Uint("ranap.RANAP_PDU", p, 1, 2)
		sink.Uint("ranap.procedureCode", p, 8, 8)
		return parseRANAP(pdu), true
	}
	switch {
	case len(p) > 2 && p[0] == 0 && p[1] != 0:
		a = parseBSSMAP(p[2:min(2+int(p[1]), len(p))])
		a.Damaged = a.Damaged || 2+int(p[1]) > len(p)
	case len(p) > 3 && p[0] == 1:
		a.Name = "DTAP"
		a.layer3(p[3:])
	default:
		return a, false
	}
	reportBSSAP(p, sink)
	return a, true
}

// The protocol discriminators of TS 24.007 §11.2.3.1.1.
const (
	ProtocolCallControl = 3
	protocolMobility    = 5
	protocolRadio       = 6
)

// SplitLayer3 returns the protocol of a message of TS 24.008, and the message from its type on. Both are zero if it has no type.
func SplitLayer3(p []byte) (protocol byte, rest []byte) {
	const extendedTI = 0x70
	if len(p) < 2 {
		return 0, nil
	}
	protocol = p[0] & 0x0f
	if protocol == ProtocolCallControl && p[0]&extendedTI == extendedTI && len(p) > 2 {
		return protocol, p[2:]
	}
	return protocol, p[1:]
}

func (a *Application) layer3(p []byte) {
	protocol, rest := SplitLayer3(p)
	if protocol != ProtocolCallControl {
		return
	}
	if m, ok := callControl[rest[0]&0x3f]; ok {
		a.Name, a.Step = m.name, m.step
	}
}
