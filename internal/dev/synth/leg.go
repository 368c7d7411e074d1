package synth

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// Leg describes one RTP session between the ends A and B. Only Format is needed.
// A slot is one 20 ms frame time, counted from 0.
type Leg struct {
	Format dissect.Format // RED stands for CSData with a Redundancy of 2 or more
	Seed   uint64
	// Index tells the calls of one capture apart: it picks their ports, identifiers and bits.
	Index int
	// A and B default to 192.0.2.1:10000 and 192.0.2.2:20000, moved on by Index.
	A, B netip.AddrPort
	// PayloadType defaults to the number of TS 48.103 where the leg is fit for AoIP or the number
	// is static, and to 96 otherwise.
	PayloadType uint8
	// Start is when signalling begins. Slot 0 is MediaDelay later.
	Start time.Duration
	// Slots is the length of a generated script: 250 by default.
	Slots int

	// Script is what A sends, and Back what B sends, with a letter for each slot.
	// Where empty, talkspurts, pauses and legal mode changes are generated.
	//
	//	0 to 8  speech in that mode         F  SID_FIRST; for GSM a SID, for PCM comfort noise
	//	s       speech in the last mode     U  SID_UPDATE; otherwise as F
	//	x       bad speech: Q 0, or FQC 2   N  NO_DATA
	//	.       nothing is sent             O  ONSET: NO_DATA with the marker
	//	d       a key is held (RFC 4733)    spaces are skipped
	Script, Back string
	OneWay       bool // B sends no media
	NoDTX        bool // generate no pauses
	// Modes is the active set of AMR: by default 0,2,4,7, 0,1,2 for AMR-WB, and 3,4,5,6 for EVS.
	Modes layers.ModeSet
	// Requests go from B to A, in order, as a CMR or as a Rate Control with its ACK.
	// A generated script obeys them.
	Requests []Request
	// Keys are the DTMF keys of the runs of d in a script. A generates such runs if it has no Script.
	Keys string

	FramesPerPacket                  int  // at most; not under Iu framing
	CRC, RobustSorting, Interleaving bool // of octet-aligned AMR; the interleaving length is one packet
	Redundancy                       int  // the level of RFC 2198, sent with payload type 121
	Wrap                             bool // sequence numbers and timestamps wrap in the first second

	EVS EVS
	// Extended sends FR, EFR or HR as a BTS does under TW-TS-001 or 002, which SDP grants: every slot has its packet.
	Extended bool

	// The options of Iu framing. A initialises, in mode version 2.
	CountPDUs   bool // frame numbers count the PDUs, not the slots
	PCM5ms      bool // four packets a slot
	TimeAlignAt int  // the slot of a Time Alignment from A, which B accepts; 0 for none
	ReinitAt    int  // the slot of a second Initialisation; 0 for none

	// Mux is negotiated by RTCP and applied from about slot 5. Compressed headers have 3 octets
	// under Iu framing, and 4 otherwise. Calls whose slots coincide share datagrams.
	Mux        layers.MuxSelection
	RTCP       bool // sender reports after a second, and then every five
	Signalling Signalling
	// From and To are the users in SIP: a and b by default. The IMSI is asserted as an IMS identity.
	From, To, IMSI string
}

// Formats returns the formats that carry speech or data in RTP.
func Formats() []dissect.Format {
	return slices.DeleteFunc(dissect.Formats(), func(f dissect.Format) bool {
		return f == dissect.Other || f == dissect.IuUPOther || f == dissect.OsmuxAMR || f.Auxiliary()
	})
}

// Request asks for speech of at most Mode, from slot At on.
type Request struct {
	At   int
	Mode layers.FrameType
}

const (
	// SlotTime is the duration of a slot.
	SlotTime = 20 * time.Millisecond
	// MediaDelay is the time from a leg's Start to its slot 0.
	MediaDelay = 5 * SlotTime

	dynamicType = 96
	eventType   = 101
	noiseType   = 13
	redType     = 121

	callsPerHost = 5000
)

// The hosts of a call, as the last octet of an address.
const (
	hostA = iota + 1
	hostB
	hostC
	hostAgent
)

func (l *Leg) endpoint(host, firstPort int) netip.AddrPort {
	host += hostAgent * (l.Index / callsPerHost % 63)
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(host)}), uint16(firstPort+2*(l.Index%callsPerHost)))
}

func (l *Leg) setDefaults() {
	if l.Format == dissect.RED {
		l.Format, l.Redundancy = dissect.CSData, max(l.Redundancy, 2)
	}
	l.A, l.B = cmp.Or(l.A, l.endpoint(hostA, 10000)), cmp.Or(l.B, l.endpoint(hostB, 20000))
	l.Slots, l.FramesPerPacket = cmp.Or(l.Slots, 250), max(l.FramesPerPacket, 1)
	l.Modes = cmp.Or(l.Modes, l.voice().modes, layers.Modes(0))
	fixed, ok := l.Format.AoIPPayloadType()
	isOwn := func(t codec.StaticType) bool { return t.Encoding != "" && t.Encoding == l.Format.Encoding() }
	if static := slices.IndexFunc(codec.StaticTypes[:], isOwn); static >= 0 {
		fixed, ok = uint8(static), true
	}
	unfit := l.Format.OctetAligned() || l.Format == dissect.GSMHRRaw || l.Keys != "" || l.FramesPerPacket > 1 ||
		l.Redundancy > 1 && l.Format != dissect.CSData
	if !ok || unfit && fixed >= dynamicType {
		fixed = dynamicType
	}
	l.PayloadType = cmp.Or(l.PayloadType, fixed)
}

// random returns a generator of its own for each use, so that one option does not stir up the rest.
func (l *Leg) random(use uint64) *rand.Rand {
	return rand.New(rand.NewPCG(l.Seed, uint64(l.Index)<<8|use))
}

// codec returns that of the frames.
func (l *Leg) codec() *codec.Codec {
	if l.EVS.IO {
		return codec.Of(layers.CodecAMRWB)
	}
	return codec.Of(l.Format.Codec())
}

// ticks returns the RTP clock's ticks in a slot.
func (l *Leg) ticks() int {
	if l.Format == dissect.Other {
		return 960
	}
	return cmp.Or(l.Format.ClockRate(), 8000) / 50
}

func (l *Leg) slotTime(slot int) time.Duration {
	return l.Start + MediaDelay + time.Duration(slot)*SlotTime
}

// initialMode is that of TS 26.102 §9.1.3, as a place in the set.
func initialMode(modes []layers.FrameType) int { return min(len(modes)/4, 1) }
