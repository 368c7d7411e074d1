package vantage_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/vantage"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

var (
	seeds     = flag.Uint64("seeds", 4, "how many captures of each format and gateway the property test tries")
	firstSeed = flag.Uint64("first", 0, "the seed that it begins with")
)

// artefact is something that a capture does to sound calls.
type artefact struct {
	name string
	// apply changes the scene, and says how, for the log of a test that fails.
	apply func(*scene) string
	// allows lists the warnings against the network that the artefact cannot be told from.
	allows []report.RuleID
}

// artefacts are applied in this order, each to one capture in three.
var artefacts = []artefact{
	{name: "late start", apply: func(s *scene) string {
		start := s.between(0, time.Second)
		s.Impair(synth.Network{LateStart: start})
		return start.String()
	}},
	{name: "jitter", apply: func(s *scene) string {
		jitter := pick(s.r, 2*time.Millisecond, 30*time.Millisecond)
		s.Impair(synth.Network{Seed: s.r.Uint64(), Jitter: jitter})
		return jitter.String()
	}},
	{name: "a clock for each direction", apply: func(s *scene) string {
		// Less than this cannot be told from an ACK that is really slow.
		by := s.between(350*time.Millisecond, 3*time.Second) * pick[time.Duration](s.r, 1, -1)
		s.Skew(s.AB[0].Dst.Addr(), by)
		s.skew = by.Abs()
		return by.String()
	}, allows: []report.RuleID{"media.late"}}, // a stall may then fall where only one direction sends
	{name: "hole", apply: func(s *scene) string {
		if len(s.calls) == 1 || s.leg.Mux != layers.MuxNone { // one path, or one multiplex: it might be an outage
			return "left out"
		}
		how := s.hole()
		if s.gap.From < s.skew+time.Second { // until the other direction has begun, there is one path too
			s.allowed = append(s.allowed, report.SequenceGap)
		}
		return how
	}},
	{name: "hole or outage", apply: (*scene).hole, allows: []report.RuleID{report.SequenceGap, report.OsmuxSequenceGap}},
	{name: "NAT", apply: func(s *scene) string {
		nat := synth.NAT{Inside: s.AB[0].Src.Addr(), Outside: netip.MustParseAddr("100.64.0.1"), PortShift: pick[uint16](s.r, 0, 2000, 2001), Delay: 200 * time.Microsecond}
		if s.leg.Mux != layers.MuxNone {
			nat.PortShift = 0 // a multiplex names its ports where no NAT looks
		}
		s.AddNAT(nat)
		return fmt.Sprintf("%+v", nat)
	}},
	{name: "second tap", apply: func(s *scene) string {
		tap := synth.Tap{Seed: s.r.Uint64(), Lag: s.between(0, pick(s.r, time.Millisecond, 300*time.Millisecond, 3*time.Second, 6*time.Second))}
		if s.leg.Format == dissect.OsmuxAMR { // its 8-bit numbers reach no further
			tap.Lag %= 2500 * time.Millisecond
		}
		tap.Jitter = pick(s.r, 0, time.Millisecond, 15*time.Millisecond)
		faulty := pick(s.r, &tap.First, &tap.Second)
		if s.leg.Mux == layers.MuxCompressed && tap.Lag > 2*time.Second { // 8-bit numbers cannot place what only the lagging tap holds
			faulty = &tap.Second
		}
		switch s.r.IntN(4) {
		case 0:
			faulty.Share = 0.03
		case 1:
			faulty.Before = s.between(0, 3*time.Second)
		case 2:
			faulty.After = s.between(5*time.Second, 8*time.Second)
		}
		s.AddTap(tap)
		return fmt.Sprintf("%+v", tap)
	}},
	{name: "mirror port", apply: func(s *scene) string {
		s.Impair(synth.Network{Copies: 1})
		return ""
	}},
	{name: "clock step", apply: func(s *scene) string {
		at, by := s.midCall(), pick(s.r, 500*time.Millisecond, 2*time.Second, 10*time.Second, 2*time.Hour)*pick[time.Duration](s.r, 1, -1)
		s.StepClock(at, by)
		return fmt.Sprint(by, " at ", at)
	}},
	{name: "stall", apply: func(s *scene) string {
		at, length := s.midCall(), s.between(300*time.Millisecond, 4*time.Second)
		s.Stall(at, length)
		if s.leg.Format == dissect.OsmuxAMR { // its one sender may have stalled itself
			s.allowed = append(s.allowed, "media.late")
		}
		return fmt.Sprint(length, " at ", at)
	}},
}

