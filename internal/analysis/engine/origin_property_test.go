package engine_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/layers"
)

var pathSeeds = flag.Uint64("paths", 200, "how many random paths to plant a fault on")

// framings lists the formats between which a node passes frames on.
var framings = [][]dissect.Format{
	{dissect.AMRBE, dissect.AMROA, dissect.IuUPAMR},
	{dissect.AMRBE, dissect.AMROA, dissect.IuUPAMR},
	{dissect.AMRWBBE, dissect.AMRWBOA, dissect.IuUPAMRWB},
	{dissect.GSMEFR, dissect.IuUPEFR},
	{dissect.GSMFR, dissect.IuUPFR},
	{dissect.GSMHR, dissect.IuUPHR},
	{dissect.PCMA, dissect.IuUPPCM},
	{dissect.EVS, dissect.EVS, dissect.IuUPEVS},
}

// trial is a random path, and the node that is to be at fault.
type trial struct {
	*rand.Rand
	legs  []synth.Leg
	node  int
	last  int // the last hop that carries the culprit's headers on, through plain relays
	c     *synth.Capture
	hops  []synth.Hop
	heard bool // the path must name its origin
}

func newTrial(seed uint64) *trial {
	t := &trial{Rand: rand.New(rand.NewPCG(seed, 1))}
	formats := framings[t.IntN(len(framings))]
	for range 1 + t.IntN(4) {
		l := synth.Leg{Format: formats[t.IntN(len(formats))], Seed: seed, Slots: 300 + t.IntN(400)}
		if !l.Format.IuFramed() && t.IntN(3) == 0 {
			l.Signalling = synth.SIP
		}
		if l.Format == dissect.EVS {
			l.EVS.HeaderFull = t.IntN(2) == 0
		}
		if l.Extended = l.Format.Codec().IsGSM() && !l.Format.IuFramed() && t.IntN(2) == 0; l.Extended {
			l.Signalling = synth.SIP
		}
		t.legs = append(t.legs, l)
	}
	t.node = t.IntN(len(t.legs))
	for t.last = t.node; t.last+1 < len(t.legs) && packsAlike(t.legs[t.last+1], t.legs[t.node]) && t.IntN(3) > 0; {
		t.last++
	}
	if end := len(t.legs) - 1; end > t.last && t.legs[end].Format.PackedAMR() && t.IntN(3) == 0 {
		t.legs[end].FramesPerPacket, t.legs[end].Signalling = 2+t.IntN(2), synth.NoSignalling
	}
	t.omit(0, 0, 0)
	return t
}

func packsAlike(a, b synth.Leg) bool {
	return a.Format == b.Format && a.EVS == b.EVS && a.Extended == b.Extended
}

// omit builds the call, in which the nodes from one on leave out n slots.
func (t *trial) omit(from, first, n int) {
	t.c, t.hops = synth.Path(t.legs, func(node, slot int) bool { return node >= from && first <= slot && slot < first+n })
}

func (t *trial) sent() synth.Packets { return t.hops[t.node].Forth }

func (t *trial) format() dissect.Format { return t.legs[t.node].Format }

// pick returns the slot of one of the packets, away from the ends of the call, or -1.
func (t *trial) pick(packets synth.Packets) int {
	packets = packets.Where(func(p *synth.Packet) bool { return p.Letter != 0 && p.Slot > 20 && p.Slot < t.legs[0].Slots-80 })
	if len(packets) == 0 {
		return -1
	}
	return packets[t.IntN(len(packets))].Slot
}

// inSpeech returns a slot that has speech in the one before it and in the n after it, or -1.
func (t *trial) inSpeech(n int) int {
	speech := t.sent().Speech()
	var inner synth.Packets
	for i := 1; i+n < len(speech); i++ {
		if speech[i+n].Slot-speech[i-1].Slot == n+1 {
			inner = append(inner, speech[i])
		}
	}
	return t.pick(inner)
}

// edit changes the packets of n slots, from the culprit's hop to the given one.
func (t *trial) edit(last, first, n int, change func(*synth.Packet)) bool {
	for _, h := range t.hops[t.node : last+1] {
		for _, p := range h.Forth.From(first) {
			if p.Slot < first+n {
				change(p)
			}
		}
	}
	return first >= 0
}

