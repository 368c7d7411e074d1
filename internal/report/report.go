// Package report defines the result of a check. Its JSON form is versioned and public:
// fields may be added, and never renamed or removed.
package report

import (
	"math"
	"net/netip"
	"time"

	"uplens/internal/input/capture"
	"uplens/internal/input/decrypt"
)

// Schema is the version of the JSON form.
const Schema = 1

// Report is all that the analysis of one capture found.
type Report struct {
	Schema   int        `json:"schema"`
	Input    Input      `json:"input"`
	Streams  []*Stream  `json:"streams"` // by ID
	Calls    []*Call    `json:"calls"`
	Gateways []*Gateway `json:"gateways"`
	Paths    []*Path    `json:"paths"`    // worst first
	Findings []*Finding `json:"findings"` // worst first
	Names    Names      `json:"names,omitempty"`
	// Untraced marks a stored report from before inherited faults, late frames and gaps were told.
	Untraced bool `json:"-"`
	// Failure is the error beside which a stored report was written.
	Failure string `json:"-"`
}

// Input describes the capture.
type Input struct {
	Name      string `json:"name,omitempty"`
	Container string `json:"container,omitempty"`
	Packets   uint64 `json:"packets"`
	Truncated bool   `json:"truncated"`
	// Start is the time of the first packet; the other times in a report count from it.
	Start    capture.Time `json:"start_unix_ns"`
	Duration Seconds      `json:"duration_s"`
	// Voice counts the packets of streams and their RTCP.
	Voice      uint64 `json:"voice"`
	Signalling uint64 `json:"signalling"`
	// Skipped counts the other packets by reason.
	Skipped map[string]uint64 `json:"skipped"`
	// Dropped counts the packets that the kernel or the capturing tool says it lost.
	Dropped uint64 `json:"dropped"`
	// Notes says, in sentences, what else went unchecked: limits that were reached, damaged signalling.
	Notes []string `json:"notes,omitempty"`
	// Decrypted counts the ESP packets that a key opened. ESPKeys lets the views open them again.
	Decrypted uint64                `json:"esp_decrypted,omitempty"`
	ESPKeys   *decrypt.Associations `json:"-"`
	// Read and Size show progress, in octets of input; Size is 0 when unknown.
	Read, Size int64 `json:"-"`
}

// TimeAt returns the time of day of a moment of the capture, in UTC.
func (in *Input) TimeAt(s Seconds) time.Time {
	return time.Unix(0, int64(in.Start)).Add(s.Duration()).UTC()
}

// Seconds is a time since the start of the capture, or a duration.
type Seconds float64

// SecondsOf divides once, so that JSON shows no more digits than the capture has.
func SecondsOf(d time.Duration) Seconds { return Seconds(d) / Seconds(time.Second) }

// Duration undoes SecondsOf.
func (s Seconds) Duration() time.Duration {
	return time.Duration(math.Round(float64(s) * float64(time.Second)))
}

// FrameMillis is the length of a frame, in ms.
const FrameMillis = 20

// Millis is a duration as a report gives it: in milliseconds, to the microsecond.
func Millis(d time.Duration) float64 {
	return float64(d.Round(time.Microsecond)/time.Microsecond) / 1000
}

// CallID numbers the calls from 1.
type CallID int

// Call is the legs that signalling ties together.
type Call struct {
	ID        CallID     `json:"id"`
	Streams   []StreamID `json:"streams"`
	Name      string     `json:"name"` // from the wire: escape it
	Protocols []string   `json:"protocols"`
	Start     Seconds    `json:"start_s"`
	End       Seconds    `json:"end_s"` // of its last message
	Answered  bool       `json:"answered"`
	Released  bool       `json:"released"`
	// From and To are the calling and the called number, or the user of a URI. Like all that follows
	// from the wire, they are empty where the capture does not say, and must be escaped.
	From string `json:"from"`
	To   string `json:"to"`
	IMSI string `json:"imsi"`
	// Aliases holds the other numbers, URIs, IMSIs and Call-IDs that its signalling gave.
	Aliases []string `json:"aliases,omitempty"`
	// StartTime is Start as a time of day.
	StartTime time.Time `json:"start_time,omitzero"`
	// ReleaseCause is the number and the name of the first cause given for its end, such as "17 User busy".
	ReleaseCause string `json:"release_cause"`
	// CallingEnds holds the endpoints that signalling shows to send the caller's speech; CalledEnds, the callee's.
	CallingEnds, CalledEnds []netip.AddrPort `json:"-"`
	// Summary has that of each of its paths.
	Summary []string `json:"summary,omitempty"`
	// Messages is its signalling; the first and the latest, when there is very much.
	Messages []Message `json:"messages"`
}

// Message is a signalling message or an Iu UP control PDU, as a rung of a ladder.
type Message struct {
	Frame    uint64         `json:"frame"`
	Time     Seconds        `json:"time_s"`
	Src      netip.AddrPort `json:"src"`
	Dst      netip.AddrPort `json:"dst"`
	Protocol string         `json:"protocol"`
	Label    string         `json:"label"` // from the wire: escape it
	// Detail is what it answers, and its codecs, direction and cause. From the wire too.
	Detail string `json:"detail,omitempty"`
}

// Text is the message as a ladder shows it.
func (m Message) Text() string {
	if m.Detail == "" {
		return m.Label
	}
	return m.Label + " (" + m.Detail + ")"
}

// Gateway compares a stream that enters a host with the one that carries its frames on.
type Gateway struct {
	Host netip.Addr `json:"host"`
	In   StreamID   `json:"in"`
	Out  StreamID   `json:"out"`
	// Transcodes marks a pair that signalling alone shows; its frames cannot be compared.
	Transcodes bool `json:"transcodes"`
	// Uncompared is set on any other pair that signalling alone shows.
	Uncompared Uncompared `json:"uncompared,omitempty"`
	// Frames counts the speech and SID frames that entered, but for those at the edges of the call and on hold.
	Frames    uint64 `json:"frames"`
	Forwarded uint64 `json:"forwarded"` // with their bits intact
	Dropped   uint64 `json:"dropped"`
	Altered   uint64 `json:"altered"`
	Inserted  uint64 `json:"inserted"`
	// Unseen counts those that were not seen to leave, where the capture does not show that the gateway dropped them.
	Unseen uint64 `json:"unseen,omitempty"`
	// NewSSRC is set when the counts go on through the streams that took the place of In.
	NewSSRC bool `json:"new_ssrc,omitempty"`
	// Remarked counts the frames that left with the wrong quality; MarkedBad, those among them that entered good.
	Remarked  uint64 `json:"remarked"`
	MarkedBad uint64 `json:"marked_bad"`
	// Requests counts the rate limits that entered, and RequestsPassed those that left in time.
	Requests       uint64  `json:"rate_requests"`
	RequestsPassed uint64  `json:"rate_requests_passed"`
	Delay          MeanMax `json:"delay_ms"`
}

// Uncompared says why the frames of a gateway that is not known to transcode were not compared.
type Uncompared string

// The reasons.
const (
	Repacked  Uncompared = "repacked"  // it cuts the samples into packets of another length
	Unmatched Uncompared = "unmatched" // its legs are encrypted, or share no frame that tells its source
)

// MeanMax summarises a measure.
type MeanMax struct {
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
}
