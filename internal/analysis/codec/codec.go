// Package codec holds what is true of a codec whatever format carries it: one value a codec.
package codec

import "uplens/layers"

const (
	amrModes = 9 // of AMR-WB
	// MaxModes is the most modes that a stream has: those of EVS, and of the AMR-WB in it.
	MaxModes = amrModes + 12
)

// ModeIndex numbers the modes of a stream from 0 to MaxModes-1.
func ModeIndex(id layers.Codec, mode layers.FrameType) uint8 { return Of(id).FirstMode + uint8(mode) }

// DTX is the way that a codec marks a pause in speech.
type DTX uint8

// The kinds of DTX.
const (
	NoDTX  DTX = iota
	AMRDTX     // a SID_FIRST, then SID_UPDATEs (TS 26.093)
	GSMDTX     // one kind of SID, told from speech by a code word (TS 46.031)
	EVSDTX     // one kind of SID, with a frame type of its own (TS 26.445 §5.6)
)

// Codec describes a codec. Its values are shared: do not change them.
type Codec struct {
	ID    layers.Codec
	Modes layers.ModeSet // 0 for a codec of one rate
	// Embeds is another codec whose frames its streams may hold too. Its own modes are then numbered from FirstMode on.
	Embeds    layers.Codec
	FirstMode uint8
	DTX       DTX
	// Requests is set where the codec's RTP payload carries a CMR, and its sender obeys rate limits.
	Requests bool
	// QualityBit is set where the codec's RTP payload can mark a frame as bad.
	QualityBit bool
	// Samples is set where a packet holds any number of octets, on no grid of frames.
	Samples bool
	GSM     *GSM // nil for the other codecs
	// Ie is the E-model's equipment impairment factor and Bpl its robustness to loss, by mode or one for all: from
	// ITU-T G.113 appendix I, and published fits for the AMR modes. Wideband puts Ie on the scale of G.107.1.
	Ie, Bpl  []float64
	Wideband bool
}

var all = [...]Codec{
	layers.CodecAMR: {
		ID: layers.CodecAMR, Modes: layers.CodecAMR.Modes(), DTX: AMRDTX, Requests: true, QualityBit: true,
		Ie: []float64{29, 27, 23, 20, 16, 15, 9, 5}, Bpl: []float64{10},
	},
	layers.CodecAMRWB: {
		ID: layers.CodecAMRWB, Modes: layers.CodecAMRWB.Modes(), DTX: AMRDTX, Requests: true, QualityBit: true,
		Ie: []float64{41, 26, 13, 10, 7, 5, 3, 1, 8}, Wideband: true,
		// G.113 table IV.4 has 12.65, 23.05 and 23.85. Each other mode takes the nearest of those.
		Bpl: []float64{4.3, 4.3, 4.3, 4.3, 4.3, 4.6, 4.6, 4.6, 4.9},
	},
	layers.CodecFR:     {ID: layers.CodecFR, DTX: GSMDTX, GSM: &fr, Ie: []float64{20}, Bpl: []float64{10}},
	layers.CodecEFR:    {ID: layers.CodecEFR, DTX: GSMDTX, GSM: &efr, Ie: []float64{5}, Bpl: []float64{10}},
	layers.CodecHR:     {ID: layers.CodecHR, DTX: GSMDTX, GSM: &hr, Ie: []float64{23}, Bpl: []float64{10}},
	layers.CodecPCM:    {ID: layers.CodecPCM, Samples: true, Ie: []float64{0}, Bpl: []float64{25.1}}, // with concealment
	layers.CodecCSData: {ID: layers.CodecCSData, Samples: true},
	layers.CodecEVS:    evs,
}

// Of returns the description of a codec: that of CodecNone for one that it does not know.
func Of(id layers.Codec) *Codec {
	if int(id) >= len(all) {
		id = layers.CodecNone
	}
	return &all[id]
}

// HasAMRFrames reports whether the codec's streams may hold frames of AMR or AMR-WB.
func (c *Codec) HasAMRFrames() bool { return c.ID.IsAMR() || c.Embeds.IsAMR() }

// All returns the descriptions, by ID.
func All() []Codec { return all[:] }