// spoil makes n slots useless: relays pass them on as they are, and the first gateway leaves them out.
func (t *trial) spoil(first, n int, change func(*synth.Packet)) bool {
	t.omit(t.last+1, first, n)
	t.heard = true
	return t.edit(t.last, first, n, change)
}

// markers returns the last hop that keeps the culprit's markers.
func (t *trial) markers() (last int) {
	for last = t.node; last+1 < len(t.legs) && !t.legs[last+1].Format.IuFramed() && t.legs[last+1].FramesPerPacket == 0; {
		last++
	}
	return last
}

func isCompactEVS(payload []byte) bool {
	var e layers.EVS
	return e.DecodeFromBytes(payload, nil) == nil && !e.HeaderFull
}

const rest = 1 << 20 // slots

// pathFaults plant a fault at the trial's node, and pass it on as the nodes after it would. They fail on a path that cannot have it.
var pathFaults = []struct {
	name  string
	plant func(*trial) bool
}{
	{"loss", func(t *trial) bool {
		return t.spoil(t.pick(t.sent()), 1+t.IntN(4), func(p *synth.Packet) { p.Lost = true })
	}},
	{"loss of a SID or an onset", func(t *trial) bool {
		return t.spoil(t.pick(slices.Concat(t.sent().SIDs(), t.sent().Onsets())), 1, func(p *synth.Packet) { p.Lost = true })
	}},
	{"an outage", func(t *trial) bool {
		return t.spoil(t.pick(t.sent()), 20+t.IntN(40), func(p *synth.Packet) { p.Lost = true })
	}},
	{"a bad CRC", func(t *trial) bool {
		bit := []int{synth.HeaderCRCBit, synth.PayloadCRCBit}[t.IntN(2)]
		return t.format().IuFramed() && t.spoil(t.pick(t.sent()), 1+t.IntN(2), func(p *synth.Packet) { p.EditPayload = synth.Flip(bit) })
	}},
	{"a short payload", func(t *trial) bool {
		slot := t.inSpeech(1)
		if slot >= 0 && t.format() == dissect.EVS && isCompactEVS(synth.Resize(-3)(t.sent().At(slot).PayloadBytes())) {
			return false // it is then a sound frame of another rate
		}
		return t.format().Codec() != layers.CodecPCM && t.spoil(slot, 1, func(p *synth.Packet) { p.EditPayload = synth.Resize(-3) })
	}},
	{"frames dropped", func(t *trial) bool {
		first := t.pick(t.sent())
		t.omit(t.node, first, 1+t.IntN(40))
		t.heard = true
		return t.node > 0 && first >= 0
	}},
	{"a missing marker", func(t *trial) bool {
		return !t.format().IuFramed() && t.edit(t.markers(), t.pick(t.sent().Onsets()), 1, func(p *synth.Packet) { p.Marker = false })
	}},
	{"a stray marker", func(t *trial) bool {
		return !t.format().IuFramed() && t.edit(t.markers(), t.inSpeech(1), 1, func(p *synth.Packet) { p.Marker = true })
	}},
	{"a timestamp off the grid", func(t *trial) bool {
		return t.edit(t.last, t.inSpeech(1), rest, func(p *synth.Packet) { p.Timestamp += 7 })
	}},
	{"new numbers", func(t *trial) bool {
		return t.edit(t.last, t.pick(t.sent()), rest, func(p *synth.Packet) { p.SequenceNumber += 20000 })
	}},
	{"a new SSRC", func(t *trial) bool {
		return t.legs[t.node].Signalling == synth.NoSignalling && t.edit(t.last, t.inSpeech(10), rest, func(p *synth.Packet) { p.SSRC++ })
	}},
	{"a packet out of turn", func(t *trial) bool {
		end := len(t.legs) - 1
		return t.legs[end].FramesPerPacket == 0 && t.edit(end, t.inSpeech(3), 1, func(p *synth.Packet) { p.Time += 30 * time.Millisecond })
	}},
	{"a packet out of turn, and numbered anew", func(t *trial) bool {
		end, slot := len(t.legs)-1, t.inSpeech(3)
		if t.legs[end].FramesPerPacket != 0 || !t.edit(end, slot, 1, func(p *synth.Packet) { p.Time += 30 * time.Millisecond }) {
			return false
		}
		for _, h := range t.hops[t.last+1:] {
			late, next := h.Forth.At(slot), h.Forth.At(slot+1)
			late.SequenceNumber, next.SequenceNumber = next.SequenceNumber, late.SequenceNumber
		}
		return true
	}},
	{"a packet sent again", func(t *trial) bool {
		return t.edit(t.last, t.inSpeech(1), 1, func(p *synth.Packet) { t.c.Repeat(p, 210*time.Millisecond) })
	}},
	{"a dropout", func(t *trial) bool {
		n := 30 + t.IntN(50)
		first := t.inSpeech(n)
		t.omit(t.node, first, n)
		t.heard = true
		return first >= 0 && t.format().Codec() != layers.CodecPCM && (t.format().IuFramed() || t.format().PackedAMR())
	}},
	{"a stall", func(t *trial) bool {
		const slots = 30
		t.legs[0].Back = strings.Repeat("s", t.legs[0].Slots) // a stall of all who talk is the capture's
		t.omit(0, 0, 0)
		first, end := t.inSpeech(slots), len(t.legs)-1
		t.heard = true
		return t.legs[end].FramesPerPacket == 0 && t.edit(end, first, slots, func(p *synth.Packet) {
			p.Time += time.Duration(first+slots-p.Slot) * (synth.SlotTime - 100*time.Microsecond)
		})
	}},
	{"a mode jump", func(t *trial) bool {
		t.legs[0].Script, t.legs[0].Slots = synth.Talk(0, 100+2*t.IntN(50))+synth.Talk(2, 2)+synth.Talk(4, 50)+synth.Talk(0, 100), 300
		fits := t.node == 0 && t.format().Codec() == layers.CodecAMR && (t.format().IuFramed() || t.format() == dissect.AMRBE && t.legs[0].Signalling == 0)
		if fits {
			t.omit(0, 0, 0)
		}
		return fits
	}},
	{"a request that gets so far and no further", func(t *trial) bool {
		fits := t.format().Codec() == layers.CodecAMR
		t.legs[0].Script, t.legs[0].Back = synth.Talk(7, 300), synth.Talk(7, 300)
		for i := t.node; i < len(t.legs); i++ {
			t.legs[i].Requests = []synth.Request{{At: 100 + 4*(len(t.legs)-i), Mode: 4}}
		}
		if fits {
			t.omit(0, 0, 0)
		}
		return fits
	}},
}

