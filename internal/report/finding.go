package report

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/input/capture"
)

// RuleID is a rule's public name, such as "rtp.marker-missing".
type RuleID string

// The rules whose findings other parts treat in a way of their own.
const (
	SequenceGap      RuleID = "rtp.sequence-gap"
	OsmuxSequenceGap RuleID = "osmux.sequence-gap"
	OneWay           RuleID = "call.one-way"
	NoMedia          RuleID = "call.no-media"
	LeftOneWay       RuleID = "call.left-one-way"
	GateExpectation  RuleID = "gate.expectation"
)

// InputWentOn ends the Seen of a dropout that its sender's input did not have. A stored finding has no other sign of that.
const InputWentOn = ", while the sender's input went on"

// IsSequenceGap reports whether the rule is the one on lost packets, of whichever bearer.
func (id RuleID) IsSequenceGap() bool { return id == SequenceGap || id == OsmuxSequenceGap }

// Family is the part of a rule's id before the dot.
type Family string

// The families whose findings other parts treat in a way of their own.
const (
	ATMRules        Family = "atm"
	DTMFRules       Family = "dtmf"
	GateRules       Family = "gate"
	GatewayRules    Family = "gateway"
	MediaRules      Family = "media"
	PseudowireRules Family = "pw"
	SDPRules        Family = "sdp"
	TDMRules        Family = "tdm"
)

// Family returns "rtp" for "rtp.marker-missing".
func (id RuleID) Family() Family {
	family, _, _ := strings.Cut(string(id), ".")
	return Family(family)
}

// Severity grades a finding.
type Severity uint8

// The severities, mildest first.
const (
	Info    Severity = iota + 1 // worth seeing, nobody's fault
	Warning                     // a "should", a network impairment, or a "shall" that may not bind this sender
	Error                       // a "shall" that binds this sender
)

var severityNames = []string{"", "info", "warning", "error"}

func (s Severity) String() string { return severityNames[s] }

// MarshalText writes the severity's name.
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the severity's name.
func (s *Severity) UnmarshalText(text []byte) error {
	i := slices.Index(severityNames, string(text))
	if i < 1 {
		return fmt.Errorf("unknown severity %q: use error, warning or info", text)
	}
	*s = Severity(i)
	return nil
}

// Cause says whose doing a finding is.
type Cause string

// The causes. One capture point cannot tell a sender's loss or disorder from the network's.
const (
	CauseSender  Cause = "sender"
	CauseNetwork Cause = "network"
	CauseCapture Cause = "capture"
)

// MaxFrames is how many frame numbers a finding lists.
const MaxFrames = 100

// Finding is every breach of one rule in one stream.
type Finding struct {
	Rule     RuleID    `json:"rule"`
	Severity Severity  `json:"severity"`
	Stream   *StreamID `json:"stream"` // nil for a finding about the capture, or a call
	Count    uint64    `json:"count"`
	Frames   []uint64  `json:"frames"` // the first MaxFrames
	Clause   string    `json:"clause"`
	Expected string    `json:"expected"`
	Seen     string    `json:"seen"` // see Wordings; may quote the wire
	Cause    Cause     `json:"cause"`
	// OfCall is set on a finding about a call, which has no stream.
	OfCall *CallID `json:"of_call,omitempty"`
	// Start is when the first breach came, and Time the same as a time of day.
	Start  Seconds   `json:"start_s,omitempty"`
	Time   time.Time `json:"time,omitzero"`
	Impact Impact    `json:"impact,omitempty"`
	// Extent is how much of the call its breaches cover, at one frame each where they have no length.
	Extent float64 `json:"extent_ms,omitempty"`
	// InheritedFrom is the stream in which the fault began, where this one only passes it on. Its severity is then info.
	InheritedFrom *StreamID `json:"inherited_from,omitempty"`
	// EffectOf is another finding that explains this one: of the stream, or for one-way media of the call.
	EffectOf RuleID `json:"effect_of,omitempty"`
	// Sender is the party at fault: the stream's source, unless the rule blames its peer.
	Sender netip.AddrPort `json:"sender,omitzero"`
	// Waived is the reason that the config file gives for letting it pass.
	Waived string `json:"waived,omitempty"`
	// InBaseline is set when the baseline report has the same rule and sender.
	InBaseline bool `json:"in_baseline,omitempty"`
	// Grown says how a fault that the baseline has got worse, so that it is not excused.
	Grown string `json:"grown,omitempty"`
}