// scene is a capture of one call or several.
type scene struct {
	*synth.Capture // all the calls; its AB, BA and the like are those of the first
	r              *rand.Rand
	calls          []*synth.Capture
	leg            synth.Leg // of the first call, from A to B
	gateway, srtp  bool
	skew           time.Duration
	allowed        []report.RuleID
	gap            vantage.Span // the last hole
	flags          string
}

const sceneSlots = 400

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (s *scene) between(from, to time.Duration) time.Duration {
	return from + time.Duration(s.r.Int64N(int64(to-from))).Truncate(time.Microsecond)
}

// midCall returns a moment at which every call has media before and after it.
func (s *scene) midCall() time.Duration {
	return s.between(time.Second, sceneSlots*synth.SlotTime-2*time.Second)
}

// hole takes out all packets, for longer than SIDs are apart.
func (s *scene) hole() string {
	from, length := s.midCall(), s.between(600*time.Millisecond, 1200*time.Millisecond)
	s.Miss(from, length)
	s.gap = vantage.Span{From: from, To: from + length}
	return fmt.Sprint(length, " from ", from)
}

// vary draws the options that a leg leaves open.
func vary(r *rand.Rand, l synth.Leg) synth.Leg {
	l.Seed, l.Slots, l.Wrap, l.RTCP = r.Uint64(), sceneSlots, r.IntN(3) == 0, r.IntN(2) == 0
	if l.Signalling == synth.NoSignalling && l.Format != dissect.GSMHRRaw { // SDP has no name for it
		l.Signalling = pick(r, synth.NoSignalling, synth.NoSignalling, synth.SIP, synth.MGCP)
	}
	if l.Format == dissect.RED {
		l.Redundancy = 2
	} else if l.Mux == layers.MuxNone && l.FramesPerPacket == 0 {
		l.Mux = pick(r, layers.MuxNone, layers.MuxNone, layers.MuxFullHeaders, layers.MuxCompressed)
	}
	l.CountPDUs = l.Format.IuFramed() && r.IntN(2) == 0
	if l.Format.Codec().IsAMR() && r.IntN(2) == 0 {
		l.Requests = []synth.Request{{At: 50 + r.IntN(100), Mode: 0}, {At: 200 + r.IntN(100), Mode: 2}}
	}
	return l
}

// newScene builds calls of one leg, or through a gateway where there is a leg out.
func newScene(r *rand.Rand, legs checktest.Legs, v checktest.Variant) *scene {
	s := &scene{r: r, leg: v.Fit(vary(r, legs.In)), gateway: legs.Out.Format != dissect.Unknown, srtp: v.SRTP}
	for index := range pick(r, 1, 1, 3) {
		in := s.leg
		in.Index = index
		if s.gateway {
			legs.Out.Signalling = in.Signalling
			s.calls = append(s.calls, synth.Gateway(in, legs.Out))
		} else {
			s.calls = append(s.calls, synth.New(in))
		}
	}
	all := *s.calls[0]
	all.Packets = synth.Join(s.calls...).Packets
	s.Capture = &all
	return s
}

// newOsmuxScene builds calls on one link, without their RTP.
func newOsmuxScene(r *rand.Rand) *scene {
	legs := make([]synth.Leg, pick(r, 1, 3))
	for i := range legs {
		legs[i] = synth.Leg{Seed: r.Uint64(), Slots: sceneSlots}
	}
	link := synth.Osmux{SharedCount: r.IntN(2) == 0}.Carry(legs...).BC
	c := &synth.Capture{Packets: slices.Clone(link), AB: link}
	return &scene{Capture: c, r: r, calls: []*synth.Capture{c}, leg: synth.Leg{Format: dissect.OsmuxAMR}}
}

// mislead applies a mix of artefacts, and returns the warnings that they allow.
func (s *scene) mislead(t *testing.T, seed uint64) []report.RuleID {
	t.Logf("%d of %+v", len(s.calls), s.leg)
	if s.srtp {
		s.Encrypt(0)
		s.flags = checktest.Keys(s.Capture)
	}
	for _, a := range artefacts {
		// Each has its own numbers, so that a new row leaves the others' draws as they were.
		var stream uint64
		for _, letter := range a.name {
			stream = stream*31 + uint64(letter)
		}
		s.r = rand.New(rand.NewPCG(seed, stream))
		if s.r.IntN(3) == 0 {
			t.Log(a.name, a.apply(s))
			s.allowed = append(s.allowed, a.allows...)
		}
	}
	return s.allowed
}

// fault is planted all through what A sends in the first call, so that no artefact hides the whole of it.
type fault struct {
	rule  report.RuleID
	fits  func(dissect.Format) bool
	plant func(*synth.Packet)
}

