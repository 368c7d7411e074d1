package session

import (
	"io"
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/render"
)

// Report is the main results of a check. WriteJSON gives all of them.
type Report struct {
	// Passed is set when there is a stream, and no warning or error that is not waived.
	Passed    bool
	Packets   uint64
	Truncated bool
	Streams   []Stream  // by ID
	Findings  []Finding // worst first
	Paths     []Path    // worst first

	run *gate.Run
}

// Stream is one direction of media.
type Stream struct {
	ID int // from 1, in order of first appearance
	// Src and Dst are not valid on ATM and TDM, unless UDP carries that.
	Src, Dst netip.AddrPort
	// SrcText and DstText are as in the JSON: "192.0.2.1:4000", or such as "port0" and "atm:1/40/8".
	SrcText, DstText string

	SSRC    uint32 // 0 when every header was compressed
	Format  dissect.Format
	Profile dissect.Profile
	Call    int // 0 without signalling

	Packets, Lost, Duplicates, Reordered uint64

	MaxJitter time.Duration
	MOS       float64 // 0 for a codec without E-model figures

	LongestGap time.Duration // of speech that was due and not there; DTX and holds aside
	Late       uint64        // frames that the modelled jitter buffer would miss
}

// Path is one talker's speech on its way to one listener.
type Path struct {
	Call             int            // 0 without signalling
	Talker, Listener netip.AddrPort // as the Src and Dst of its streams
	Streams          []int          // from the talker on
	// Summary says what the listener heard, and where that starts. Its wording may change.
	Summary    string
	Impact     Impact     // the worst of its warnings and errors
	Origin     netip.Addr // where what was heard starts, or before which the capture cannot see; not valid on a clear path
	OriginText string     // as in the JSON; set on ATM and TDM too
	MOS        float64    // the lowest of its hops, or 0
}

// Impact is what a finding does to the listener.
type Impact string

// The impacts.
const (
	NoImpact Impact = "none"
	Risk     Impact = "risk" // some receivers will fail
	Damage   Impact = "damage"
	Silence  Impact = "silence"
)

// Severity grades a finding.
type Severity string

// The severities.
const (
	Info    Severity = "info"
	Warning Severity = "warning"
	Error   Severity = "error"
)

// Finding is every breach of one rule in one stream.
type Finding struct {
	Rule       string // such as "rtp.marker-missing"
	Severity   Severity
	Stream     int            // 0 for a finding on the capture, or on a call without media
	Sender     netip.AddrPort // not valid where it has no IP address
	SenderText string         // as in the JSON
	Count      uint64
	Frames     []uint64 // the first 100 frame numbers, as Wireshark counts
	Clause     string
	Expected   string
	Seen       string // may quote the wire
	Waived     string // the reason that the config file gives

	Time   time.Time // of the first breach; zero for a threshold of the config
	Impact Impact
	Extent time.Duration // how much of the call its breaches cover
	// InheritedFrom is the stream in which the fault began, where this one only passes it on; or 0.
	InheritedFrom int
	EffectOf      string // the rule whose finding on the same stream or call explains this one
}

// WriteText writes what "uplens check" prints.
func (r *Report) WriteText(w io.Writer) error {
	return render.Check(w, render.Text, r.run, render.Options{})
}

// WriteJSON writes what "uplens check --format json" prints.
func (r *Report) WriteJSON(w io.Writer) error {
	return render.Check(w, render.JSON, r.run, render.Options{})
}

func newReport(run *gate.Run) *Report {
	full := run.Results[0].Report
	r := &Report{Passed: run.Summary.Verdict == gate.Pass, Packets: full.Input.Packets, Truncated: full.Input.Truncated, run: run}
	for _, s := range full.Streams {
		r.Streams = append(r.Streams, newStream(s))
	}
	for _, f := range full.Findings {
		r.Findings = append(r.Findings, Finding{
			Rule: string(f.Rule), Severity: Severity(f.Severity.String()), Stream: int(f.StreamID()), Sender: ipEnd(f.Sender), SenderText: circuit.End(f.Sender),
			Count: f.Count, Frames: f.Frames, Clause: f.Clause, Expected: f.Expected, Seen: f.Seen, Waived: f.Waived,
			Time: f.Time, Impact: Impact(f.Impact.String()), Extent: millis(f.Extent),
			InheritedFrom: int(orZero(f.InheritedFrom)), EffectOf: string(f.EffectOf),
		})
	}
	for _, p := range full.Paths {
		r.Paths = append(r.Paths, newPath(p))
	}
	return r
}

func newPath(p *report.Path) Path {
	path := Path{
		Call: int(orZero(p.Call)), Talker: ipEnd(p.Hops[0].Src), Listener: ipEnd(p.LastHop().Dst),
		Summary: p.Summary, Impact: Impact(p.Impact.String()), MOS: orZero(p.MOS),
		Origin: ipEnd(netip.AddrPortFrom(p.Origin, 0)).Addr(), OriginText: circuit.Host(p.Origin),
	}
	for _, h := range p.Hops {
		for _, id := range h.Streams {
			path.Streams = append(path.Streams, int(id))
		}
	}
	return path
}

// ipEnd hides the reserved address of a circuit.
func ipEnd(e netip.AddrPort) netip.AddrPort {
	if circuit.Is(e.Addr()) {
		e, _ = circuit.UDP(e.Addr())
	}
	return e
}

func millis(ms float64) time.Duration { return time.Duration(ms * float64(time.Millisecond)) }

func newStream(s *report.Stream) Stream {
	return Stream{
		ID: int(s.ID), Src: ipEnd(s.Src), Dst: ipEnd(s.Dst), SrcText: circuit.Source(s.Src), DstText: circuit.Destination(s.Dst),
		SSRC: uint32(orZero(s.SSRC)), Format: s.Format, Profile: s.Profile,
		Call: int(orZero(s.Call)), Packets: s.Packets, Lost: s.Lost, Duplicates: s.Duplicates, Reordered: s.Reordered,
		MaxJitter: millis(s.Jitter.Max), MOS: orZero(s.MOS), LongestGap: millis(s.LongestGap), Late: s.Late,
	}
}

func orZero[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
