package track_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

var steadySeeds = flag.Int("steady-seeds", 200, "how many calls TestTheShortCutMissesNothing disturbs")

// disturbances each change a stream at one packet, or from there on.
var disturbances = []func(random *rand.Rand, c *synth.Capture, rest synth.Packets){
	func(r *rand.Rand, _ *synth.Capture, rest synth.Packets) {
		rest[0].EditWire = synth.Flip(r.IntN(8 * 18))
	},
	func(r *rand.Rand, _ *synth.Capture, rest synth.Packets) {
		rest[0].EditWire = synth.Flip(-1 - r.IntN(8))
	},
	func(r *rand.Rand, _ *synth.Capture, rest synth.Packets) {
		rest[0].EditPayload = synth.Resize(r.IntN(3) - 1)
	},
	func(_ *rand.Rand, _ *synth.Capture, rest synth.Packets) { rest[0].Lost = true },
	func(r *rand.Rand, _ *synth.Capture, rest synth.Packets) { rest[0].Time += upTo(r, 300) },
	func(r *rand.Rand, c *synth.Capture, rest synth.Packets) { c.Repeat(rest[0], upTo(r, 100)) },
	func(r *rand.Rand, c *synth.Capture, rest synth.Packets) {
		c.StepClock(rest[0].Time, upTo(r, 800)-400*time.Millisecond)
	},
	func(r *rand.Rand, _ *synth.Capture, rest synth.Packets) { // a slow or a fast sender
		each := upTo(r, 30) - 10*time.Millisecond
		for i, p := range rest {
			p.Time += time.Duration(min(i, 100)) * each
		}
	},
	func(_ *rand.Rand, _ *synth.Capture, rest synth.Packets) { // a queue that fills and drains
		for i, p := range rest[:min(len(rest), 40)] {
			p.Time += time.Duration(20-max(i-20, 20-i)) * 15 * time.Millisecond
		}
	},
	func(_ *rand.Rand, _ *synth.Capture, rest synth.Packets) { // one frame, again and again
		for _, p := range rest[1:] {
			p.AMR, p.EVS, p.GSM, p.Data = rest[0].AMR, rest[0].EVS, rest[0].GSM, rest[0].Data
		}
	},
}

func upTo(r *rand.Rand, millis int) time.Duration {
	return time.Duration(r.IntN(millis)) * time.Millisecond
}

// checktest.Run fails if the report differs from that of a run with no short cut.
func TestTheShortCutMissesNothing(t *testing.T) {
	formats := []dissect.Format{dissect.AMRBE, dissect.AMROA, dissect.AMRWBBE, dissect.IuUPAMR, dissect.EVS, dissect.GSMFR, dissect.PCMA}
	muxes := []layers.MuxSelection{layers.MuxNone, layers.MuxNone, layers.MuxFullHeaders, layers.MuxCompressed}
	for seed := range uint64(*steadySeeds) {
		random := rand.New(rand.NewPCG(seed, 0))
		leg := synth.Leg{Format: formats[random.IntN(len(formats))], Seed: seed, Slots: 400, NoDTX: random.IntN(2) == 0, Mux: muxes[random.IntN(len(muxes))]}
		if leg.Format == dissect.AMRBE || leg.Format == dissect.IuUPAMR || leg.Format == dissect.EVS {
			leg.Requests = []synth.Request{{At: 50 + random.IntN(200), Mode: 2}}
		}
		c := synth.New(leg)
		if leg.Format == dissect.AMROA {
			c = synth.Gateway(leg, synth.Leg{Format: dissect.IuUPAMR})
		}
		for range 4 {
			stream := [...]synth.Packets{c.AB, c.BA}[random.IntN(2)]
			disturbances[random.IntN(len(disturbances))](random, c, stream[10+random.IntN(len(stream)-10):])
		}
		t.Run(fmt.Sprint(seed, " ", leg.Format), func(t *testing.T) { checktest.Run(t, c, "") })
	}
}

// The short cut does not decode a payload of AMR, and the shard's buffer then holds that of another stream.
func TestAnotherStreamsSnappedPayloadEndsNoSilence(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Slots: 400, NoDTX: true})
	for _, p := range c.AB[1:] {
		p.AMR = c.AB[0].AMR
	}
	for _, p := range c.BA {
		p.PayloadType, p.AMR, p.Data = 8, nil, make([]byte, 160)
	}
	c.Snap = 128
	if r := checktest.Run(t, c, ""); r.Finding("media.silence") == nil {
		t.Errorf("the silence is missed:%v", r)
	}
}

func TestASteadyFrameMayBeSentAgain(t *testing.T) {
	for _, format := range []dissect.Format{dissect.AMROA, dissect.AMRWBOA, dissect.EVS} {
		c := synth.New(synth.Leg{Format: format, Slots: 200, NoDTX: true})
		again := c.Repeat(c.AB[100], 5*time.Millisecond)
		for _, p := range append(synth.Packets{again}, c.AB[101:]...) {
			p.SequenceNumber++
		}
		checktest.Run(t, c, "").Want()
	}
}

func TestASteadyEVSStreamMayChangeItsPackingAtOneSize(t *testing.T) {
	const mode2800, mode13200, io1265, ioSID = 0, 4, 2, 9
	io := func(ft layers.FrameType, cmr layers.EVSRequest, slot int) *layers.EVS {
		n, _ := layers.CodecAMRWB.FrameBits(ft)
		bits := layers.Octets(append([]byte{byte(slot)}, make([]byte, 40)...)).Slice(0, n)
		return &layers.EVS{HeaderFull: true, Unpadded: true, CMR: cmr, Frames: []layers.EVSFrame{{IO: true, Q: true, Type: ft, Bits: bits}}}
	}
	// Each primary frame starts like the header that then takes its place.
	like := func(c *synth.Capture, first byte) {
		for _, p := range c.AB {
			p.EVS.Frames[0].Bits.Data[0] = first
		}
	}
	t.Run("2.8 kbit/s and an IO SID", func(t *testing.T) {
		c := synth.New(synth.Leg{Format: dissect.EVS, Script: synth.Talk(mode2800, 200), OneWay: true, Signalling: synth.SIP})
		like(c, 0x7f)
		c.AB[199].EVS = io(ioSID, layers.EVSNoRequest, 199)
		if got := checktest.Run(t, c, "").Streams[0].Frames.SID; got != 1 {
			t.Errorf("%d SIDs, want 1", got)
		}
	})
	t.Run("13.2 kbit/s and unpadded IO 12.65", func(t *testing.T) {
		c := synth.New(synth.Leg{Format: dissect.EVS, Script: synth.Talk(mode13200, 200), OneWay: true})
		like(c, 0x33)
		for i, p := range c.AB {
			if i < 100 || i >= 150 {
				p.EVS = io(io1265, 0, i)
			}
		}
		if got := checktest.Run(t, c, "").Streams[0].Modes; got["12.65"] != 150 || got["13.2"] != 50 {
			t.Errorf("modes %v, want 150 of 12.65 and 50 of 13.2", got)
		}
	})
}
