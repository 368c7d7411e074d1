package inspect

import (
	"cmp"
	"net/netip"
	"slices"
	"sort"

	"uplens/internal/input/capture"
	"uplens/internal/input/circuit"
	"uplens/internal/input/decrypt"
	"uplens/internal/report"
)

// Findings appends the breaches at a frame to dst.
type Findings func(dst []report.Occurrence, frame uint64) []report.Occurrence

// direction is the way from one endpoint to another.
type direction struct{ src, dst netip.AddrPort }

// flow is the streams of one direction, each list by first frame.
type flow struct {
	streams  []*report.Stream
	bySSRC   map[report.SSRC][]*report.Stream // only where there are many
	circuits map[uint16]*flow                 // the direction carries Osmux
	muxed    bool                             // the direction carries multiplexed datagrams
}

const manyStreams = 8

// Guide is what the analysis knows, arranged for looking up one packet. It never changes once made.
type Guide struct {
	start    capture.Time
	final    bool
	flows    map[direction]*flow
	calls    map[uint64][]report.CallID // by the frame of a message
	findings Findings
	wires    map[wireEnds]wire
	espKeys  *decrypt.Associations
	hasSRTP  bool // some stream was decrypted
}

// NewGuide arranges a report. In one that is not final, streams are taken to go on past their last frame.
func NewGuide(r *report.Report, final bool, findings Findings) *Guide {
	g := &Guide{
		start: r.Input.Start, final: final, findings: findings, espKeys: r.Input.ESPKeys,
		flows: make(map[direction]*flow, len(r.Streams)), calls: map[uint64][]report.CallID{},
	}
	streams := slices.Clone(r.Streams)
	slices.SortStableFunc(streams, func(a, b *report.Stream) int { return cmp.Compare(a.FirstFrame, b.FirstFrame) })
	for _, s := range streams {
		f := g.flow(direction{s.Src, s.Dst})
		if s.Circuit != nil {
			f.addCircuit(s)
			continue
		}
		f.streams, g.hasSRTP = append(f.streams, s), g.hasSRTP || len(s.Epochs) > 0
		if circuit.Is(s.Src.Addr()) { // its packets may not name their receiver
			from := g.flow(direction{src: s.Src})
			from.streams = append(from.streams, s)
		}
		g.addTimeslot(s, f)
		for _, ports := range s.MuxPorts {
			g.flow(direction{s.Src, s.Dst}.withPorts(ports[0], ports[1])).muxed = true
		}
	}
	for _, f := range g.flows {
		f.index()
	}
	for _, c := range r.Calls {
		for _, m := range c.Messages {
			if !slices.Contains(g.calls[m.Frame], c.ID) {
				g.calls[m.Frame] = append(g.calls[m.Frame], c.ID)
			}
		}
	}
	return g
}

func (p direction) withPorts(src, dst uint16) direction {
	return direction{netip.AddrPortFrom(p.src.Addr(), src), netip.AddrPortFrom(p.dst.Addr(), dst)}
}

func (g *Guide) flow(p direction) *flow {
	if g.flows[p] == nil {
		g.flows[p] = new(flow)
	}
	return g.flows[p]
}

func (f *flow) addCircuit(s *report.Stream) {
	if f.circuits == nil {
		f.circuits = map[uint16]*flow{}
	}
	circuit := cmp.Or(f.circuits[*s.Circuit], new(flow))
	circuit.streams, f.circuits[*s.Circuit] = append(circuit.streams, s), circuit
}

func (f *flow) index() {
	if len(f.streams) <= manyStreams {
		return
	}
	f.bySSRC = map[report.SSRC][]*report.Stream{}
	for _, s := range f.streams {
		if s.SSRC != nil {
			f.bySSRC[*s.SSRC] = append(f.bySSRC[*s.SSRC], s)
		}
	}
}

// started returns the latest few of the streams that began by a frame, oldest first.
func started(streams []*report.Stream, frame uint64) []*report.Stream {
	n := len(streams)
	if n > 0 && streams[n-1].FirstFrame > frame {
		n = sort.Search(n, func(i int) bool { return streams[i].FirstFrame > frame })
	}
	return streams[max(n-manyStreams, 0):n]
}

// stream finds the stream of a packet, whose SSRC is nil where its header does not show one.
func (g *Guide) stream(f *flow, frame uint64, ssrc *report.SSRC) (found *report.Stream) {
	if f == nil {
		return nil
	}
	streams := f.streams
	if ssrc != nil && f.bySSRC != nil {
		streams = f.bySSRC[*ssrc]
	}
	for _, s := range slices.Backward(started(streams, frame)) {
		switch {
		case ssrc != nil && (s.SSRC == nil || *s.SSRC != *ssrc):
		case frame <= s.LastFrame:
			return s
		case !g.final && found == nil:
			found = s
		}
	}
	return found
}

// leg finds the stream, on p or on its way back, that RTCP or a keep-alive goes with. RTCP may
// use the next ports (RFC 3550 §11) or the same (RFC 5761), and may come before or after the media.
func (g *Guide) leg(p direction, frame uint64) (found *report.Stream) {
	below := p.withPorts(p.src.Port()-1, p.dst.Port()-1)
	distance := func(s *report.Stream) uint64 {
		return max(frame, s.FirstFrame) - min(frame, s.LastFrame)
	}
	for _, p := range [...]direction{p, {p.dst, p.src}, below, {below.dst, below.src}} {
		f := g.flows[p]
		if f == nil {
			continue
		}
		next := sort.Search(len(f.streams), func(i int) bool { return f.streams[i].FirstFrame > frame })
		for _, s := range f.streams[max(next-1, 0):min(next+1, len(f.streams))] {
			if found == nil || distance(s) < distance(found) {
				found = s
			}
		}
	}
	return found
}

// From returns the guide with another time for the start of the capture.
func (g Guide) From(start capture.Time) *Guide {
	g.start = start
	return &g
}
