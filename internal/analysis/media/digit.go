package media

import (
	"time"

	"uplens/internal/report"
	"uplens/layers"
)

// Press is a telephone event, from its first report Until its latest.
type Press struct {
	Code layers.EventCode
	Place
	Until time.Duration
}

// RelayedDigit is a digit that entered a gateway.
type RelayedDigit struct {
	Press
	InStream report.StreamID
}

// TimeBase is how a telephone event stands to its audio (RFC 4733 §2.1).
type TimeBase struct {
	Code  layers.EventCode
	Apart Apart
	// One step of each clock, where they differ.
	EventTick, AudioTick time.Duration
	// Off is how far the event's timestamp lies ahead of the audio's, where their bases differ.
	Off time.Duration
}

// Apart is what an event fails to share with its audio.
type Apart uint8

// The ways to be apart.
const (
	Together Apart = iota
	OwnSSRC
	OwnClock
	OwnNumbers
	OwnTimestamps
)