// Excused reports whether a waiver or the baseline keeps the finding from failing a check.
func (f *Finding) Excused() bool { return f.Waived != "" || f.InBaseline }

// Occurrence is one breach of a rule.
type Occurrence struct {
	Rule     RuleID
	Severity Severity
	Impact   Impact
	Stream   StreamID // 0 for the capture
	// InheritedFrom is that of a Finding, or 0.
	InheritedFrom StreamID
	Frame         uint64
	Entry         int // the PDU's place in a multiplexed datagram, from 0
	Time          capture.Time
	Clause        string
	Expected      string
	Seen          string
	Sender        netip.AddrPort
	// The stream's ends and profile, and its call as Options.OnCallEnd numbers them, or 0.
	Src, Dst netip.AddrPort
	Profile  dissect.Profile
	Call     CallID
}

// StreamID returns the finding's stream, or 0.
func (f *Finding) StreamID() StreamID {
	if f.Stream == nil {
		return 0
	}
	return *f.Stream
}

// Node returns the address that the finding is held against, which is not valid for one on the capture.
func (f *Finding) Node() netip.Addr { return f.Sender.Addr() }

// CompareHarm puts the worse first: warnings and errors by impact, by extent where that is heard, and by severity; then info
// likewise. A cause stands before its effects.
func CompareHarm(a, b *Finding) int {
	rank := func(yes bool) int {
		if yes {
			return 0
		}
		return 1
	}
	by := cmp.Or(cmp.Compare(rank(a.Severity > Info), rank(b.Severity > Info)), cmp.Compare(b.Impact, a.Impact))
	if by == 0 && a.Impact.Heard() {
		by = cmp.Compare(b.Extent, a.Extent)
	}
	return cmp.Or(by, cmp.Compare(rank(a.EffectOf == ""), rank(b.EffectOf == "")), cmp.Compare(b.Severity, a.Severity), cmp.Compare(b.Extent, a.Extent))
}

// SortFindings puts the worst first; then by stream, first frame and rule.
func SortFindings(findings []*Finding) {
	first := func(f *Finding) uint64 {
		if len(f.Frames) == 0 {
			return 0
		}
		return f.Frames[0]
	}
	slices.SortStableFunc(findings, func(a, b *Finding) int {
		return cmp.Or(CompareHarm(a, b), cmp.Compare(a.StreamID(), b.StreamID()), cmp.Compare(first(a), first(b)), cmp.Compare(a.Rule, b.Rule))
	})
}

// Outcomes sorts every rule by what became of it on one stream. Streams may share the lists.
type Outcomes struct {
	// Passed: judged at least once, and never broken.
	Passed []RuleID `json:"passed"`
	Failed []RuleID `json:"failed"`
	// Inconclusive: it applies, but the capture never held the evidence.
	Inconclusive []Doubt `json:"inconclusive"`
	// NotApplicable: it does not bind the stream, or the stream never did what it is about.
	NotApplicable []RuleID `json:"not_applicable"`
	// Partial lists the rules that passed or failed, but could not be judged at some packets.
	Partial []Doubt `json:"partial,omitempty"`
}

// Doubt says why a rule could not be judged, and how often.
type Doubt struct {
	Rule   RuleID `json:"rule"`
	Reason string `json:"reason"` // the first, where there were several
	Count  uint64 `json:"count"`
}