var faults = []fault{
	{"rtp.timestamp-drift", func(f dissect.Format) bool { return f.PackedAMR() }, func(p *synth.Packet) {
		frame := uint32(160) // twice the rate: three times would be taken for another codec
		if p.AMR != nil && p.AMR.Packing.Codec() == layers.CodecAMRWB {
			frame = 320
		}
		p.Timestamp += frame * uint32(p.Slot)
	}},
	{"rtp.timestamp-step", func(f dissect.Format) bool { return f != dissect.RED && f != dissect.OsmuxAMR }, func(p *synth.Packet) {
		p.Timestamp -= 7 * uint32(p.Slot/50)
	}},
	{"iuup.payload-crc", dissect.Format.IuFramed, func(p *synth.Packet) {
		if p.Slot%10 == 9 && p.Letter != 0 {
			p.EditPayload = synth.Flip(synth.PayloadCRCBit)
		}
	}},
	{"osmux.length", func(f dissect.Format) bool { return f == dissect.OsmuxAMR }, func(p *synth.Packet) {
		if p.Slot%40 == 36 {
			p.EditWire = synth.Resize(-2)
		}
	}},
}

// eachScene runs a test on every format and variant, and on every gateway.
func eachScene(t *testing.T, test func(t *testing.T, s *scene, seed uint64)) {
	all := slices.Clone(checktest.Relayed)
	for _, format := range synth.Formats() {
		if format != dissect.IuUPTransparent { // only RANAP shows it
			all = append(all, checktest.Legs{In: synth.Leg{Format: format}})
		}
	}
	isEVS := func(l checktest.Legs) bool { return l.In.Format.Codec() == layers.CodecEVS }
	// A scene's place is its seed, so those of EVS go after the others.
	all = slices.Concat(slices.DeleteFunc(slices.Clone(all), isEVS), slices.DeleteFunc(all, func(l checktest.Legs) bool { return !isEVS(l) }))
	run := func(place int, name fmt.Stringer, build func(*rand.Rand) *scene) {
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			t.Run(fmt.Sprint(place, "-", name, "/", seed), func(t *testing.T) {
				t.Parallel()
				r := rand.New(rand.NewPCG(seed, uint64(place)))
				test(t, build(r), r.Uint64())
			})
		}
	}
	for i, legs := range all {
		run(i, legs.In.Format, func(r *rand.Rand) *scene { return newScene(r, legs, checktest.Variant{EVS: legs.In.EVS}) })
	}
	for i, v := range checktest.Variants {
		run(len(all)+i, v, func(r *rand.Rand) *scene { return newScene(r, checktest.Legs{In: synth.Leg{Format: v.Format}}, v) })
	}
	run(len(all)+len(checktest.Variants), dissect.OsmuxAMR, newOsmuxScene)
}

func TestArtefactsBlameNoSender(t *testing.T) {
	eachScene(t, func(t *testing.T, s *scene, seed uint64) {
		allowed := s.mislead(t, seed)
		for _, f := range checktest.Run(t, s.Capture, s.flags).Findings {
			if f.Severity > report.Info && !slices.Contains(allowed, f.Rule) {
				t.Errorf("false alarm:%s", checktest.Describe(f))
			}
		}
	})
}

func TestArtefactsHideNoFault(t *testing.T) {
	eachScene(t, func(t *testing.T, s *scene, seed uint64) {
		fitting := slices.DeleteFunc(slices.Clone(faults), func(f fault) bool { return !f.fits(s.leg.Format) })
		if len(fitting) == 0 {
			return
		}
		planted := pick(s.r, fitting...)
		for _, p := range s.AB {
			planted.plant(p)
		}
		s.mislead(t, seed)
		result := checktest.Run(t, s.Capture, s.flags)
		if slices.ContainsFunc(result.Findings, func(f *report.Finding) bool { return f.Rule == planted.rule }) {
			return
		}
		outcomes := result.Of(s.AB[len(s.AB)/2]).Outcomes
		doubted := slices.ContainsFunc(slices.Concat(outcomes.Inconclusive, outcomes.Partial), func(d report.Doubt) bool { return d.Rule == planted.rule })
		if !doubted {
			t.Errorf("%s is neither found nor inconclusive in %v:%s", planted.rule, result.Of(s.AB[len(s.AB)/2]).Format, result)
		}
	})
}

func inconclusive(s *report.Stream, rule report.RuleID) bool {
	return slices.ContainsFunc(s.Outcomes.Inconclusive, func(d report.Doubt) bool { return d.Rule == rule })
}
