// Package codec holds what is true of a codec whatever format carries it: one value a codec.
package codec

import "uplens/layers"

// MaxModes is the most modes that a codec has.
const MaxModes = 9

// DTX is the way that a codec marks a pause in speech.
type DTX uint8

// The kinds of DTX.
const (
	NoDTX  DTX = iota
	AMRDTX     // a SID_FIRST, then SID_UPDATEs (TS 26.093)
	GSMDTX     // one kind of SID, told from speech by a code word (TS 46.031)
)

// Codec describes a codec. Its values are shared: do not change them.
type Codec struct {
	ID    layers.Codec
	Modes layers.ModeSet // 0 for a codec of one rate
	DTX   DTX
	// Requests is set where the codec's RTP payload carries a CMR, and its sender obeys rate limits.
	Requests bool
	// QualityBit is set where the codec's RTP payload can mark a frame as bad.
	QualityBit bool
	// Samples is set where a packet holds any number of octets, on no grid of frames.
	Samples bool
}

var all = [...]Codec{
	layers.CodecNone:   {},
	layers.CodecAMR:    {ID: layers.CodecAMR, Modes: layers.CodecAMR.Modes(), DTX: AMRDTX, Requests: true, QualityBit: true},
	layers.CodecAMRWB:  {ID: layers.CodecAMRWB, Modes: layers.CodecAMRWB.Modes(), DTX: AMRDTX, Requests: true, QualityBit: true},
	layers.CodecFR:     {ID: layers.CodecFR, DTX: GSMDTX},
	layers.CodecEFR:    {ID: layers.CodecEFR, DTX: GSMDTX},
	layers.CodecHR:     {ID: layers.CodecHR, DTX: GSMDTX},
	layers.CodecPCM:    {ID: layers.CodecPCM, Samples: true},
	layers.CodecCSData: {ID: layers.CodecCSData, Samples: true},
}

// Of returns the description of a codec: that of CodecNone for one that it does not know.
func Of(id layers.Codec) *Codec {
	if int(id) >= len(all) {
		id = layers.CodecNone
	}
	return &all[id]
}
