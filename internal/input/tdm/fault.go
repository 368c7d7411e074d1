package tdm

import "time"

// FaultKind is what went wrong on a pseudowire, or on its line.
type FaultKind uint8

// The kinds.
const (
	Missing    FaultKind = iota // packets never came [Seen, Due: sequence numbers]
	Renumbered                  // the numbering restarted [Seen, Due]
	Resized                     // [Seen, Due: octets of payload]
	Reserved                    // M or FRG is set in SAToP

	LineFailed   // the L bit
	PacketsLost  // the R bit
	RemoteDefect // M=2
	RemoteAlarm  // the A bit of timeslot 0
	AllOnes      // AIS in place of frames

	Unaligned // the frame alignment is lost
)

// Fault is the start of something wrong. One that lasts is stated once.
type Fault struct {
	Place
	Kind FaultKind
	// Echo is set for each busy timeslot but the first, so that the fault is stated once.
	Echo      bool
	Seen, Due int
	// Length is the speech that missing packets held, and Since when the packet before them came.
	Length, Since time.Duration
}