func TestOneFaultOnAPathNamesExactlyItsNode(t *testing.T) {
	for seed := range *pathSeeds {
		fault := pathFaults[seed%uint64(len(pathFaults))]
		try := newTrial(seed << 16)
		for n := uint64(1); !fault.plant(try); n++ {
			try = newTrial(seed<<16 + n)
		}
		if seed%5 < 2 && fault.name != "a stall" { // jitter would put the burst after a stall out of order
			try.jitter()
		}
		var keys string
		if seed%7 < 2 && !slices.ContainsFunc(try.legs, func(l synth.Leg) bool { return l.Format.IuFramed() }) {
			try.c.Encrypt(0)
			keys = checktest.Keys(try.c)
		}
		r, err := engine.Run(t.Context(), try.c.Source(), engine.Options{Analysis: checktest.Options(t, keys), Workers: 1 + int(seed%2)})
		if err != nil {
			t.Fatal(err)
		}
		diagnosis.Explain(r)
		if wrong := try.judge(r); wrong != "" {
			t.Errorf("seed %d, %s at %v of %s: %s%v", seed, fault.name, synth.Node(try.node), try, wrong, checktest.Result{Report: r})
		}
	}
}

// jitter has each node hold each packet for a time of its own, and the later hops follow.
func (t *trial) jitter() {
	held := map[int]time.Duration{}
	for i, h := range t.hops {
		for _, p := range h.Forth {
			if p.Letter != 0 {
				held[p.Slot] += time.Duration(t.IntN(2000)) * time.Microsecond
				p.Time += held[p.Slot] + time.Duration(i)*2*time.Millisecond
			}
		}
	}
}

func (t *trial) String() (text string) {
	for _, l := range t.legs {
		text += fmt.Sprintf("[%v, signalling %d, %d frames]", checktest.Variant{Format: l.Format, EVS: l.EVS, Extended: l.Extended}, l.Signalling, max(l.FramesPerPacket, 1))
	}
	return text
}

