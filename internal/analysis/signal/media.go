// Package signal follows call signalling as far as it names media endpoints, codecs and calls.
package signal

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
	"uplens/layers"
)

// Protocol is a signalling protocol.
type Protocol string

// The protocols that set up media.
const (
	SIP    Protocol = "SIP"
	MGCP   Protocol = "MGCP"
	H248   Protocol = "H.248"
	IPBCP  Protocol = "IPBCP"
	BSSMAP Protocol = "BSSMAP"
	RANAP  Protocol = "RANAP"
	RSL    Protocol = "RSL"
	ISUP   Protocol = "ISUP" // only adds to a dialog of SIP
)

// DialogID numbers the dialogs from 1. A dialog is one protocol's view of a call: a SIP
// Call-ID, an MGCP endpoint's call, an H.248 context, an SCCP, SUA or RUA connection.
type DialogID uint64

// Role is what signalling shows a media endpoint to be.
type Role uint8

// The roles.
const (
	RoleUnknown Role = iota
	RoleRadio        // a BSS or an RNC
	RoleCore         // a media gateway
)

// Payload is one payload type that an endpoint has agreed to receive.
type Payload struct {
	Type uint8
	// AnyType is set where the protocol names a codec but no number (RANAP).
	AnyType bool
	// Encoding is the name as signalled, such as "AMR" or "opus".
	Encoding string
	// Params.Format is Other for a codec that uplens does not decode. Iu framing whose
	// codec is not named is IuUPAMR with CodecUnnamed set.
	Params       dissect.Params
	CodecUnnamed bool
	ClockRate    int            // 0 when unknown
	Channels     int            // 0 for one
	Modes        layers.ModeSet // 0 when not restricted
	// The mode-change-period=2 and mode-change-neighbor=1 of RFC 4867 §8.1.
	EvenPeriod, Neighbor bool
	EVS                  codec.EVSTerms // once both sides have spoken
	evs                  evsParameters
	// Extended grants FR and EFR the payloads of TW-TS-001, and HR those of TW-TS-002.
	Extended bool
	// TopEvent is the highest code in the list of a telephone-event, or 0.
	TopEvent layers.EventCode
}

// Media is what signalling says of one endpoint. It never changes once issued: new
// knowledge makes a new Media.
type Media struct {
	Dialog   DialogID
	Protocol Protocol
	Frame    uint64 // of the message that last changed it
	Time     capture.Time
	Endpoint netip.AddrPort // where it receives RTP
	Peer     netip.AddrPort // the endpoint that it was told to send to, once known
	Role     Role
	Side     Side
	Profile  dissect.Profile // 0 where signalling implies none
	// Payloads is empty where signalling names no codec.
	Payloads []Payload
	// DeclinedEvents holds the clock rates of the telephone events that it was offered, and left out of its answer.
	DeclinedEvents []int
	MaxPtime       time.Duration // 0 when unlimited
	Ptime          time.Duration // 0 when not given
	NoRTCP         bool          // its SDP gives reports no bandwidth
	// Sends and Receives follow the direction attribute or connection mode; hold clears one or both.
	Sends, Receives bool
	// Mute is set while the endpoint's own recvonly or inactive binds it, in SIP.
	Mute      bool
	Encrypted bool // SRTP
	// Secured is set when both sides have a profile such as RTP/SAVP, which leaves no choice.
	Secured bool
	// Keys are the SDES keys that its own SDP names, and PeerKeys those of its peer's.
	Keys, PeerKeys []decrypt.SRTPKey
	// ModeSetLoss is zero where the call's latest exchange has lost none.
	ModeSetLoss ModeSetLoss
	// Transcodes is set on a gateway's endpoint when its other connection shares no codec with this one.
	Transcodes bool
	// Redundancy is the CSData redundancy level that BSSMAP chose; 0 when unknown.
	Redundancy int
	// Forks holds what the endpoint has agreed with each peer, while several answer its offer. Payloads
	// then allows what any of them does.
	Forks []Media
}

// Facing returns what holds between the endpoint and one peer.
func (m *Media) Facing(peer netip.AddrPort) *Media {
	i := m.forkOf(peer)
	if i < 0 {
		return m
	}
	fork := m.Forks[i]
	fork.Dialog, fork.Protocol, fork.Frame, fork.Time, fork.Forks = m.Dialog, m.Protocol, m.Frame, m.Time, m.Forks
	return &fork
}

func (m *Media) forkOf(peer netip.AddrPort) int {
	return slices.IndexFunc(m.Forks, func(fork Media) bool { return fork.Peer == peer })
}

// addFork takes what the endpoint has agreed in another early exchange.
func (m *Media) addFork(fork Media) {
	if m.Forks == nil && fork.Peer != m.Peer {
		m.Forks = []Media{*m}
	}
	if i := m.forkOf(fork.Peer); i >= 0 {
		m.Forks[i].Payloads = either(m.Forks[i].Payloads, fork.Payloads)
	} else if m.Forks != nil {
		m.Forks = append(m.Forks, fork)
	}
	m.Payloads = either(m.Payloads, fork.Payloads)
}

// Circuits is the two directions of an Osmux connection, as its gateway sees them.
type Circuits struct {
	Local, Remote   netip.AddrPort
	Sends, Receives uint8
}

// Message is one signalling message, as a rung of a call's ladder, with what it changed.
type Message struct {
	Dialog   DialogID // 0 for a message that belongs to no dialog
	Protocol Protocol
	Frame    uint64
	Time     capture.Time
	Src, Dst netip.AddrPort
	// Label is short: "INVITE", "200 OK", "Assignment Request". It comes from the wire: escape it.
	Label string
	// Detail is what it answers, and its codecs, direction and cause. From the wire too.
	Detail string
	// Name identifies the dialog to a user: the Call-ID, the endpoint name. From the wire too.
	Name string
	// Parties is nil where it names none. Cause is zero but on a message of the release.
	Parties *Parties
	Cause   Cause
	// Media holds every endpoint that this message announced or changed.
	Media []*Media
	// Circuits holds the Osmux connections of the dialog whose two directions are known.
	Circuits []Circuits
	// Flaws holds those of its SDP that no earlier message had.
	Flaws []Flaw
	// SpeechRABs holds those that it asks for.
	SpeechRABs []SpeechRAB
	// Withdrawn lists the endpoints that no longer belong to the dialog.
	Withdrawn []netip.AddrPort
	// Answered is set when media may flow both ways from now on; Released when the dialog ends.
	Answered, Released bool
	// Progress is set on a provisional response from a callee, which may start a tone or an announcement.
	Progress bool
}
