// Package record defines the JSON lines that a monitor writes and publishes. The form is versioned and
// public: types and fields may be added, and never renamed or removed.
package record

import (
	"crypto/rand"
	"net/netip"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
)

// Schema is the version of the form.
const Schema = 1

// Type says what a record holds, under the key of the same name.
type Type string

// The types.
const (
	TypeFinding  Type = "finding"
	TypeStream   Type = "stream"
	TypeCall     Type = "call"
	TypeEvidence Type = "evidence"
	TypeStatus   Type = "status"
	// TypeLoss is only on a broker. Each such record is a run of its own.
	TypeLoss Type = "loss"
	// TypeSummary is only on a broker, on subjects of its own. Summaries are numbered apart from the other records.
	TypeSummary Type = "summary"
)

// Record is one line.
type Record struct {
	Schema int  `json:"schema"`
	Type   Type `json:"type"`
	// Time is by the capture's clock: that of the last breach, packet or message that the record covers.
	Time  time.Time `json:"time"`
	Probe string    `json:"probe"`
	// Run names one start of a monitor, within which streams, calls and frames are numbered.
	// Seq numbers its records from 1.
	Run string `json:"run"`
	Seq uint64 `json:"seq"`

	Finding *Finding `json:"finding,omitempty"`
	// Stream has ended, with these Findings, and left these Gateways. Its Outcomes.NotApplicable is nil.
	Stream   *report.Stream    `json:"stream,omitempty"`
	Findings []*report.Finding `json:"findings,omitempty"`
	Gateways []*report.Gateway `json:"gateways,omitempty"`
	Call     *report.Call      `json:"call,omitempty"`
	Evidence *Evidence         `json:"evidence,omitempty"`
	Status   *Status           `json:"status,omitempty"`
	Loss     *Loss             `json:"loss,omitempty"`
	Summary  *Summary          `json:"summary,omitempty"`
}

// NewRun returns a name for a run.
func NewRun() string { return strings.ToLower(rand.Text()[:12]) }

// Loss stands where records could not be delivered. The gap in their numbers would not show at either end of a run.
type Loss struct {
	Reason string `json:"reason"`
}

// Finding is the breaches of one rule in one stream since the last record of them.
type Finding struct {
	report.Finding
	// Total is Count and the counts of the earlier records.
	Total uint64 `json:"total"`
	Flow
}

// Flow identifies a stream that has not ended. It is zero where there is no stream.
type Flow struct {
	Src         netip.AddrPort  `json:"src,omitzero"`
	Dst         netip.AddrPort  `json:"dst,omitzero"`
	SSRC        *report.SSRC    `json:"ssrc,omitempty"`
	PayloadType *uint8          `json:"payload_type,omitempty"`
	Format      dissect.Format  `json:"format,omitzero"`
	Profile     dissect.Profile `json:"profile,omitzero"`
	Call        *report.CallID  `json:"call,omitempty"`
}

// FlowOf returns what identifies a stream.
func FlowOf(s *report.Stream) Flow {
	return Flow{s.Src, s.Dst, s.SSRC, s.PayloadType, s.Format, s.Profile, s.Call}
}

// Outline returns the finding's stream as far as the record tells of it, or nil.
func (f *Finding) Outline() *report.Stream {
	if f.Stream == nil {
		return nil
	}
	return &report.Stream{
		ID: *f.Stream, Src: f.Src, Dst: f.Dst, SSRC: f.SSRC, PayloadType: f.PayloadType, Format: f.Format, Profile: f.Profile, Call: f.Call,
	}
}

// Evidence is a capture file that was saved for a finding.
type Evidence struct {
	File    string           `json:"file"`
	Rule    report.RuleID    `json:"rule"`
	Stream  *report.StreamID `json:"stream"`
	Packets int              `json:"packets"`
	// Reproduces is set when a check of the file alone gave the finding.
	Reproduces bool `json:"reproduces"`
}

// Status is a monitor's sign of life.
type Status struct {
	State State `json:"state"`
	// The packets since the last status.
	Packets    uint64 `json:"packets"`
	Voice      uint64 `json:"voice"`
	Signalling uint64 `json:"signalling"`
	Dropped    uint64 `json:"dropped"`
	// The streams and calls in progress.
	Streams int `json:"streams"`
	Calls   int `json:"calls"`
}

// State is what a monitor is doing.
type State string

// The states.
const (
	Running State = "running"
	Down    State = "down" // its interface, that is
	Stopped State = "stopped"
)

// StatusEvery is the longest that a monitor goes without a status, by the capture's clock.
const StatusEvery = time.Minute