// judge says what is wrong with a report, if anything.
func (t *trial) judge(r *report.Report) string {
	culprit, named := synth.Node(t.node), false
	for _, f := range r.Findings {
		switch {
		case f.InheritedFrom != nil && (f.Severity != report.Info || r.Stream(*f.InheritedFrom).Src.Addr() != culprit):
			return fmt.Sprintf("%s is inherited from stream %d", f.Rule, *f.InheritedFrom)
		case f.Severity > report.Info && f.Node() != culprit:
			return fmt.Sprintf("%s names %v", f.Rule, f.Node())
		}
		named = named || f.Severity > report.Info
	}
	if !named {
		return "nobody is named"
	}
	whole := func(p *report.Path) bool { return len(p.Hops) == len(t.legs) && p.Hops[0].Src.Addr() == synth.Node(0) }
	i := slices.IndexFunc(r.Paths, whole)
	if i < 0 {
		return "no path runs from the talker to the listener"
	}
	if origin := r.Paths[i].Origin; origin != culprit && (t.heard || origin.IsValid()) {
		return fmt.Sprintf("the path's origin is %v", origin)
	}
	return ""
}

// osmuxFaults each change the gateways of an Osmux link or what they get, and return the node that is then at fault.
var osmuxFaults = []struct {
	name  string
	plant func(o *synth.Osmux, inSpan func(*synth.Packet) bool) (node int)
}{
	{"loss before the link", func(o *synth.Osmux, inSpan func(*synth.Packet) bool) int {
		o.Loses = func(p *synth.Packet) bool { return p.RTP != nil && inSpan(p) }
		return 0
	}},
	{"loss on the link", func(o *synth.Osmux, inSpan func(*synth.Packet) bool) int {
		o.Loses = func(p *synth.Packet) bool { return p.RTP == nil && inSpan(p) }
		return 1
	}},
	{"mixed frame types", func(o *synth.Osmux, _ func(*synth.Packet) bool) int {
		o.Mixes = true
		return 1
	}},
}

func TestOneFaultAroundOsmuxNamesExactlyItsNode(t *testing.T) {
	for seed := range *pathSeeds / 8 {
		tryOsmux(t, seed)
	}
}

func TestRareFaultsAroundOsmuxNameTheirNode(t *testing.T) {
	for name, seed := range map[string]uint64{
		"a hole that delays the link's frames by about a jitter buffer": 54,
		"a hole whose drift shows only in the second batch after it":    87,
		"a mixed batch whose datagram adds up by chance":                113,
		"a receiver that gives up on a datagram sooner than the check":  581,
	} {
		t.Run(name, func(t *testing.T) { tryOsmux(t, seed) })
	}
}

func tryOsmux(t *testing.T, seed uint64) {
	r, fault := rand.New(rand.NewPCG(seed, 2)), osmuxFaults[seed%uint64(len(osmuxFaults))]
	// The receiver's timestamps leave out pauses, which is a fault of its own unless its input is spoilt.
	// So calls have none otherwise.
	first, n, o := 100+r.IntN(200), 4+r.IntN(80), synth.Osmux{SharedCount: r.IntN(2) == 0}
	culprit := synth.Node(fault.plant(&o, func(p *synth.Packet) bool { return first <= p.Slot && p.Slot < first+n }))
	legs := make([]synth.Leg, 1+r.IntN(4))
	for i := range legs {
		legs[i] = synth.Leg{Seed: r.Uint64(), Slots: 500, NoDTX: !o.Mixes}
		if i > 0 && r.IntN(2) == 0 { // a call that gives the sender nothing to mix
			legs[i].Script = synth.Talk(7, 500)
		}
	}
	result, named := checktest.Run(t, o.Carry(legs...), ""), false
	for _, f := range result.Findings {
		if f.Severity > report.Info && f.Node() != culprit {
			t.Errorf("seed %d, %s of %d calls, %+v: another node is named:%s", seed, fault.name, len(legs), o, checktest.Describe(f))
		}
		named = named || f.Severity > report.Info
	}
	if !named {
		t.Errorf("seed %d, %s: nobody is named", seed, fault.name)
	}
}
