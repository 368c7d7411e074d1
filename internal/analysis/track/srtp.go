package track

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
)

// turnSamples is how many packets show whether a stream has turned to SRTP.
const turnSamples = 16

// cipher watches a use for a turn to SRTP and back. ZRTP and DTLS agree on keys with no word in the signalling,
// so the sign is a payload that grows or shrinks by an authentication tag.
type cipher struct {
	// size is that of the last payload, or 0 after a damaged one. sizes has a bit for each that was sound, modulo 256.
	size  int32
	sizes [4]uint64
	// suspected is set while the packets that may be the first of SRTP are gathered; cleared, when they were not.
	suspected, cleared bool
	// on marks a use that is taken for SRTP; signalled, one of which signalling said so when its format was found.
	on, signalled bool
}

func (c *cipher) has(size int) bool { return size > 0 && c.sizes[size>>6&3]>>(size&63)&1 != 0 }

// mayTurn takes a payload that is damaged, or of another size than the last, and reports whether to look at its format again.
func (u *use) mayTurn(size int32, damaged bool) bool {
	c, format := &u.cipher, u.params.Format
	last, cleared := c.size, c.cleared
	c.cleared = false
	switch {
	case cleared, u.basis == report.Forced, u.recheckAt == never, format.IuFramed(), format.Auxiliary(), format == dissect.RED:
	case format == dissect.Other:
		c.size = size
		return c.on && codec.IsSRTPTag(int(last-size))
	case codec.Of(format.Codec()).Samples:
		const quantum = 40 // 5 ms
		tagged := codec.IsSRTPTag(int(size-last)) || codec.IsSRTPTag(int(size%quantum))
		c.suspected = last != 0 && tagged && (u.context == nil || !u.context.Circuit())
	default:
		c.suspected = last != 0 && damaged
	}
	switch {
	case c.suspected:
	case damaged:
		c.size = 0
	default:
		c.size = size
		c.sizes[size>>6&3] |= 1 << (size & 63)
	}
	return c.suspected
}

// turned reports whether the samples, from the suspected packet on, are SRTP of the use's format.
func (f *formats) turned(u *use, samples []dissect.Sample) bool {
	const amrSID, few = 7, 4
	tagged := func(s dissect.Sample) bool {
		return slices.ContainsFunc(codec.SRTPTags[:], func(tag int) bool {
			if len(samples) < few {
				return s.Size-tag == int(u.cipher.size)
			}
			return u.cipher.has(s.Size-tag) || u.params.Format.PackedAMR() && s.Size-tag == amrSID
		})
	}
	grown := codec.Of(u.params.Codec()).Samples || slices.ContainsFunc(samples, tagged)
	return grown && f.leg.shard.detector.Encrypted(samples, u.params)
}

// stillEncrypted reports whether a format that the samples show begins only after the first of them.
func (f *formats) stillEncrypted(v dissect.Verdict, samples []dissect.Sample) bool {
	if v.Params.Format == dissect.Other || v.Params.Format.IuFramed() || len(samples) == 0 {
		return false
	}
	if codec.Of(v.Params.Codec()).Samples {
		return f.leg.shard.detector.Encrypted(samples[:min(len(samples), 2)], v.Params) ||
			len(samples) > 1 && codec.IsSRTPTag(samples[0].Size-samples[1].Size)
	}
	block := &f.leg.shard.block
	block.Decode(v.Params, nil, samples[0].Payload, samples[0].Size)
	return block.Unreadable && v.Verified
}
