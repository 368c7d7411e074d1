package report

import "net/netip"

// Path is one talker's speech on its way to one listener.
type Path struct {
	Call *CallID `json:"call"`
	Hops []Hop   `json:"hops"` // from the talker on
	// Summary says in words what the listener heard, and where that starts.
	Summary string `json:"summary"`
	// Impact is the worst of its findings above info, wherever on the path they begin.
	Impact Impact   `json:"impact"`
	MOS    *float64 `json:"mos"` // the lowest of its hops
	// Origin is the node at which the worst of what was heard begins, or before which the capture cannot see.
	Origin netip.Addr `json:"origin,omitzero"`
	// Findings holds those that bear on this direction, worst first.
	Findings []*Finding `json:"-"`
}

// LastHop returns the hop that ends at the listener.
func (p *Path) LastHop() Hop { return p.Hops[len(p.Hops)-1] }

// Hop is one direction between two endpoints, across changes of its SSRC and, in a call, of its sender's port.
type Hop struct {
	Src     netip.AddrPort `json:"src"`
	Dst     netip.AddrPort `json:"dst"`
	Streams []StreamID     `json:"streams"` // none where nothing was sent
}

// Episode is a stretch in which a stream's receiver did not get the speech that was due.
type Episode struct {
	Kind   EpisodeKind `json:"kind"`
	Frame  uint64      `json:"frame"`
	Start  Seconds     `json:"start_s"`
	Length float64     `json:"length_ms"`
	// After names what came within half a second before, such as "a re-INVITE".
	After string `json:"after,omitempty"`
}

// EpisodeKind says what the listener got in place of speech.
type EpisodeKind string

// The kinds.
const (
	Dropout    EpisodeKind = "dropout" // nothing was sent
	Outage     EpisodeKind = "loss"    // a run of packets was lost
	LateFrames EpisodeKind = "late"
	Muted      EpisodeKind = "silence" // digital silence, or one frame again and again
	LoneFrames EpisodeKind = "lone-frames"
)
